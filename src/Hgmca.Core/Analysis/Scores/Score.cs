namespace Hgmca.Core;

/// <summary>The size of an error over the sky, in µK_CMB or else in the maps' own scale. No monopole is removed.</summary>
/// <param name="WholeSky">The root mean square of all pixels.</param>
/// <param name="Masked">That of the pixels that the mask keeps; null if there is no mask.</param>
public readonly record struct RmsError(double WholeSky, double? Masked)
{
    /// <summary>The error of two maps taken as one.</summary>
    public static RmsError Joint(RmsError first, RmsError second) => new(
        double.Hypot(first.WholeSky, second.WholeSky) / Math.Sqrt(2),
        first.Masked is double masked && second.Masked is double other ? double.Hypot(masked, other) / Math.Sqrt(2) : null);
}

/// <summary>A figure for a bin of multipoles.</summary>
/// <param name="Lmin">The bin's first multipole.</param>
/// <param name="Lmax">Its last.</param>
/// <param name="Value">The figure.</param>
public readonly record struct SpectrumBin(int Lmin, int Lmax, double Value);

/// <summary>How far a recovered CMB is from the true one.</summary>
[TypeFormatterSource]
public sealed class Score
{
    private const int FirstSmallScale = 200;

    internal Score(RmsError rmse, IEnumerable<SpectrumBin> spectrumErrors) =>
        (Rmse, SpectrumErrors) = (rmse, [.. spectrumErrors]);

    /// <summary>The recovered map less the true one.</summary>
    public RmsError Rmse { get; }

    /// <summary>For each bin, 100·(recovered/true − 1) of the sum of D_ℓ. Spectra are of the whole sky.</summary>
    public IReadOnlyList<SpectrumBin> SpectrumErrors { get; }

    /// <summary>The mean magnitude of <see cref="SpectrumErrors"/>, in per cent.</summary>
    public double SpectrumError => SpectrumErrors.Average(bin => Math.Abs(bin.Value));

    /// <summary>The same over the bins from ℓ = 200; null if there are none.</summary>
    public double? SmallScaleSpectrumError =>
        SpectrumErrors.Where(bin => bin.Lmin >= FirstSmallScale).Average(bin => (double?)Math.Abs(bin.Value));

    /// <summary>The short names of the <see cref="Figures"/>.</summary>
    public static IReadOnlyList<string> FigureNames { get; } = ["rmse", "masked", "cl", "cl200"];

    /// <summary>The headline figures: both parts of <see cref="Rmse"/>, and then both errors of the spectrum.</summary>
    public IReadOnlyList<double?> Figures => [Rmse.WholeSky, Rmse.Masked, SpectrumError, SmallScaleSpectrumError];

    /// <summary>The headline figures, in one line.</summary>
    public override string ToString() => ResultTable.Headline(FigureNames, Figures);
}
