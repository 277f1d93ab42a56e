namespace Hgmca.Core;

/// <summary>The file of a model of any built-in method. docs/reference/formats.md has the layout.</summary>
internal static class ModelFile
{
    public const string Kind = "model", PolarizedKind = "polarized model";

    public const int Version = 4;

    public static StoredTable[] Encode(SeparationModel model) =>
    [
        StoredTable.Row("MODEL", ("BANDS", model.Bands.Count)),
        .. SkyTables.Encode(model.Record.Sky, model.Record.Frame),
        .. CalibrationTables.Encode(model.Record),
        .. SourceTables.Encode(model.Record.Sources),
        .. model.Record.Powers is { } powers ? [powers.Encode()] : (StoredTable[])[],
        .. model.Bands.Select((band, i) => BandTables.Encode(band, i + 1, model.ChannelCount)),
        .. model.Encode(),
    ];

    public static SeparationModel Decode(StoredFile file)
    {
        (SkyDescription sky, CoordinateFrame frame) = SkyTables.Decode(file);
        string method = file.Cards.FirstOrDefault(card => card.Keyword == FitRecord.MethodKeyword)?.Value ?? "";
        FitRecord record = CalibrationTables.Decode(file, new(method, sky, frame, file.Cards));
        int count = file["MODEL"].Integer("BANDS", 1, sky.Maps.Count);
        ChannelBand[] bands = [.. Enumerable.Range(1, count).Select(number => BandTables.Decode(file, number, sky))];
        record = record with
        {
            Sources = SourceTables.Decode(file, sky, bands[0]),
            Powers = ChannelPowers.Decode(file, sky.Maps.Count)
        };
        return bands.Any(band => band.Lmax > bands[^1].Lmax)
            ? throw new InvalidDataException("its bands are out of order")
            : SeparationMethods.Find(method)?.DecodeModel(file, record, bands)
                ?? throw new InvalidDataException($"its method '{PrintableText.Shorten(method)}' is unknown to this release");
    }
}
