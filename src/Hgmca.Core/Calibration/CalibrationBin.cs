namespace Hgmca.Core;

/// <summary>
/// The covariance of the channels in one bin of ℓ, for each of some zones of the sky, from the faintest to the brightest.
/// </summary>
/// <remarks>
/// Each channel is divided by the rms of its unique part in the faint zones: what no other channel predicts. That is its noise,
/// or in data with no noise the last of its foregrounds. Nothing here then depends on the channels' gains or units.
/// </remarks>
internal sealed class CalibrationBin
{
    /// <summary>The zones, from the first, that make up the faint sky.</summary>
    public const int FaintZones = 3;

    // Single precision leaves about this fraction of a channel's variance, so data with no noise are given that much.
    private const double Rounding = 1e-12;

    /// <param name="channels">The channels that reach the end of the bin, by their places in the sky.</param>
    /// <param name="fractions">Each multipole's fraction of the bin, from ℓ = 0.</param>
    /// <param name="covariances">The covariance in each zone.</param>
    /// <param name="modes">The number of modes in each zone.</param>
    public CalibrationBin(int[] channels, double[] fractions, Matrix<double>[] covariances, double[] modes)
    {
        (Channels, Fractions, Modes) = (channels, fractions, modes);
        covariances = Array.ConvertAll(
            covariances, zone => zone + CreateMatrix.DenseOfDiagonalVector(Rounding * zone.Diagonal()));
        Unique = UniqueVariances(Pool(covariances, ..FaintZones)).PointwiseSqrt();
        Zones = Array.ConvertAll(covariances, zone => zone.PointwiseDivide(Unique.OuterProduct(Unique)));
        (Faint, Bright) = (Pool(Zones, ..FaintZones), Pool(Zones, FaintZones..));
        UniqueByZone = Array.ConvertAll(Zones, zone => UniqueVariances(zone).PointwiseMaximum(1));
        Noise = new SymmetricEigen(Faint).Values[^1];
    }

    public int[] Channels { get; }

    public double[] Fractions { get; }

    public int Lmax => Fractions.Length - 1;

    public double[] Modes { get; }

    public double FaintModes => Modes[..FaintZones].Sum();

    /// <summary>The rms of each channel's unique part in the faint zones, by which it was divided.</summary>
    public Vector<double> Unique { get; }

    public Matrix<double>[] Zones { get; }

    public Matrix<double> Faint { get; }

    public Matrix<double> Bright { get; }

    /// <summary>The variance of each channel's unique part in each zone. It rises from 1 where foregrounds are left.</summary>
    public Vector<double>[] UniqueByZone { get; }

    /// <summary>The variance of each channel's noise, up to 1: the most that fits under the faint zones' covariance.</summary>
    public double Noise { get; }

    /// <summary>The mean of a function of ℓ over the bin.</summary>
    public double MeanOf(double[] values) => SpanMath.Dot(Fractions, values);

    private static Vector<double> UniqueVariances(Matrix<double> covariance) =>
        1 / PositiveDefinite.Inverse(covariance).Diagonal();

    private Matrix<double> Pool(Matrix<double>[] zones, Range some) =>
        zones[some].Zip(Modes[some], (zone, modes) => modes * zone).Aggregate((a, b) => a + b) / Modes[some].Sum();
}
