namespace Hgmca.Core;

/// <summary>The tables of a model file that hold a parametric fit. A column with no entries is left out.</summary>
internal static class ParametricTables
{
    // No fit gives numbers near this, and larger ones could overflow.
    private const double MaxValue = 1e150;

    public static StoredTable Table(string name, int rows, params (string Name, double[] Values)[] columns) =>
        new(name, rows, Array.FindAll(columns, column => column.Values.Length > 0));

    public static double[] Numbers(StoredTable table, string column, int perRow, double limit = MaxValue) =>
        perRow == 0 ? [] : table.Numbers(column, perRow, limit);

    public static IEnumerable<StoredTable> Encode(LeafModel leaves, FineScale[] fine) => ((StoredTable[])
    [
        .. leaves.Seds.Components.Select(Encode),
        Table("LEAVES", leaves.Count, ("DEPARTURE", leaves.Departures.Values)),
        Table("PARENTS", leaves.Variances.Count, ("VARIANCE", leaves.Variances.Values), ("TRUST", leaves.Trust.Values)),
        Table("LEAFNOISE", leaves.Noise.Count, ("VARIANCE", leaves.Noise.Values)),
        Table("LEVELS", leaves.Steps.Length, ("VARIANCE", [.. leaves.Steps.SelectMany(level => level)])),
        .. fine.Select(
            (scale, j) => Table(
                $"WIENER{j + 2}", scale.Weights.Count, ("WEIGHT", scale.Weights.Values), ("VARIANCE", scale.Variances.Values))),
    ]).Where(table => table.Columns.Length > 0);

    public static LeafModel DecodeLeaves(StoredFile file, PatchLayout first, SkyDescription sky)
    {
        (int channels, int count, StoredTable parents) = (sky.Maps.Count, first.Scales[0].PixelCount, file["PARENTS"]);
        var seds = new MixingSeds(
            [.. Enumerable.Range(1, channels).TakeWhile(k => k == 1 || file.Has($"LAW{k}"))
                .Select(k => DecodeSed(file[$"LAW{k}"], channels))]);
        (int size, int levels) = (seds.OwnerOf.Length, PatchTree.LevelWith(count) + 1);
        if (count < 48 || first.Band.Channels.Count < channels || !sky.HasFrequencies
            || seds.Components.DistinctBy(sed => sed.Name).Count() < seds.Components.Length)
        {
            throw parents.Invalid("VARIANCE");
        }

        NodeTable steps = size == 0 ? new(levels, 0) : Positive(file["LEVELS"], levels, size);
        return new(
            seds, size == 0 ? new(count, 0) : Nodes(file["LEAVES"], "DEPARTURE", count, size, ResponseCurve.MaxSpreads + 1),
            Positive(file["LEAFNOISE"], file["LEAFNOISE"].RowCount == 1 ? 1 : count / 4, channels),
            Positive(parents, count / 4, channels),
            Nodes(parents, "TRUST", count / 4, 1), [.. Enumerable.Range(0, levels).Select(level => steps[level].ToArray())]);

        static NodeTable Positive(StoredTable table, int rows, int width) =>
            Nodes(table, "VARIANCE", rows, width) is var nodes && nodes.Values.All(value => value > 1 / MaxValue)
                ? nodes
                : throw table.Invalid("VARIANCE");
    }

    public static FineScale[] DecodeFine(StoredFile file, PatchLayout first, MixingSeds seds) =>
    [
        .. from scale in first.Scales.Index().Skip(1)
           let table = file[$"WIENER{scale.Index + 1}"]
           let patches = PatchTree.PatchCount(scale.Item.Level)
           select new FineScale(
               Nodes(table, "WEIGHT", patches, seds.Components.Length * seds.ChannelCount),
               Nodes(table, "VARIANCE", patches, seds.Components.Length)),
    ];

    private static NodeTable Nodes(StoredTable table, string column, int rows, int width, double limit = MaxValue) =>
        table.RowCount == rows ? new(rows, width, table.Numbers(column, width, limit)) : throw table.Invalid(column);

    private static StoredTable Encode(ComponentSed sed, int index) => Table(
        $"LAW{index + 1}", 1, (
            "PARAMETERS", [sed.Parameters.Length]), ("MEAN", [.. sed.Parameters.Select(parameter => parameter.Mean)]),
        ("SPREAD", [.. sed.Parameters.Select(parameter => parameter.Spread)]),
        ("POSITIVE", [.. sed.Parameters.Select(parameter => parameter.IsPositive ? 1.0 : 0)]),
        ("RESPONSE", sed.Curve.Central), ("TERMS", [sed.Curve.Powers.Length]),
        ("POWER", [.. sed.Curve.Powers.SelectMany(powers => powers).Select(power => (double)power)]),
        ("COEFFICIENT", sed.Curve.Coefficients)) with
    {
        Cards =
        [
            new("COMPNENT", sed.Name, ""), new("BUILTIN", sed.Key ?? "no", ""),
            .. sed.Parameters.Select((parameter, j) => new FitsCard($"PARAM{j + 1}", parameter.Name, "")),
            .. sed.Parameters.Index().Where(parameter => parameter.Item.Unit is not null)
                .Select(parameter => new FitsCard($"PUNIT{parameter.Index + 1}", parameter.Item.Unit!, "")),
        ],
    };

    private static ComponentSed DecodeSed(StoredTable table, int channels)
    {
        (int count, int terms) = (table.Integer("PARAMETERS", 0, SkyComponent.MaxParameters), table.Integer("TERMS", 0, 1000));
        (double[] means, double[] spreads, double[] signs) =
            (Numbers(table, "MEAN", count), Numbers(table, "SPREAD", count), Numbers(table, "POSITIVE", count));
        SpectralParameter[] parameters = [.. means.Select((mean, j) => spreads[j] >= 0 && (signs[j] == 0 || mean > 0)
            ? new SpectralParameter(
                Name($"PARAM{j + 1}"), mean, spreads[j]) { Unit = table.Text($"PUNIT{j + 1}"), IsPositive = signs[j] != 0 }
            : throw table.Invalid("SPREAD"))];
        int free = spreads.Count(spread => spread > 0);
        int[][] powers = terms == 0
            ? []
            : [.. table.Integers("POWER", 0, ResponseCurve.MaxDegree, terms * Math.Max(1, free)).Chunk(Math.Max(1, free))];
        string? key =
            SkyComponent.BuiltIn.FirstOrDefault(
                component => component.Key == table.Text("BUILTIN") && component.Parameters.Count == count)?.Key;
        return free > 0 || terms == 0
            ? new(
                Name("COMPNENT"), key, parameters,
                new(Numbers(table, "RESPONSE", channels), powers, Numbers(table, "COEFFICIENT", terms * channels)))
            : throw table.Invalid("TERMS");

        string Name(string keyword) =>
            table.Text(keyword) is { } name && SpectralParameter.IsName(name) ? name : throw table.Invalid(keyword);
    }
}
