namespace Hgmca.Core;

/// <summary>The cross spectrum of a residual with a foreground, in the square of the maps' unit.</summary>
public sealed class ResidualCrossSpectrum
{
    internal ResidualCrossSpectrum(double meanMagnitude, IEnumerable<SpectrumBin> bins) =>
        (MeanMagnitude, Bins) = (meanMagnitude, [.. bins]);

    /// <summary>The mean of |C_ℓ| from ℓ = 2.</summary>
    public double MeanMagnitude { get; }

    /// <summary>The mean of C_ℓ in each bin, with its sign.</summary>
    public IReadOnlyList<SpectrumBin> Bins { get; }
}

/// <summary>What a foreground, or noise, leaves in a model's CMB map.</summary>
public sealed class PropagatedResidual
{
    internal PropagatedResidual(HealpixMap map, RmsError rms) => (Map, Rms) = (map, rms);

    /// <summary>The model applied to that component alone.</summary>
    public HealpixMap Map { get; }

    /// <summary>The size of that map.</summary>
    public RmsError Rms { get; }
}

/// <summary>The state of a fit after a number of sweeps.</summary>
/// <param name="Sweep">The sweeps made.</param>
/// <param name="Loss">The loss, in the square of the sky's unit.</param>
/// <param name="Rmse">The error of the map that stopping there would give.</param>
public readonly record struct TracePoint(int Sweep, double Loss, RmsError Rmse);
