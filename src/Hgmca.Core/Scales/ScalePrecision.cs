using System.Runtime.InteropServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>Tells where the channels' moments may be measured with transforms in single precision.</summary>
/// <remarks>
/// Those add about 1e-12 of each channel's power, as noise of its own would. That is harmless if every mix of the channels keeps
/// far more, as it does wherever they have noise. Channels that cancel each other to many digits need double precision.
/// </remarks>
internal static class ScalePrecision
{
    // The least eigenvalue of the channels' correlation. Rounding is then a thousandth of the rms of their quietest mix.
    private const double MinEigenvalue = 1e-9;

    // In nside·ℓmax². Smaller transforms take little time.
    private const long MinWork = 1 << 24;

    // The correlation is taken from this many orders m. They begin with 0, which has the Galactic plane.
    private const int Orders = 8;

    // Powers that lie well within the range of single precision.
    private const double MinPower = 1e-16, MaxPower = 1e32;

    /// <param name="channels">The channels.</param>
    /// <param name="scale">The scale, for the size of its transform.</param>
    /// <param name="window">Its window, with any further filter.</param>
    public static bool SingleSuffices(IReadOnlyList<HarmonicCoefficients> channels, PatchedScale scale, double[] window)
    {
        int lmax = window.Length - 1;
        if ((long)scale.Nside * lmax * lmax < MinWork)
        {
            return false;
        }

        Matrix<double> moments = Enumerable.Range(0, Orders).Select(i => MomentsOf(channels, window, i * lmax / (2 * Orders)))
            .Aggregate((a, b) => a + b);
        Vector<double> powers = moments.Diagonal(), rms = powers.PointwiseSqrt();
        return powers.Minimum() > MinPower && powers.Maximum() < MaxPower
            && new SymmetricEigen(moments.PointwiseDivide(rms.OuterProduct(rms))).Values.Min() > MinEigenvalue;
    }

    private static Matrix<double> MomentsOf(IReadOnlyList<HarmonicCoefficients> channels, double[] window, int m)
    {
        double[] gains = [.. window.Skip(m).SelectMany(gain => new[] { gain, gain })];
        (double[] rows, double[] moments) = (new double[channels.Count * gains.Length], new double[channels.Count * channels.Count]);
        foreach ((int i, HarmonicCoefficients alm) in channels.Index())
        {
            Span<Complex> order = alm.Storage.AsSpan(HarmonicCoefficients.IndexOf(alm.Lmax, m, m), window.Length - m);
            Span<double> row = rows.AsSpan(i * gains.Length, gains.Length);
            SpanMath.Multiply(MemoryMarshal.Cast<Complex, double>(order), gains, row, adds: false);
        }

        SpanMath.Gram(rows, channels.Count, factor: 1, moments);
        return CreateMatrix.Dense(channels.Count, channels.Count, moments);
    }
}
