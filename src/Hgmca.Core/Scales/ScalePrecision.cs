using System.Runtime.InteropServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>Tells where the channels may be measured with transforms in single precision.</summary>
/// <remarks>
/// Those add about 1e-12 of each channel's power, as noise of its own would. That is harmless if every mix of the channels keeps
/// far more, as it does wherever they have noise. Channels that cancel each other to many digits need double precision.
/// </remarks>
internal static class ScalePrecision
{
    // The least eigenvalue of the channels' correlation. Rounding then adds a thousandth to the power of their quietest mix.
    private const double MinEigenvalue = 1e-9;

    // In nside·ℓmax². Smaller transforms take little time.
    private const long MinWork = 1 << 24;

    // The correlation is taken from this many orders m. They begin with 0, which has the Galactic plane.
    private const int Orders = 8;

    // Powers that lie well within the range of single precision.
    private const double MinPower = 1e-16, MaxPower = 1e32;

    /// <summary>Single precision until the scope is disposed, if some scales are large and it suffices for them all.</summary>
    public static IDisposable? Use(IReadOnlyList<HarmonicCoefficients> all, IEnumerable<PatchLayout> bands)
    {
        bool[] verdicts =
        [
            .. from layout in bands
               from scale in layout.Scales.Where(IsLarge)
               select SingleSuffices(layout.Band.Select(all), scale, [.. scale.Wavelet.Window]),
        ];
        return verdicts is not [] && !verdicts.Contains(false) ? Compute.UseSingleTransforms() : null;
    }

    /// <param name="channels">The channels.</param>
    /// <param name="scale">The scale, for the size of its transform.</param>
    /// <param name="window">Its window, with any further filter.</param>
    public static bool SingleSuffices(IReadOnlyList<HarmonicCoefficients> channels, PatchedScale scale, double[] window)
    {
        if (!IsLarge(scale))
        {
            return false;
        }

        Matrix<double> moments = Enumerable.Range(0, Orders)
            .Select(i => MomentsOf(channels, window, m: i * scale.Wavelet.Lmax / (2 * Orders))).Aggregate((a, b) => a + b);
        Vector<double> powers = moments.Diagonal(), rms = powers.PointwiseSqrt();
        return powers.Minimum() > MinPower && powers.Maximum() < MaxPower
            && new SymmetricEigen(moments.PointwiseDivide(rms.OuterProduct(rms))).Values.Min() > MinEigenvalue;
    }

    private static bool IsLarge(PatchedScale scale) => scale.Nside * Math.Pow(scale.Wavelet.Lmax, 2) >= MinWork;

    private static Matrix<double> MomentsOf(IReadOnlyList<HarmonicCoefficients> channels, double[] window, int m)
    {
        double[] gains = [.. window.Skip(m).SelectMany(gain => new[] { gain, gain })];
        double[] rows = new double[channels.Count * gains.Length], moments = new double[channels.Count * channels.Count];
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
