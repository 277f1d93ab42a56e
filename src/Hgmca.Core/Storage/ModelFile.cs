namespace Hgmca.Core;

/// <summary>The file of a model of any method. docs/reference/formats.md has the layout.</summary>
internal static class ModelFile
{
    public const string Kind = "model", PolarizedKind = "polarized model";

    public const int Version = 6;

    public static StoredTable[] Encode(SeparationModel model) =>
    [
        StoredTable.Row(
            "MODEL", ("BANDS", model.Bands.Count), ("NOTES", model.Record.Notes.Count),
            ("PLAIN", model.GetType() == typeof(SeparationModel) ? 1 : 0), ("PUREB", model.Record.PurifiesB ? 1 : 0)),
        .. SkyTables.Encode(model.Record.Sky, model.Record.Frame),
        .. CalibrationTables.Encode(model.Record.LowMultipoles),
        .. StageTables.Encode(model.Stages),
        .. SedTables.Encode(model.Record.SedVariation),
        .. model.Record.Powers is { } powers ? [powers.Encode()] : (StoredTable[])[],
        .. model.Bands.Select((band, i) => BandTables.Encode(band, i + 1, model.ChannelCount)),
        .. model.Encode(),
        .. NoteTables.Encode(model.Record.Notes),
    ];

    public static SeparationModel Decode(StoredFile file)
    {
        ((SkyDescription sky, CoordinateFrame frame), StoredTable counts) = (SkyTables.Decode(file), file["MODEL"]);
        ChannelBand[] bands =
            [.. Enumerable.Range(1, counts.Integer("BANDS", 1, file.Tables.Count))
                .Select(number => BandTables.Decode(file, number, sky))];
        if (bands.Any(band => band.Lmax > bands[^1].Lmax)
            || sky.Resolution.Regions.Any(region =>
                sky.Footprints?.ParentOf(region.Index) is null && bands.All(band => band.Region != region.Index)))
        {
            throw new InvalidDataException("its bands are out of order");
        }

        SkyField field = Enum.TryParse(Text(FitRecord.FieldKeyword), out SkyField stated) ? stated : SkyField.T;
        LowMultipoleRule? low = CalibrationTables.DecodeLowMultipoles(file, sky.Maps.Count);
        var stages = new StageChain(
            [.. StageTables.Decode(file, sky, bands[0], parts: field == SkyField.T ? 1 : 2)], bands[^1].Lmax,
            low is null ? HoleFilling.Plain : HoleFilling.AboutDipole);
        var record = new FitRecord(Text(FitRecord.MethodKeyword) ?? "", sky, frame, stages, file.Cards)
        {
            SedVariation = field == SkyField.T ? null : SedTables.Decode(file, sky.Maps.Count),
            Field = field,
            Preserved = Text(FitRecord.PreservedKeyword) ?? EmissionSpectrum.Cmb.Name,
            Unit = Text(FitRecord.UnitKeyword),
            Notes = counts.Has("NOTES")
                ? [.. NoteTables.Decode(file, counts.Integer("NOTES", 0, file.Tables.Count))]
                : NoteLists.FromCards(file.Cards).Concat(sky.Notes).Once(),
            LowMultipoles = low,
            PurifiesB = counts.Has("PUREB") && counts.Integer("PUREB", 0, 1) == 1,
            Powers = ChannelPowers.Decode(file, sky.Maps.Count),
        };

        // A caller's method is its weights alone, so reading it needs none of their code.
        return counts.Has("PLAIN") && counts.Integer("PLAIN", 0, 1) == 1
            ? new(record, WeightTables.DecodeAll(file, sky.Nside, bands))
            : SeparationMethods.BuiltIn(record.Method)?.DecodeModel(file, record, bands)
                ?? throw new InvalidDataException(
                    $"its method '{PrintableText.Shorten(record.Method)}' is unknown to this release");

        string? Text(string keyword) => file.Cards.FirstOrDefault(card => card.Keyword == keyword)?.Value;
    }
}
