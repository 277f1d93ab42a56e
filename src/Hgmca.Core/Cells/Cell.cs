namespace Hgmca.Core;

/// <summary>A range of scales and a place, with the moments of the channels that see it. It is immutable.</summary>
public sealed class Cell
{
    private readonly Matrix<double> _covariance;
    private readonly Func<Vector<double>> _noise;

    internal Cell(
        PatchedScale scale, SkyDirection? center, double skyFraction, Matrix<double> covariance, Func<Vector<double>> noise) =>
        (Scale, Center, SkyFraction, _covariance, _noise) = (scale, center, skyFraction, covariance, noise);

    /// <summary>Its range of scales.</summary>
    public PatchedScale Scale { get; }

    /// <summary>Its centre; null if it is the whole sky.</summary>
    public SkyDirection? Center { get; }

    /// <summary>The fraction of the sphere that it covers, counted with the squares of the mask's factors.</summary>
    public double SkyFraction { get; }

    /// <summary>The number of modes behind its moments. Chance cancels about (channels − 1)/modes of the CMB's power.</summary>
    public double Modes => Scale.Modes * SkyFraction;

    /// <summary>A new channels × channels matrix of the mean products of the channels' whitened maps at this scale.</summary>
    public Matrix<double> Covariance => _covariance.Clone();

    /// <summary>
    /// A new vector of what each channel's noise adds to the diagonal of the <see cref="Covariance"/>. It comes from the sky's
    /// splits, rms maps or noise levels, or else from the data.
    /// </summary>
    public Vector<double> Noise => _noise();
}
