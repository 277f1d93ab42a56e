namespace Hgmca.Core;

/// <summary>Finds the <see cref="Footprints"/> of some maps from their missing pixels.</summary>
internal static class FootprintSearch
{
    // A map has a footprint if it lacks a whole disc of this radius, or this fraction of the sky. A cut of the Galaxy does
    // neither.
    private const double FootprintDegrees = 30, FootprintFraction = 0.4;

    // Its missing pixels are then a gap wherever they hold a disc of this radius, and holes elsewhere.
    private const double GapDegrees = 4;

    // Footprints count as one if they differ by less than this fraction of the sky, and have the second fraction in common.
    private const double MinDifference = 0.03, MinCommonFraction = 0.7;

    // A region needs this many pixels for each channel, and this fraction of its smallest footprint. Slivers join their
    // neighbours.
    private const int MinPixelsPerChannel = 50;
    private const double MinRegionFraction = 0.03;

    // Each region is a fit of its own. Those that are left over join their neighbours.
    public const int MaxRegions = 16;

    // Gaps are sought in pixels of 1.8°. Finer ones would slow the growing of the sets, and coarser ones blur a gap's width.
    private const int CoarseNside = 32;

    /// <returns>Null if the channels share one footprint, or if no more could be made of them than where all overlap.</returns>
    /// <exception cref="InvalidInputException">No other channel overlaps one of them.</exception>
    public static Footprints? Find(IReadOnlyList<HealpixMap> maps, SkyDescription sky)
    {
        if (!maps.Any(MayHaveGap) || Grouped(maps, new(sky.Nside)) is not [_, _, ..] all)
        {
            return null;
        }

        int[][] regions = RegionsOf(all);
        if (all.LastOrDefault(footprint => !regions.Any(region => region.Contains(footprint.Channels[0]))) is not { } left)
        {
            return regions.Length > 1 ? new(all, regions, sky.Resolution) : null;
        }

        return left.Channels is [int alone] && all.All(other => other == left || other.Gap.Union(left.Gap).IsWholeSky)
            && !all[^1].Gap.IsWholeSky
                ? throw new InvalidInputException(
                    $"{sky.Maps[alone].Name}: no other channel overlaps its footprint, so nothing can be separated there. Check "
                    + "its frame and its ordering, or leave it out.")
                : null;
    }

    /// <summary>The wide areas among some missing pixels. It is empty if there are only holes.</summary>
    public static PixelSet GapAmong(PixelSet missing)
    {
        var coarse = new HealpixGrid(Math.Min(CoarseNside, missing.Grid.Nside));
        PixelSet? observed = MayHoldGap(missing.SkyFraction) ? missing.Complement().On(coarse) : null;
        if (observed is null
            || (missing.SkyFraction < FootprintFraction && observed.Grow(Angle.FromDegrees(FootprintDegrees)).IsWholeSky))
        {
            return PixelSet.Empty(missing.Grid);
        }

        PixelSet cores = observed.Grow(Angle.FromDegrees(GapDegrees)).Complement();
        return missing.Intersect(cores.Grow(Angle.FromDegrees(GapDegrees + 3 * coarse.PixelSize.Degrees)));
    }

    private static bool MayHoldGap(double missingFraction) => missingFraction >= (1 - double.CosPi(FootprintDegrees / 180)) / 2;

    private static bool MayHaveGap(HealpixMap map) => MayHoldGap((double)map.MissingCount / map.Grid.PixelCount);

    private static Footprint[] Grouped(IReadOnlyList<HealpixMap> maps, HealpixGrid grid)
    {
        List<Footprint> exact = [], merged = [];
        foreach ((int channel, HealpixMap map) in maps.Index())
        {
            PixelSet missing = MayHaveGap(map) ? PixelSet.MissingFrom(map).On(grid) : PixelSet.Empty(grid);
            Join(exact, new(missing, [channel]), (first, second) => first.SetEquals(second));
        }

        foreach (Footprint footprint in exact.Count > 1 ? exact : [])
        {
            Join(merged, footprint.Gap.Count == 0 ? footprint : footprint with { Gap = GapAmong(footprint.Gap) }, AreAlike);
        }

        return [.. merged.OrderBy(footprint => footprint.Gap.Count)];
    }

    private static void Join(List<Footprint> known, Footprint added, Func<PixelSet, PixelSet, bool> match)
    {
        if (known.FindIndex(footprint => match(footprint.Gap, added.Gap)) is int place and >= 0)
        {
            known[place] = new(known[place].Gap.Union(added.Gap), [.. known[place].Channels.Concat(added.Channels).Order()]);
        }
        else
        {
            known.Add(added);
        }
    }

    private static bool AreAlike(PixelSet firstGap, PixelSet secondGap)
    {
        double common = 1 - firstGap.Union(secondGap).SkyFraction;
        double wider = 1 - Math.Min(firstGap.SkyFraction, secondGap.SkyFraction);
        return wider - common < MinDifference && common >= MinCommonFraction * wider;
    }

    // A pattern has a bit for each footprint that covers a pixel.
    private static int[][] RegionsOf(Footprint[] all)
    {
        int pixels = (int)all[0].Gap.Grid.PixelCount;
        Dictionary<ulong, int> areas = [];
        int[] borders = [.. all.SelectMany(footprint => footprint.Gap.Borders()).Union([0, pixels]).Order()];
        foreach ((int start, int end) in borders.Zip(borders.Skip(1)))
        {
            ulong pattern =
                all.Index().Aggregate(0UL, (bits, entry) => entry.Item.Gap.Contains(start) ? bits : bits | 1UL << entry.Index);
            areas[pattern] = areas.GetValueOrDefault(pattern) + end - start;
        }

        var regions =
            from area in areas
            let covering = all.Where((_, i) => (area.Key >> i & 1) == 1).ToArray()
            let channels = covering.SelectMany(footprint => footprint.Channels).Order().ToArray()
            let reach = areas.Where(other => (other.Key & area.Key) == area.Key).Sum(other => other.Value)
            where channels.Length > 1 && reach >= MinPixelsPerChannel * channels.Length
                && area.Value >= MinRegionFraction * Math.Min(MinDifference * pixels, pixels - covering[^1].Gap.Count)
            orderby area.Value descending, area.Key
            select (Channels: channels, Reach: reach);
        return [.. regions.Take(MaxRegions).OrderByDescending(region => region.Reach).Select(region => region.Channels)];
    }
}
