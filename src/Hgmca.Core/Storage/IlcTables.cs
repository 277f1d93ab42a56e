namespace Hgmca.Core;

/// <summary>The tables of a model file that hold the weights of an ILC.</summary>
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
        bool canAddPixels = record.Sky.Resolution.IsUniform && bands[0].Channels.Count == record.Sky.Maps.Count;
        bool isLimited = file["ILC"].Integer("LIMITED", canAddPixels ? 0 : 1, 1) == 1;
        return new(record, bands, [.. bands.Select((band, i) => Weights(file[$"WEIGHTS{i + 1}"], band))], isLimited);
    }

    public static StoredTable[] Encode(WaveletIlcModel model) =>
    [
        StoredTable.Row("WAVILC", ("WINDOW", model.Window.Radians)),
        .. model.Parts.Select((part, i) => BandTables.EncodeScales(part.Layout, i + 1)),
        .. model.Parts.SelectMany((part, i) => part.Weights.Select(
            (field, j) => new StoredTable($"WEIGHTS{i + 1}_{j + 1}", 12 * field.Nside * field.Nside, ("WEIGHT", field.Values)))),
    ];

    public static WaveletIlcModel DecodeWavelet(StoredFile file, FitRecord record, PatchLayout[] layouts) => new(
        record,
        [
            .. layouts.Select((layout, i) => new WaveletIlcBand(
                layout, [.. layout.Scales.Select((_, j) => Field(file[$"WEIGHTS{i + 1}_{j + 1}"], layout.Band))])),
        ],
        Angle.FromRadians(file["WAVILC"].Number("WINDOW")));

    private static WeightField Field(StoredTable table, ChannelBand band) =>
        new(HealpixGrid.NsideOf(table.RowCount) ?? throw table.Invalid("WEIGHT"), band.Channels.Count, Weights(table, band));

    private static double[] Weights(StoredTable table, ChannelBand band) =>
        table.Numbers("WEIGHT", band.Channels.Count) is var weights && weights.All(weight => Math.Abs(weight) < MostWeight)
            ? weights
            : throw table.Invalid("WEIGHT");
}
