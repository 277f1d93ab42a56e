using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Channels that observed the same part of the sky.</summary>
/// <param name="Gap">The wide areas that they did not observe, on the sky's grid. Small holes are no part of it.</param>
/// <param name="Channels">Their places in the sky, in ascending order.</param>
internal sealed record Footprint(PixelSet Gap, int[] Channels);

/// <summary>
/// The footprints of a sky whose channels cover different parts of it, and the regions into which they cut it. Each region is
/// fitted with its own channels. The weights of every region keep the CMB, so a blend of the regions' results does too.
/// </summary>
internal sealed class Footprints
{
    // Regions are blended over this many degrees, or over this many pixels if those are wider. Channels are continued past their
    // edges, so nothing rings, and a wider blend would only give away the deeper region's sky.
    private const double BlendDegrees = 1, BlendPixels = 4;

    private readonly Angle[] _margins;
    private readonly Lazy<HealpixMap[]> _shares;
    private readonly Lazy<PixelSet>[] _untrusted;

    /// <param name="all">The footprints, from the widest.</param>
    /// <param name="regions">The channels of each region, from the widest.</param>
    /// <param name="resolution">Tells how far an edge spreads.</param>
    public Footprints(Footprint[] all, int[][] regions, SkyResolution resolution)
    {
        (All, Regions, _shares) = (all, regions, new(FindFractions));
        _margins =
            Array.ConvertAll(all, footprint => footprint.Channels.Select(resolution.MarginOf).MaxBy(margin => margin.Radians));
        _untrusted = [.. all.Zip(_margins, (footprint, margin) => new Lazy<PixelSet>(() => footprint.Gap.Grow(margin)))];
    }

    public Footprint[] All { get; }

    public int[][] Regions { get; }

    /// <summary>Each region's fraction of the result, as a RING map. They add up to 1, or to 0 where no region reaches.</summary>
    public HealpixMap[] Fractions => _shares.Value;

    public PixelSet Uncovered => field ??= Fractions.Select(PixelSet.CutBy).Aggregate((first, second) => first.Intersect(second));

    private HealpixGrid Grid => All[0].Gap.Grid;

    public static bool AreSame(Footprints? first, Footprints? second) => first == second
        || (first?.All.Length == second?.All.Length && first!.All.Zip(second!.All)
            .All(pair => pair.First.Channels.SequenceEqual(pair.Second.Channels) && pair.First.Gap.SetEquals(pair.Second.Gap)));

    public Footprint Of(int channel) => Array.Find(All, footprint => footprint.Channels.Contains(channel))!;

    /// <summary>The wider footprint that overlaps one and covers most of its gap; null if there is none.</summary>
    public Footprint? ContinuationOf(Footprint footprint) => All.TakeWhile(wider => wider != footprint)
        .Where(wider => Regions.Any(region => region.Contains(wider.Channels[0]) && region.Contains(footprint.Channels[0])))
        .MinBy(wider => wider.Gap.Intersect(footprint.Gap).Count);

    /// <summary>The region with the most channels among those whose channels another has too; null if there is none.</summary>
    public int? ParentOf(int region) => Enumerable.Range(0, Regions.Length)
        .Where(other => Regions[other].Length < Regions[region].Length && !Regions[other].Except(Regions[region]).Any())
        .Select(other => (int?)other).MaxBy(other => Regions[other!.Value].Length);

    /// <summary>The pixels in or near the gap of any of some channels; null if those have no gap.</summary>
    public PixelSet? UntrustedIn(IEnumerable<int> channels) => All.Zip(_untrusted)
        .Where(pair => pair.First.Gap.Count > 0 && pair.First.Channels.Intersect(channels).Any())
        .Aggregate((PixelSet?)null, (union, pair) => union?.Union(pair.Second.Value) ?? pair.Second.Value);

    /// <summary>The sum of each region's RING maps times its share.</summary>
    public HealpixMap[] Blend(Func<int, HealpixMap[]> mapsOf)
    {
        HealpixMap[]? sums = null;
        foreach ((int region, HealpixMap blend) in Fractions.Index())
        {
            sums = [.. mapsOf(region).Select((map, part) => HealpixMap.Tabulate(
                Grid, map.Unit, map.Frame,
                pixel => (sums?[part].Storage[pixel] ?? 0) + blend.Storage[pixel] * map.Storage[pixel]))];
        }

        return sums!;
    }

    // A region with more channels takes what it can, and the others share the rest.
    private HealpixMap[] FindFractions()
    {
        double[]?[] ramps = [.. All.Select((footprint, i) => footprint.Gap.Count == 0 ? null : Ramp(footprint, _margins[i]))];
        int[] order = [.. Enumerable.Range(0, Regions.Length).OrderByDescending(region => Regions[region].Length)];
        double[][][] needed =
            [.. Regions.Select(region =>
                ramps.Where((_, i) => region.Contains(All[i].Channels[0])).OfType<double[]>().ToArray())];
        double[][] blends = [.. Regions.Select(_ => HealpixMap.Allocate(Grid.Nside))];
        ParallelLoop.ForRanges(blends[0].Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int pixel = start; pixel < end; pixel++)
            {
                double taken = 0;
                foreach (int region in order)
                {
                    double weight = 1 - taken;
                    foreach (double[] ramp in needed[region])
                    {
                        weight *= ramp[pixel];
                    }

                    taken += blends[region][pixel] = weight;
                }

                foreach (double[] blend in blends)
                {
                    blend[pixel] = taken > 0 ? blend[pixel] / taken : 0;
                }
            }
        });
        return Array.ConvertAll(blends, blend => new HealpixMap(Grid, blend, unit: null, CoordinateFrame.Unknown));
    }

    // From 0 in a gap to 1 inside. It straddles an edge past which the channels are continued, and keeps clear of any other.
    private double[] Ramp(Footprint footprint, Angle margin)
    {
        double width = Math.Max(Angle.FromDegrees(BlendDegrees).Radians, BlendPixels * Grid.PixelSize.Radians);
        PixelSet blind = ContinuationOf(footprint)?.Gap.Intersect(footprint.Gap) ?? footprint.Gap;
        PixelSet beyond = footprint.Gap.Complement().Grow(Angle.FromRadians(width / 2)).Complement();
        return beyond.Union(blind.Grow(margin)).ToMask().Apodize(Angle.FromRadians(Math.Min(width, Math.PI / 2))).Storage;
    }
}
