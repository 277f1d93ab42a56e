using System.Numerics;
using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>Takes the sky that lies far from a region out of the Q and U that the region's weights see.</summary>
/// <remarks>
/// The largest modes of E and B are not local, so weights that were fitted to a clean patch would carry the Galactic plane into
/// it. All channels lose the same sky, and keep their Q and U on the patch, so the CMB there is unchanged.
/// </remarks>
internal static class DistantSky
{
    // Smaller scales do not reach across the margin, and are left alone. The taper spreads the others to twice this multipole.
    private const int CutLmax = 64;
    private const double MarginDegrees = 5, TaperDegrees = 10;

    /// <returns>The same channels for a temperature, and for a region that lies in no wider one.</returns>
    public static FieldChannels Without(SkyDescription sky, int region, FieldChannels channels, CancellationToken cancellation)
    {
        if (channels.Spin == 0 || sky.Footprints?.ParentOf(region) is null)
        {
            return channels;
        }

        // The cut modes must be ones that every channel carries.
        (_, int[] used, int[] firsts, int[] lasts) = sky.Resolution.Regions[region];
        int first = used.Max(channel => firsts[channel]);
        int lmax = Math.Min(2 * CutLmax, Math.Min(used.Min(i => lasts[i]), channels[SkyField.E].Max(alm => alm.Lmax)));
        if (first >= lmax / 2)
        {
            return channels;
        }

        double[] lowPass =
            [.. Enumerable.Range(0, lmax / 2 + 1).Select(l => l < first ? 0 : Math.Pow(Math.Sin(FadeAngle(l, lmax / 2)), 2))];
        HealpixMap distant = Weights(sky.Footprints, used, lmax);
        HealpixMap[] maps = FieldTransforms.Spin2.Synthesize(
            [.. used.SelectMany(channels.Channel).Select(alm => HarmonicCoefficients.Sum(lmax / 2, (1, alm)).Filter(lowPass))],
            distant.Nside, cancellation);
        Array.ForEach(maps, map => TensorPrimitives.Multiply(map.Values, distant.Values, map.Storage));
        HarmonicCoefficients[][] cut = [.. ChannelAnalysis.Analyze(FieldTransforms.Spin2, maps, lmax, cancellation).Chunk(2)];
        return new(Enumerable.Range(0, channels.Count).Select(i => Array.IndexOf(used, i) is int place and >= 0
            ? [.. channels.Channel(i).Zip(cut[place], (alm, far) => HarmonicCoefficients.Sum(alm.Lmax, (1, alm), (-1, far)))]
            : channels.Channel(i)));
    }

    // From π/2 at half of a multipole to 0 at all of it.
    private static double FadeAngle(int l, int last) => Math.PI * Math.Min(0.5, 1 - (double)l / last);

    // From 0 near the sky that all the channels observed to 1 far from it. Fewer multipoles need a wider taper.
    private static HealpixMap Weights(Footprints footprints, int[] channels, int lmax)
    {
        var grid = new HealpixGrid((int)BitOperations.RoundUpToPowerOf2((uint)(lmax + 1) / 2));
        PixelSet observed = channels.Select(footprints.Of).Distinct().Select(footprint => footprint.Gap)
            .Aggregate((first, second) => first.Union(second)).Complement().On(grid);
        var taper = Angle.FromDegrees(Math.Min(90, TaperDegrees * 2 * CutLmax / lmax));
        return observed.Grow(Angle.FromDegrees(MarginDegrees)).ToMask().Apodize(taper);
    }
}
