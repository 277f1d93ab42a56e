namespace Hgmca.Healpix;

/// <summary>Smooths the spectrum of a masked sky, so that it can stand in for its mean in a covariance.</summary>
internal static class SmoothSpectrum
{
    // This many modes give a power to √(2/n) = 4.5 %. More would smooth away the spectrum's shape.
    private const double SteadyModes = 1000;

    /// <summary>
    /// ℓ(ℓ + 1)·P is averaged under a triangle. Its misfit is averaged too and put back, so that peaks and troughs keep their
    /// heights.
    /// </summary>
    public static double[] Smooth(this MaskedBins bins, ReadOnlySpan<double> spectrum)
    {
        double[] raw = [.. spectrum.ToArray().Select((power, l) => PowerSpectrum.Flattening(l) * power)];
        double[] first = Averaged(bins, raw), misfit = Averaged(bins, [.. raw.Zip(first, (power, mean) => power - mean)]);
        return [.. first.Select(
            (mean, l) => (mean + Math.Clamp(misfit[l], -Math.Abs(mean) / 2, Math.Abs(mean))) / PowerSpectrum.Flattening(l))];
    }

    /// <summary>How far to each side of a multipole there are enough modes, if half of ℓ and a bin allow that.</summary>
    public static int Reach(this MaskedBins bins, int l, MultipoleBin bin) => l < 2
        ? 0
        : (int)Math.Clamp(Math.Min(l / 2.0, SteadyModes / (bins.SkyFraction * (2 * l + 1))), 2, Math.Max(8, bin.Width));

    private static double[] Averaged(MaskedBins bins, double[] power) =>
    [
        .. bins.Solved.SelectMany(bin => bin.Multipoles.Where(l => l < power.Length).Select(l =>
        {
            (int reach, double sum, double weights) = (bins.Reach(l, bin), 0, 0);
            for (int other = Math.Max(Math.Min(l, 2), l - reach); other <= Math.Min(l + reach, power.Length - 1); other++)
            {
                double weight = reach + 1.0 - Math.Abs(other - l);
                (sum, weights) = (sum + weight * power[other], weights + weight);
            }

            return sum / weights;
        })),
    ];
}
