namespace Hgmca.Core;

/// <summary>How a model makes the monopole and the dipole of a temperature map.</summary>
/// <remarks>
/// These multipoles pass by the model's scales, and take one set of weights for the whole sky. Weights that vary from place to
/// place would turn a zero level into structure.
/// </remarks>
/// <param name="Weights">The weight of each channel; null for the mean weights of the coarsest scale.</param>
/// <param name="Removal">What is then fitted to the result, and taken out of it.</param>
internal sealed record LowMultipoleRule(double[]? Weights, LowMultipoleRemoval Removal)
{
    /// <summary>The weight of each channel, for the first band of a model.</summary>
    public double[] WeightsFor(BandWeights first) => Weights ?? first.Fields[0].Mean();

    /// <summary>Adds the channels' ℓ &lt; 2 to a sum that nobody else holds yet.</summary>
    public void AddTo(HarmonicCoefficients sum, BandWeights first, IReadOnlyList<HarmonicCoefficients> channels)
    {
        double[] weights = WeightsFor(first);
        foreach ((int l, int m) in (ReadOnlySpan<(int, int)>)[(0, 0), (1, 0), (1, 1)])
        {
            sum.Storage[HarmonicCoefficients.IndexOf(sum.Lmax, l, m)] +=
                first.Layout.Band.Select(channels).Zip(weights, (channel, weight) => weight * channel[l, m]).Aggregate((a, b) => a + b);
        }
    }

    /// <summary>The result less what is taken out of it.</summary>
    public HealpixMap Finish(HealpixMap result) => Removal == LowMultipoleRemoval.Dipole
        ? result.Subtract(result.FitLeastDipole(mask: null))
        : Removal.ApplyTo(result, mask: null);
}
