using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The tables of a model file that hold its fitted stages, and their order.</summary>
internal static class StageTables
{
    // No fit gives factors or coefficients near this, and larger ones could overflow.
    private const double MaxValue = 1e100;

    private enum Kind
    {
        Calibration,
        Sources,
        Filter,
        Deprojection,
        Continuation,
    }

    /// <exception cref="InvalidInputException">A stage is a caller's class.</exception>
    public static IEnumerable<StoredTable> Encode(IReadOnlyList<FittedStage> stages)
    {
        (Kind Kind, IEnumerable<StoredTable> Tables)[] encoded = [.. stages.Select((stage, i) => Encode(stage, $"STAGE{i + 1}"))];
        StoredTable list = StoredTable.Of("STAGES", encoded, ("KIND", stage => (int)stage.Kind));
        return stages.Count == 0 ? [] : [list, .. encoded.SelectMany(stage => stage.Tables)];
    }

    /// <summary>Before format 5 there is no list, and calibration comes before compact sources.</summary>
    public static FittedStage[] Decode(StoredFile file, SkyDescription sky, ChannelBand first, int parts)
    {
        IEnumerable<Kind> kinds = file.Has("STAGES")
            ? file["STAGES"].Integers("KIND", 0, (int)Kind.Continuation).Cast<Kind>()
            : new[] { Kind.Calibration, Kind.Sources }
                .Where(kind => file.Has(kind == Kind.Sources ? SourceTables.Sources : "CALIBRATION"));
        return [.. kinds.Select((kind, i) => kind switch
        {
            Kind.Calibration => CalibrationTables.Decode(file, sky.Maps.Count),
            Kind.Sources when parts == 1 => SourceTables.Decode(file, sky, first),
            Kind.Filter => FittedStage.Filter(
                sky.Maps.Select((_, channel) => file[$"STAGE{i + 1}_{channel + 1}"].Numbers("FACTOR", limit: MaxValue))),
            Kind.Deprojection => FittedStage.Deprojection(DecodeSets(file[$"STAGE{i + 1}"]).Chunk(parts)),
            Kind.Continuation when sky.Footprints is not null => FootprintTables.DecodeContinuation(file, sky, parts),
            _ => throw new InvalidDataException("its stages do not suit its field"),
        })];
    }

    /// <summary>Coefficients of one band limit, a set in each row.</summary>
    public static StoredTable EncodeSets(string name, HarmonicCoefficients[] sets) => new(
        name,
        sets.Length,
        ("REAL", [.. sets.SelectMany(set => set.Storage, (_, value) => value.Real)]),
        ("IMAG", [.. sets.SelectMany(set => set.Storage, (_, value) => value.Imaginary)]));

    public static HarmonicCoefficients[] DecodeSets(StoredTable table) => [.. table.Rows().Select(row =>
    {
        int lmax = (int)Math.Max(0, Math.Sqrt(2 * row.Columns[0].Values.Length) - 1), count = HarmonicCoefficients.CountFor(lmax);
        Complex[] values =
            [.. row.Numbers("REAL", count, MaxValue).Zip(row.Numbers("IMAG", count, MaxValue), (re, im) => new Complex(re, im))];
        return new HarmonicCoefficients(values, lmax, unit: null, CoordinateFrame.Unknown);
    })];

    private static (Kind, IEnumerable<StoredTable>) Encode(FittedStage stage, string name) => stage switch
    {
        ChannelCalibration calibration => (Kind.Calibration, CalibrationTables.Encode(calibration)),
        SourceSubtraction sources => (Kind.Sources, SourceTables.Encode(sources)),
        FootprintContinuation continuation => (Kind.Continuation, FootprintTables.Encode(continuation)),
        ChannelFilter filter =>
            (Kind.Filter, filter.Factors.Select(
                (factors, i) => new StoredTable($"{name}_{i + 1}", factors.Length, ("FACTOR", factors)))),
        TemplateDeprojection deprojection => (Kind.Deprojection, [EncodeSets(name, deprojection.Sets)]),
        _ => throw new InvalidInputException(
            $"A file cannot hold the stage {stage.GetType().Name}, which is code. Let it give FittedStage.Filter or "
                + "FittedStage.Deprojection."),
    };
}
