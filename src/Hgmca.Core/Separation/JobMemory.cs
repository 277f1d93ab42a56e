using static Hgmca.Healpix.MemoryBudget;

namespace Hgmca.Core;

/// <summary>Estimates the most memory that a fit, or the use of a model, holds at one time. The maps are included.</summary>
internal static class JobMemory
{
    // The collector cannot pack large arrays with no gaps.
    private const double CollectorSlack = 1.1;

    /// <summary>For work on the pixels alone.</summary>
    public static double ForPixels(SkyDescription sky) => sky.MapBytes + 5 * MapBytes(sky.Nside);

    /// <summary>For work that analyses the channels, and then makes maps of them one scale at a time.</summary>
    /// <param name="sky">The sky.</param>
    /// <param name="bands">Its bands.</param>
    /// <param name="heldInBand">What the method holds besides while it works on the band of an index.</param>
    public static double ForTransforms(SkyDescription sky, IReadOnlyList<ChannelBand> bands, Func<int, double>? heldInBand = null)
    {
        int lmax = bands[^1].Lmax;
        double harmonics = sky.Resolution.Reaches.Sum(reach => HarmonicBytes(Math.Min(reach, lmax)));
        double analysis = SphericalHarmonics.AnalysisBytes(sky.Nside, lmax, sky.Maps.Count);
        double scales = bands.Index().Max(entry =>
        {
            (int count, int end) = (entry.Item.Channels.Count, entry.Item.Lmax);
            double field = MapBytes(PatchLayout.FinestNside(sky.Nside, end)) + HarmonicBytes(end);

            // Making the result takes one combined field, and three for its analysis.
            return count * field + Math.Max(heldInBand?.Invoke(entry.Index) ?? 0, 4 * field);
        });
        double always =
            sky.MapBytes + harmonics + 2 * MapBytes(sky.Nside) + HarmonicEngine.PooledBytes(sky.Nside, lmax, sky.Maps.Count);
        return CollectorSlack * (always + Math.Max(analysis, scales));
    }

    /// <exception cref="InvalidInputException">The estimate is more than the machine has.</exception>
    public static void Require(double bytes, SkyDescription sky) => MemoryBudget.Require(
        bytes, $"This work on {sky.Maps.Count} maps at nside {sky.Nside}", "Lower the band limit, downgrade the maps");
}
