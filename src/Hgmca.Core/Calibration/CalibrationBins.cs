using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Measures the <see cref="CalibrationBin"/>s of a sky, by sorting its patches into zones.</summary>
internal static class CalibrationBins
{
    // A response is taken to be constant within a bin, whose centres are this factor apart.
    private const double Ratio = 1.3;

    /// <summary>The most memory that a measurement holds.</summary>
    public static double Bytes(int channels, int lmax) => channels * MemoryBudget.MapBytes(PatchLayout.SamplingNside(lmax));

    /// <summary>From the used ones among the coefficients of all a sky's channels.</summary>
    /// <returns>The bins of each region that have enough modes, from the lowest; perhaps none.</returns>
    public static CalibrationBin[] Measure(
        SkyDescription sky, IReadOnlyList<HarmonicCoefficients> harmonics, int[] used, FitMask mask,
        CancellationToken cancellation) =>
        [.. BinPatches.Measure(sky.Resolution.Regions, [harmonics], used, BinPatches.Spaced(Ratio), mask, cancellation)
            .SelectMany(bins => InZones(bins, cancellation))];

    private static IEnumerable<CalibrationBin> InZones(BinPatches[] bins, CancellationToken cancellation)
    {
        int[] ranked = Ranked(bins);
        int[][] zones = [.. ZoneEdges.Zip(ZoneEdges.Skip(1), (from, to) => ranked[Rank(from)..Rank(to)])];
        return zones.Any(zone => zone.Length == 0)
            ? []
            : ParallelLoop.Select(bins.Length, i => InZones(bins[i], zones), cancellation).OfType<CalibrationBin>();

        int Rank(double fraction) => (int)Math.Round(fraction * ranked.Length);
    }

    // The determinant of a patch's covariance grows with every foreground, whatever the gains. Summed over the bins, it hardly
    // depends on the noise or the CMB of any one, so the zones are not picked by what they are to measure.
    private static int[] Ranked(BinPatches[] bins)
    {
        double[] coverage = bins[^1].Coverage;
        double min = coverage.Max() / 2;
        double[] brightness = ParallelLoop.Fill(
            new double[coverage.Length],
            patch =>
                coverage[patch] > min ? bins.Sum(bin => Brightness(bin, patch, ReferenceEquals(bin, bins[^1]))) : double.NaN);
        return [.. Enumerable.Range(0, coverage.Length).Where(p => double.IsFinite(brightness[p])).OrderBy(p => brightness[p])];
    }

    private static double Brightness(BinPatches bin, int patch, bool mustCount)
    {
        (int count, double area) = (bin.Channels.Length, bin.Coverage[patch]);
        double modesPerChannel = bin.Modes * area / count;
        return modesPerChannel > 1 || mustCount
            ? Math.Min(1, modesPerChannel / MinModesPerChannel)
                * (PositiveDefinite.LogDeterminant(bin.Moments[patch], count) - count * Math.Log(area))
            : 0;
    }

    private static CalibrationBin? InZones(BinPatches bin, int[][] zones)
    {
        double[] areas = Array.ConvertAll(zones, zone => zone.Sum(patch => bin.Coverage[patch]));
        double[] modes = Array.ConvertAll(areas, area => area * bin.Modes);
        Matrix<double>[] covariances = [.. zones.Zip(areas, (zone, area) => bin.Moments.Sum(zone) / area)];
        double[] fractions = [.. BinPatches.ModesOf(bin.Scale.Wavelet.Window).Select(count => count / bin.Scale.Modes)];
        return modes[..CalibrationBin.FaintZones].Sum() >= MinModesPerChannel * bin.Channels.Length
            && covariances.All(zone => zone.Diagonal().All(variance => variance is > 0 and < double.MaxValue))
            ? new(bin.Channels, fractions, covariances, modes)
            : null;
    }
}
