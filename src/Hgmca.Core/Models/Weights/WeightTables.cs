namespace Hgmca.Core;

/// <summary>The tables of a model file that hold channel weights.</summary>
internal static class WeightTables
{
    // No fit gives weights near this, and larger ones could overflow.
    public const double MaxWeight = 1e30;

    // Six bytes make a whole number that a double holds exactly.
    private const int LabelsPerRow = 6;

    /// <summary>
    /// The weights of each scale of a band: one row if they are uniform, and otherwise one for each RING pixel. Any classes
    /// follow in tables of their own.
    /// </summary>
    public static IEnumerable<StoredTable> Encode(BandWeights weights, int number)
    {
        foreach ((int j, WeightField field) in weights.Fields.Index())
        {
            (string suffix, WeightField smooth) = ($"{number}_{j + 1}", (field as ClassWeights)?.Smooth ?? field);
            yield return new($"WEIGHTS{suffix}", smooth.CellCount, ("WEIGHT", smooth.Values));
            if (field is ClassWeights classes)
            {
                yield return new($"CLASSES{suffix}", classes.Table.Length / field.Channels, ("WEIGHT", classes.Table));
                yield return new($"LABELS{suffix}", classes.Labels.Length / LabelsPerRow, ("PACKED", Pack(classes.Labels)));
            }

            if (field is ClassWeights { Mixture: { } mixture })
            {
                yield return new($"WINDOWS{suffix}", mixture.Weights.CellCount, ("WEIGHT", mixture.Weights.Values));
                yield return new($"BLEND{suffix}", mixture.Fractions.Length, ("FRACTION", mixture.Fractions));
            }
        }

        if (weights.Whitening is { } whitening)
        {
            yield return new($"WHITEN{number}", 1, ("FILTER", whitening));
        }
    }

    /// <summary>The scales and the weights of every band.</summary>
    public static IEnumerable<StoredTable> EncodeAll(IReadOnlyList<BandWeights> bands) =>
        bands.SelectMany((band, i) => Encode(band, i + 1).Prepend(BandTables.EncodeScales(band.Layout, i + 1)));

    public static BandWeights[] DecodeAll(StoredFile file, int nside, ChannelBand[] bands) =>
        [.. bands.Select((band, i) => Decode(file, i + 1, BandTables.DecodeScales(file, i + 1, band, nside)))];

    public static BandWeights Decode(StoredFile file, int number, PatchLayout layout) =>
        new(layout, [.. layout.Scales.Select((_, j) => WithClasses(file, $"{number}_{j + 1}", layout.Band))])
        {
            Whitening = file.Has($"WHITEN{number}") ? Filter(file[$"WHITEN{number}"], layout.Band) : null,
        };

    private static double[] Filter(StoredTable table, ChannelBand band) =>
        table.Numbers("FILTER", band.Lmax + 1) is var filter && filter.All(value => value is 0 or > 1e-100 and < 1e100)
            ? filter
            : throw table.Invalid("FILTER");

    private static WeightField WithClasses(StoredFile file, string suffix, ChannelBand band)
    {
        WeightField smooth = Field(file[$"WEIGHTS{suffix}"], band);
        if (!file.Has($"CLASSES{suffix}"))
        {
            return smooth;
        }

        (StoredTable classes, StoredTable packed) = (file[$"CLASSES{suffix}"], file[$"LABELS{suffix}"]);
        byte[] labels = Unpack(packed.Numbers("PACKED"));
        ClassMixture? mixture = file.Has($"BLEND{suffix}")
            ? new(Field(file[$"WINDOWS{suffix}"], band), file[$"BLEND{suffix}"].Numbers("FRACTION", limit: MaxWeight))
            : null;
        int known = Math.Min(classes.RowCount, mixture?.Fractions.Length ?? int.MaxValue);
        return HealpixGrid.NsideOf(labels.Length) is int nside && int.IsPow2(nside) && labels.Max() < known
            ? ClassWeights.Of(smooth, labels, Weights(classes, band), mixture)
            : throw packed.Invalid("PACKED");
    }

    private static double[] Pack(byte[] labels) =>
        [.. labels.Chunk(LabelsPerRow).Select(row => (double)BitConverter.ToInt64([.. row, 0, 0]))];

    private static byte[] Unpack(double[] rows)
    {
        byte[] labels = new byte[LabelsPerRow * rows.Length];
        for (int i = 0; i < labels.Length; i++)
        {
            labels[i] = (byte)((long)rows[i / LabelsPerRow] >> (8 * (i % LabelsPerRow)));
        }

        return labels;
    }

    private static WeightField Field(StoredTable table, ChannelBand band) => table.RowCount == 1
        ? WeightField.Uniform(Weights(table, band))
        : new BlendedWeights(
            HealpixGrid.NsideOf(table.RowCount) ?? throw table.Invalid("WEIGHT"), band.Channels.Count, Weights(table, band));

    public static double[] Weights(StoredTable table, ChannelBand band) =>
        table.Numbers("WEIGHT", band.Channels.Count) is var weights && weights.All(weight => Math.Abs(weight) < MaxWeight)
            ? weights
            : throw table.Invalid("WEIGHT");
}
