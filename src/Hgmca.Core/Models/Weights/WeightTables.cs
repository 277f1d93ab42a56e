namespace Hgmca.Core;

/// <summary>The tables of a model file that hold channel weights.</summary>
internal static class WeightTables
{
    // No fit gives weights near this, and larger ones could overflow.
    private const double MostWeight = 1e30;

    /// <summary>
    /// The weights of each scale of a band: one row if they are uniform, and otherwise one for each RING pixel.
    /// </summary>
    public static IEnumerable<StoredTable> EncodeFields(IReadOnlyList<WeightField> fields, int number) =>
        fields.Select((field, j) => new StoredTable($"WEIGHTS{number}_{j + 1}", field.CellCount, ("WEIGHT", field.Values)));

    public static WeightField[] DecodeFields(StoredFile file, int number, PatchLayout layout) =>
        [.. layout.Scales.Select((_, j) => Field(file[$"WEIGHTS{number}_{j + 1}"], layout.Band))];

    private static WeightField Field(StoredTable table, ChannelBand band) => table.RowCount == 1
        ? WeightField.Uniform(Weights(table, band))
        : new BlendedWeights(
            HealpixGrid.NsideOf(table.RowCount) ?? throw table.Invalid("WEIGHT"), band.Channels.Count, Weights(table, band));

    public static double[] Weights(StoredTable table, ChannelBand band) =>
        table.Numbers("WEIGHT", band.Channels.Count) is var weights && weights.All(weight => Math.Abs(weight) < MostWeight)
            ? weights
            : throw table.Invalid("WEIGHT");
}
