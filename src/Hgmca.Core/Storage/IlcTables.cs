namespace Hgmca.Core;

/// <summary>The tables of a model file that hold the weights of an ILC, or HGMCA's for the CMB.</summary>
internal static class IlcTables
{
    // No fit gives weights near this, and larger ones could overflow.
    private const double MostWeight = 1e30;

    public static StoredTable[] Encode(IlcModel model) =>
    [
        StoredTable.Row("ILC", ("LIMITED", model.Lmax is null ? 0 : 1)),
        .. model.Bands.Select((band, i) => new StoredTable($"WEIGHTS{i + 1}", 1, ("WEIGHT", band.Select(model.WeightsIn(i))))),
    ];

    public static IlcModel DecodePlain(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        bool canAddPixels = record.Sky.Resolution.IsUniform && bands[0].Channels.Count == record.Sky.Maps.Count
            && record.Calibration is not { IsApplied: true };
        bool isLimited = file["ILC"].Integer("LIMITED", canAddPixels ? 0 : 1, 1) == 1;
        return new(record, bands, [.. bands.Select((band, i) => Weights(file[$"WEIGHTS{i + 1}"], band))], isLimited);
    }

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

    private static double[] Weights(StoredTable table, ChannelBand band) =>
        table.Numbers("WEIGHT", band.Channels.Count) is var weights && weights.All(weight => Math.Abs(weight) < MostWeight)
            ? weights
            : throw table.Invalid("WEIGHT");
}
