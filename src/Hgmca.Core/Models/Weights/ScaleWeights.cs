namespace Hgmca.Core;

/// <summary>The weight of each of a band's channels at one scale, over the sky. It is immutable.</summary>
public sealed class ScaleWeights
{
    /// <summary>Weights that are the same everywhere.</summary>
    /// <param name="scale">The scale.</param>
    /// <param name="weights">A finite weight for each channel of its band.</param>
    public ScaleWeights(PatchedScale scale, IEnumerable<double> weights)
        : this(scale, WeightField.Uniform(Checked(weights, Guard.NotNull(scale), count: null)))
    {
    }

    internal ScaleWeights(PatchedScale scale, WeightField field) => (Scale, Field) = (scale, field);

    /// <summary>The scale.</summary>
    public PatchedScale Scale { get; }

    internal WeightField Field { get; }

    /// <summary>A new array of the weights at a point.</summary>
    public double[] At(SkyDirection direction) => Field.At(direction);

    /// <summary>The weights with a finite amount added everywhere to each channel's.</summary>
    public ScaleWeights Shifted(IEnumerable<double> shift) =>
        new(Scale, Field.Shifted(CreateVector.Dense(Checked(shift, Scale, Field.Channels))));

    /// <exception cref="ArgumentException">They are not that many, or not finite.</exception>
    internal static double[] Checked(IEnumerable<double> weights, PatchedScale scale, int? count)
    {
        double[] values = [.. Guard.NotNull(weights)];
        bool areEnough = count is null ? values.Length > 0 : values.Length == count;
        return areEnough && values.All(weight => Math.Abs(weight) < WeightTables.MaxWeight)
            ? values
            : throw new ArgumentException(
                $"The scale of {scale.Wavelet} needs a finite weight for each channel of its band.", nameof(weights));
    }
}
