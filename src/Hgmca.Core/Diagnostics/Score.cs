namespace Hgmca.Core;

/// <summary>The size of an error over the sky, in µK_CMB or else in the maps' own scale. No monopole is removed.</summary>
/// <param name="WholeSky">The root mean square of all pixels.</param>
/// <param name="Masked">That of the pixels that the mask keeps; null if there is no mask.</param>
public readonly record struct RmsError(double WholeSky, double? Masked)
{
    /// <summary>The error of two maps taken as one.</summary>
    internal static RmsError Joint(RmsError first, RmsError second) => new(
        double.Hypot(first.WholeSky, second.WholeSky) / Math.Sqrt(2),
        first.Masked is double one && second.Masked is double other ? double.Hypot(one, other) / Math.Sqrt(2) : null);
}

/// <summary>A figure for a bin of multipoles.</summary>
/// <param name="FirstL">The bin's first multipole.</param>
/// <param name="LastL">Its last.</param>
/// <param name="Value">The figure.</param>
public readonly record struct SpectrumBin(int FirstL, int LastL, double Value);

/// <summary>How far a recovered CMB is from the true one.</summary>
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
        SpectrumErrors.Where(bin => bin.FirstL >= FirstSmallScale).Average(bin => (double?)Math.Abs(bin.Value));
}

/// <summary>The cross spectrum of a residual with a foreground, in the square of the maps' unit.</summary>
/// <param name="MeanMagnitude">The mean of |C_ℓ| from ℓ = 2.</param>
/// <param name="Bins">The mean of C_ℓ in each bin, with its sign.</param>
public sealed record ResidualCrossSpectrum(double MeanMagnitude, IReadOnlyList<SpectrumBin> Bins);

/// <summary>What a foreground, or noise, leaves in a model's CMB map.</summary>
/// <param name="Map">The model applied to that component alone.</param>
/// <param name="Rms">The size of that map.</param>
public sealed record PropagatedResidual(HealpixMap Map, RmsError Rms);

/// <summary>The state of a fit after a number of sweeps.</summary>
/// <param name="Sweep">The sweeps made.</param>
/// <param name="Loss">The loss, in the square of the sky's unit.</param>
/// <param name="Rmse">The error of the map that stopping there would give.</param>
public readonly record struct TracePoint(int Sweep, double Loss, RmsError Rmse);

/// <summary>One method tried on a sky whose CMB is known.</summary>
/// <param name="Model">What it learned.</param>
/// <param name="Map">Its CMB map.</param>
/// <param name="Score">That map's errors.</param>
/// <param name="Elapsed">The time taken to fit the model and make the map.</param>
public sealed record Trial(ISeparationModel Model, HealpixMap Map, Score Score, TimeSpan Elapsed);
