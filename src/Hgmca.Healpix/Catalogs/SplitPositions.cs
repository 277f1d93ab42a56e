using System.Globalization;

namespace Hgmca.Healpix;

/// <summary>Joins the columns RAh, RAm, RAs and DE-, DEd, DEm, DEs, in which the CDS and the journals store a position.</summary>
internal static class SplitPositions
{
    /// <summary>Columns RA and DEC of sexagesimal text, or none if the table has no such parts or needs none.</summary>
    public static CatalogColumn[] Joined(CatalogColumn[] columns)
    {
        if (Named("RAh") is not { } hours || Named("RAm") is null || Named("DEd") is not { } degrees || Named("DEm") is null
            || Named("DE-") is not { } sign || PositionColumns.AreNamedEquatorial(columns))
        {
            return [];
        }

        CatalogColumn?[] ra = [hours, Named("RAm"), Named("RAs")], dec = [degrees, Named("DEm"), Named("DEs")];
        return
        [
            hours with { Name = "RA", Unit = "h", Ucd = null, Numbers = null, TextAt = row => Join(ra, row) },
            degrees with
            {
                Name = "DEC", Unit = "deg", Ucd = null, Numbers = null, TextAt = row => TextOf(sign, row) + Join(dec, row),
            },
        ];

        CatalogColumn? Named(string name) =>
            Array.Find(columns, column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
    }

    // A coarse position has no seconds.
    private static string Join(CatalogColumn?[] parts, int row) =>
        string.Join(':', parts.Select(part => TextOf(part, row))).TrimEnd(':');

    private static string TextOf(CatalogColumn? part, int row) => part?.Numbers?[row] is double value
        ? double.IsNaN(value) ? "" : value.ToString("0.#########", CultureInfo.InvariantCulture)
        : part?.TextAt?.Invoke(row) ?? "";
}
