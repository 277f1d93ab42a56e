using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>The tables of a model file that hold the channels' responses, and the rule for the monopole and the dipole.</summary>
internal static class CalibrationTables
{
    // No fit gives responses or weights beyond this factor, and such ones could overflow.
    private const double MostFactor = 1e30;

    public static IEnumerable<StoredTable> Encode(FitRecord record)
    {
        if (record.LowMultipoles is { } low)
        {
            yield return new(
                "LOWL", 1, [("REMOVE", [(int)low.Removal]), .. low.Weights is null ? [] : new[] { ("WEIGHT", low.Weights) }]);
        }

        if (record.LowMultipoles?.Fitted is { } fitted)
        {
            Complex[] values = [.. fitted.SelectMany(channel => channel.Storage)];
            yield return new(
                "LOWL_SKY",
                fitted.Length,
                ("REAL", Array.ConvertAll(values, value => value.Real)),
                ("IMAG", Array.ConvertAll(values, value => value.Imaginary)));
        }

        if (record.Calibration is { } calibration)
        {
            yield return new(
                "CALIBRATION",
                1,
                ("SIGNIFICANT", [calibration.IsSignificant ? 1 : 0]),
                ("APPLIED", [calibration.IsApplied ? 1 : 0]),
                ("MEASURED", [.. calibration.Responses.Select(response => response.IsMeasured ? 1.0 : 0)]));
            foreach ((int i, ChannelResponse response) in calibration.Responses.Index())
            {
                yield return new(
                    $"RESPONSE{i + 1}", response.Values.Length, ("RESPONSE", response.Values), ("ERROR", response.Errors));
            }
        }
    }

    /// <summary>The record with whichever of these the file has. Files before version 4 have neither.</summary>
    public static FitRecord Decode(StoredFile file, FitRecord record) => record with
    {
        LowMultipoles = file.Has("LOWL") ? DecodeLow(file, record.Sky.Maps.Count) : null,
        Calibration = file.Has("CALIBRATION") ? DecodeResponses(file, file["CALIBRATION"], record.Sky.Maps.Count) : null,
    };

    private static LowMultipoleRule DecodeLow(StoredFile file, int channels)
    {
        StoredTable table = file["LOWL"];
        return new(
            table.Columns.Length == 1 ? null : Bounded(table, "WEIGHT", channels),
            (LowMultipoleRemoval)table.Integer("REMOVE", 0, (int)LowMultipoleRemoval.Dipole))
        {
            Fitted = !file.Has("LOWL_SKY") ? null
                : file["LOWL_SKY"].RowCount == channels ? [.. file["LOWL_SKY"].Rows().Select(DecodeFitted)]
                : throw file["LOWL_SKY"].Invalid("REAL"),
        };
    }

    private static HarmonicCoefficients DecodeFitted(StoredTable row)
    {
        int count = HarmonicCoefficients.CountFor(LowMultipoleRule.Quadrupole);
        Complex[] values = [.. Bounded(row, "REAL", count).Zip(Bounded(row, "IMAG", count), (re, im) => new Complex(re, im))];
        return new(values, LowMultipoleRule.Quadrupole, unit: null, CoordinateFrame.Unknown);
    }

    private static double[] Bounded(StoredTable table, string column, int count) =>
        table.RowCount == 1 ? table.Numbers(column, count, MostFactor) : throw table.Invalid(column);

    private static ChannelCalibration DecodeResponses(StoredFile file, StoredTable table, int channels) => new(
        [.. table.Integers("MEASURED", 0, 1, channels)
            .Select((measured, i) => DecodeResponse(file[$"RESPONSE{i + 1}"], measured == 1))],
        table.Integer("SIGNIFICANT", 0, 1) == 1,
        table.Integer("APPLIED", 0, 1) == 1);

    private static ChannelResponse DecodeResponse(StoredTable table, bool isMeasured) =>
        table.Numbers("RESPONSE") is { Length: > 0 } values
        && values.All(value => Math.Abs(value) is > 1 / MostFactor and < MostFactor)
            ? new(values, table.Numbers("ERROR"), isMeasured)
            : throw table.Invalid("RESPONSE");
}
