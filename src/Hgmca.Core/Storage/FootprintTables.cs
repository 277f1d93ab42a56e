namespace Hgmca.Core;

/// <summary>The tables of a model file that hold its channels' footprints, and how they are continued past them.</summary>
internal static class FootprintTables
{
    private const string Regions = "REGIONS", Groups = "FOOTPRINTS";

    public static IEnumerable<StoredTable> Encode(SkyDescription sky) => sky.Footprints is not { } footprints ? [] :
    [
        Lists(Regions, footprints.Regions, sky.Maps.Count),
        Lists(Groups, [.. footprints.All.Select(footprint => footprint.Channels)], sky.Maps.Count),

        // A table needs a row, so each list of runs begins with an empty one.
        .. footprints.All.Select((footprint, i) => StoredTable.Of(
            $"GAP{i + 1}",
            [[0, 0], .. footprint.Gap.Borders().Chunk(2)], ("START", run => run[0]), ("END", (int[] run) => run[1]))),
    ];

    /// <summary>Null if the channels share one footprint, as all do before format 6.</summary>
    public static Footprints? Decode(StoredFile file, SkyDescription sky)
    {
        if (!file.Has(Groups))
        {
            return null;
        }

        (int[][] groups, int[][] regions) = (Lists(file[Groups], sky.Maps.Count), Lists(file[Regions], sky.Maps.Count));
        return groups.SelectMany(group => group).Order().SequenceEqual(Enumerable.Range(0, sky.Maps.Count))
            && groups.All(group => group is not []) && regions.Length <= FootprintSearch.MaxRegions
            && regions.All(region => region.Length > 1)
                ? new([.. groups.Select((channels, i) => new Footprint(Gap(file[$"GAP{i + 1}"], new(sky.Nside)), channels))],
                    regions, sky.Resolution)
                : throw file[Groups].Invalid("USED");
    }

    /// <summary>For each channel that is continued, a row for each of its components and each of the sky's channels.</summary>
    public static IEnumerable<StoredTable> Encode(FootprintContinuation continuation) =>
        from target in continuation.Slopes.Index()
        let rows = target.Item.SelectMany(part => part).ToArray()
        where rows is not []
        select new StoredTable($"CONTINUE{target.Index + 1}", rows.Length, ("SLOPE", [.. rows.SelectMany(slopes => slopes)]));

    public static FootprintContinuation DecodeContinuation(StoredFile file, SkyDescription sky, int parts)
    {
        return new(sky, [.. sky.Maps.Select((_, target) => sky.Footprints!.ContinuationOf(sky.Footprints.Of(target)) is null
            ? []
            : Slopes(file[$"CONTINUE{target + 1}"]))]);

        double[][][] Slopes(StoredTable table) => table.RowCount == parts * sky.Maps.Count
            && table.Columns[0].Values.Length / table.RowCount is int length and > 0
                ? [.. table.Numbers("SLOPE", length, WeightTables.MaxWeight).Chunk(length).Chunk(sky.Maps.Count)]
                : throw table.Invalid("SLOPE");
    }

    private static StoredTable Lists(string name, int[][] lists, int channelCount) => new(
        name, lists.Length,
        ("USED", [.. lists.SelectMany(list =>
            Enumerable.Range(0, channelCount).Select(channel => list.Contains(channel) ? 1.0 : 0))]));

    private static int[][] Lists(StoredTable table, int channelCount) => [.. table.Integers("USED", 0, 1, channelCount)
        .Chunk(channelCount).Select(used => Enumerable.Range(0, channelCount).Where(channel => used[channel] == 1).ToArray())];

    private static PixelSet Gap(StoredTable table, HealpixGrid grid)
    {
        int[] borders = [.. table.Integers("START", 0, (int)grid.PixelCount).Zip(table.Integers("END", 0, (int)grid.PixelCount))
            .SelectMany(run => new[] { run.First, run.Second })];
        return borders.SequenceEqual(borders.Order()) ? PixelSet.FromBorders(grid, borders) : throw table.Invalid("START");
    }
}
