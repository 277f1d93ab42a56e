using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Measures the <see cref="CalibrationBin"/>s of a sky.</summary>
/// <remarks>
/// The bins are cosines in ln ℓ, whose squares add up to 1. Only covariances are wanted, so each bin is sampled with about as
/// many pixels as it has modes, and all of them together cost about one synthesis of each channel.
/// </remarks>
internal static class CalibrationBins
{
    private const double Ratio = 1.3;

    private const int FinestNside = 256, FinestPatchNside = 64, MostPatches = 1000, LeastModesPerPatch = 32;

    /// <summary>The most memory that a measurement holds.</summary>
    public static double Bytes(int channels, int lmax) => channels * MemoryBudget.MapBytes(NsideFor(lmax));

    /// <summary>From the used ones among the coefficients of all a sky's channels.</summary>
    /// <returns>The bins that have enough modes, from the lowest; perhaps none.</returns>
    public static CalibrationBin[] Measure(
        IReadOnlyList<HarmonicCoefficients> harmonics, int[] used, FitMask mask, CancellationToken cancellation)
    {
        double[][] windows = Windows(used.Select(channel => harmonics[channel].Lmax).OrderDescending().ElementAtOrDefault(1));
        if (windows.Length == 0)
        {
            return [];
        }

        int patchNside = PatchNside(ModesOf(windows[^1]).Sum(), used.Length, mask.SkyFraction);
        double[] power = FaintestPower(used.Select(channel => harmonics[channel]).ToArray());
        Patches[] bins = Array.ConvertAll(windows, window =>
        {
            int[] channels = Array.FindAll(used, channel => harmonics[channel].Lmax >= window.Length - 1);
            var scale = new PatchedScale(
                new(window, Math.Max(2 * patchNside, NsideFor(window.Length))),
                PatchTree.LevelWith(12 * patchNside * patchNside));
            double floor = power.Take(window.Length).Where((_, l) => window[l] > 0).Max() / MostWhitening;
            using var synthesis = new ScaleSynthesis([.. channels.Select(channel => harmonics[channel])], [scale]);
            MomentTable moments = PatchMoments.OfScale(synthesis.Strips(scale, Whitening, mask, cancellation));
            return new Patches(scale, channels, moments, mask.Coverage(scale));

            double Whitening(int l) => floor > 0 ? (l + 1) / Math.Sqrt(Math.Max(power[l], floor)) : 0;
        });

        int[] ranked = Ranked(bins);
        int[][] zones = [.. ZoneEdges.Zip(ZoneEdges.Skip(1), (from, to) => ranked[Rank(from)..Rank(to)])];
        return zones.Any(zone => zone.Length == 0)
            ? []
            : [.. ParallelLoop.Select(bins.Length, i => bins[i].InZones(zones), cancellation).OfType<CalibrationBin>()];

        int Rank(double share) => (int)Math.Round(share * ranked.Length);
    }

    private static int NsideFor(int lmax) => Math.Min(FinestNside, 1 << int.Log2(Math.Max(1, (int)(lmax / 2.6))));

    private static double[][] Windows(int lmax) =>
    [
        .. Enumerable.Range(1, int.MaxValue - 1).Select(step => (lmax + 1) / Math.Pow(Ratio, step))
            .TakeWhile(peak => peak / Ratio > FirstBinMultipole)
            .Reverse()
            .Select(peak => Enumerable.Range(0, Math.Min(lmax, (int)(peak * Ratio)) + 1)
                .Select(l => l * Ratio > peak ? Math.Max(0, double.CosPi(Math.Log(l / peak, Ratio) / 2)) : 0)
                .ToArray()),
    ];

    private static double[] ModesOf(ReadOnlySpan<double> window) => [.. window.ToArray().Select((h, l) => (2 * l + 1) * h * h)];

    private static int PatchNside(double finestModes, int channels, double skyFraction)
    {
        double most = Math.Min(MostPatches / skyFraction, finestModes / Math.Max(LeastModesPerPatch, 4 * channels));
        return 1 << int.Log2((int)Math.Clamp(Math.Sqrt(most / 12), 1, FinestPatchNside));
    }

    // (ℓ + 1)²·C_ℓ of the faintest channel stands for the CMB's. It is nearly flat, so it is averaged over ℓ ± (4 + 5 %).
    private static double[] FaintestPower(HarmonicCoefficients[] channels)
    {
        PowerSpectrum[] spectra = ParallelLoop.Select(channels.Length, channel => PowerSpectrum.Of(channels[channel]));
        double[] least = new double[spectra.Max(spectrum => spectrum.Lmax) + 1];
        Array.Fill(least, double.MaxValue);
        foreach (PowerSpectrum spectrum in spectra)
        {
            for (int l = 0; l <= spectrum.Lmax; l++)
            {
                least[l] = Math.Min(least[l], (l + 1.0) * (l + 1) * spectrum[l]);
            }
        }

        return [.. least.Select((_, l) => least[Math.Max(2, l - 4 - l / 20)..Math.Min(least.Length, l + 5 + l / 20)].Average())];
    }

    // The determinant of a patch's covariance grows with every foreground, whatever the gains. Summed over the bins, it hardly
    // depends on the noise or the CMB of any one, so the zones are not picked by what they are to measure.
    private static int[] Ranked(Patches[] bins)
    {
        double[] coverage = bins[^1].Coverage;
        double least = coverage.Max() / 2;
        double[] brightness = ParallelLoop.Fill(
            new double[coverage.Length],
            patch => coverage[patch] > least ? bins.Sum(bin => bin.Brightness(patch, bin == bins[^1])) : double.NaN);
        return [.. Enumerable.Range(0, coverage.Length).Where(p => double.IsFinite(brightness[p])).OrderBy(p => brightness[p])];
    }

    private sealed class Patches(PatchedScale scale, int[] channels, MomentTable moments, double[] coverage)
    {
        public double[] Coverage => coverage;

        private double Modes => Math.Min(scale.Modes, scale.PixelCount);

        public double Brightness(int patch, bool mustCount)
        {
            double modesPerChannel = Modes * coverage[patch] / channels.Length;
            return modesPerChannel > 1 || mustCount
                ? Math.Min(1, modesPerChannel / LeastModesPerChannel)
                    * (PositiveDefinite.LogDeterminant(moments[patch], channels.Length)
                        - channels.Length * Math.Log(coverage[patch]))
                : 0;
        }

        public CalibrationBin? InZones(int[][] zones)
        {
            double[] areas = Array.ConvertAll(zones, zone => zone.Sum(patch => coverage[patch]));
            double[] modes = Array.ConvertAll(areas, area => area * Modes);
            Matrix<double>[] covariances = [.. zones.Zip(areas, (zone, area) => moments.Sum(zone) / area)];
            return modes[..CalibrationBin.FaintZones].Sum() >= LeastModesPerChannel * channels.Length
                && covariances.All(zone => zone.Diagonal().All(variance => variance is > 0 and < double.MaxValue))
                ? new(channels, [.. ModesOf(scale.Wavelet.Window).Select(own => own / scale.Modes)], covariances, modes)
                : null;
        }
    }
}
