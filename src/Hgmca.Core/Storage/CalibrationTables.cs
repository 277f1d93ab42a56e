namespace Hgmca.Core;

/// <summary>The tables of a model file that hold the channels' responses, and the rule for the monopole and the dipole.</summary>
internal static class CalibrationTables
{
    // No fit gives responses or weights beyond this factor, and such ones could overflow.
    private const double MaxFactor = 1e30;

    public static IEnumerable<StoredTable> Encode(ChannelCalibration calibration) =>
    [
        new(
            "CALIBRATION",
            1,
            ("SIGNIFICANT", [calibration.IsSignificant ? 1 : 0]),
            ("APPLIED", [calibration.IsApplied ? 1 : 0]),
            ("MEASURED", [.. calibration.Responses.Select(response => response.IsMeasured ? 1.0 : 0)])),
        .. calibration.Responses.Select((response, i) =>
            new StoredTable(
                $"RESPONSE{i + 1}", response.Values.Length, ("RESPONSE", response.Values), ("ERROR", response.Errors))),
        .. calibration.Angles is not { } angles ? [] : new StoredTable[]
        {
            new(
                "ANGLES", 1, ("SIGNIFICANT", [angles.AreSignificant ? 1 : 0]), ("APPLIED", [angles.AreApplied ? 1 : 0]),
                ("ANGLE", [.. angles.Values.Select(angle => angle.Radians)]),
                ("ERROR", [.. angles.Errors.Select(angle => angle.Radians)])),
        },
    ];

    public static IEnumerable<StoredTable> Encode(LowMultipoleRule? low) => low is null ? [] :
    [
        new("LOWL", 1, [("REMOVE", [(int)low.Removal]), .. low.Weights is null ? [] : new[] { ("WEIGHT", low.Weights) }]),
        .. low.Fitted is null ? [] : new[] { StageTables.EncodeSets("LOWL_SKY", low.Fitted) },
    ];

    public static ChannelCalibration Decode(StoredFile file, int channels) => new(
        [.. file["CALIBRATION"].Integers("MEASURED", 0, 1, channels)
            .Select((measured, i) => DecodeResponse(file[$"RESPONSE{i + 1}"], measured == 1))],
        file["CALIBRATION"].Integer("SIGNIFICANT", 0, 1) == 1,
        file["CALIBRATION"].Integer("APPLIED", 0, 1) == 1,
        !file.Has("ANGLES") ? null : file["ANGLES"] is { RowCount: 1 } table
            ? new(
                table.Numbers("ANGLE", channels, MaxFactor), table.Numbers("ERROR", channels, MaxFactor),
                table.Integer("SIGNIFICANT", 0, 1) == 1, table.Integer("APPLIED", 0, 1) == 1)
            : throw file["ANGLES"].Invalid("ANGLE"));

    /// <summary>Null for E and B, and before format 4.</summary>
    public static LowMultipoleRule? DecodeLowMultipoles(StoredFile file, int channels)
    {
        if (!file.Has("LOWL"))
        {
            return null;
        }

        StoredTable table = file["LOWL"].RowCount == 1 ? file["LOWL"] : throw file["LOWL"].Invalid("REMOVE");
        HarmonicCoefficients[]? fitted = file.Has("LOWL_SKY") ? StageTables.DecodeSets(file["LOWL_SKY"]) : null;
        return fitted is null || (fitted.Length == channels && fitted[0].Lmax == LowMultipoleRule.Quadrupole)
            ? new(
                table.Columns.Length == 1 ? null : table.Numbers("WEIGHT", channels, MaxFactor),
                (LowMultipoleRemoval)table.Integer("REMOVE", 0, (int)LowMultipoleRemoval.Dipole))
            { Fitted = fitted }
            : throw file["LOWL_SKY"].Invalid("REAL");
    }

    private static ChannelResponse DecodeResponse(StoredTable table, bool isMeasured) =>
        table.Numbers("RESPONSE") is { Length: > 0 } values
        && values.All(value => Math.Abs(value) is > 1 / MaxFactor and < MaxFactor)
            ? new(values, table.Numbers("ERROR"), isMeasured)
            : throw table.Invalid("RESPONSE");
}
