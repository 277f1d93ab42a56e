namespace Hgmca.Core;

/// <summary>The file of a model of any built-in method. docs/formats.md has the layout.</summary>
internal static class ModelFile
{
    public const string Kind = "model";

    public const int Version = 4;

    public static void Write(SeparationModel model, string path, FitsWriteOptions options, CancellationToken cancellation) =>
        new StoredFile([.. model.Provenance, .. options.Cards], Encode(model))
            .Write(path, Kind, Version, options.Overwrite, cancellation);

    public static SeparationModel Read(string path, CancellationToken cancellation) =>
        StoredFile.Read(path, Kind, Version, Decode, cancellation);

    public static StoredTable[] Encode(SeparationModel model)
    {
        StoredTable[] own = model switch
        {
            MixingModel mixing => [.. mixing.Parts.SelectMany((part, i) => MixingTables.Encode(part, i + 1))],
            ScaleIlcModel => [.. model.WeightsByBand.SelectMany(
                (band, i) => IlcTables.EncodeFields(band.Fields, i + 1).Prepend(BandTables.EncodeScales(band.Layout, i + 1)))],
            _ => IlcTables.Encode((IlcModel)model),
        };
        return
        [
            StoredTable.Row("MODEL", ("BANDS", model.Bands.Count)),
            .. SkyTables.Encode(model.Record.Sky, model.Record.Frame),
            .. CalibrationTables.Encode(model.Record),
            .. model.Bands.Select((band, i) => BandTables.Encode(band, i + 1, model.ChannelCount)),
            .. own,
        ];
    }

    public static SeparationModel Decode(StoredFile file)
    {
        (SkyDescription sky, CoordinateFrame frame) = SkyTables.Decode(file);
        string method = file.Cards.FirstOrDefault(card => card.Keyword == FitRecord.MethodKeyword)?.Value ?? "";
        FitRecord record = CalibrationTables.Decode(file, new(method, sky, frame, file.Cards));
        int count = file["MODEL"].Integer("BANDS", 1, sky.Maps.Count);
        ChannelBand[] bands = [.. Enumerable.Range(1, count).Select(number => BandTables.Decode(file, number, sky))];
        if (bands.Any(band => band.Lmax > bands[^1].Lmax))
        {
            throw new InvalidDataException("its bands are out of order");
        }

        IEnumerable<PatchLayout> layouts = bands.Select((band, i) => BandTables.DecodeScales(file, i + 1, band, sky.Nside));
        return method switch
        {
            HgmcaSolver.Method or GmcaSolver.Method or FastGmcaSolver.Method or LgmcaSolver.Method =>
                MixingModel.Create(record, [.. layouts.Select((layout, i) => MixingTables.Decode(file, i + 1, layout))]),
            WaveletIlcSolver.Method or HarmonicIlcSolver.Method or NeedletIlcSolver.Method or HierarchicalIlcSolver.Method =>
                new ScaleIlcModel(
                    record,
                    [.. layouts.Select((layout, i) => new BandWeights(layout, IlcTables.DecodeFields(file, i + 1, layout)))]),
            IlcSolver.Method => IlcTables.DecodePlain(file, record, bands),
            _ => throw new InvalidDataException($"its method '{PrintableText.Shorten(method)}' is unknown to this release"),
        };
    }
}
