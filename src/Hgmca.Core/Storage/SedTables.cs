namespace Hgmca.Core;

/// <summary>The tables of a model file that hold a <see cref="SedVariation"/>.</summary>
internal static class SedTables
{
    // No fit gives numbers near this, and larger ones could overflow.
    private const double MaxValue = 1e30;

    // Far more than dust and synchrotron have. Each costs two maps.
    private const int MaxParameters = 8;

    public static StoredTable[] Encode(SedVariation? variation) => variation is null ? [] :
    [
        new(
            "SEDS", variation.Slopes.RowCount, ("AMPLITUDE", variation.AmplitudeWeights.ToRowMajorArray()),
            ("SLOPE", variation.Slopes.ToRowMajorArray())),
        new("SEDWINDOW", variation.Window.Length, ("FILTER", variation.Window)),
        new("SEDINDICES", variation.Departures.CellCount, ("DEPARTURE", variation.Departures.Values)),
    ];

    public static SedVariation? Decode(StoredFile file, int channels)
    {
        if (!file.Has("SEDS"))
        {
            return null;
        }

        (StoredTable seds, StoredTable window, StoredTable indices) = (file["SEDS"], file["SEDWINDOW"], file["SEDINDICES"]);
        int parameters = seds.RowCount is > 0 and <= MaxParameters ? seds.RowCount : throw seds.Invalid("SLOPE");
        int nside = HealpixGrid.NsideOf(indices.RowCount) ?? throw indices.Invalid("DEPARTURE");
        return new(
            window.RowCount is > 0 and <= SedTuning.MomentLmax + 1
                ? window.Numbers("FILTER", limit: MaxValue)
                : throw window.Invalid("FILTER"),
            Rows("AMPLITUDE"), Rows("SLOPE"), new(nside, parameters, indices.Numbers("DEPARTURE", parameters, MaxValue)));

        Matrix<double> Rows(string column) =>
            CreateMatrix.Dense(channels, parameters, seds.Numbers(column, channels, MaxValue)).Transpose();
    }
}
