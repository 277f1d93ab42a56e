namespace Hgmca.Healpix;

/// <summary>Writes a map as a FITS binary table with one pixel in each row.</summary>
internal static class FitsMapWriter
{
    public static void Write(HealpixMap map, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        double[] values = map.Storage;
        var column = new OutputColumn(
            options.ColumnName, options.RealType, i => double.IsNaN(values[i]) ? HealpixMap.Unseen : values[i], map.Unit);
        FitsCard?[] cards =
        [
            new("PIXTYPE", "HEALPIX", ""),
            new("ORDERING", map.Ordering == PixelOrdering.Ring ? "RING" : "NESTED", ""),
            new("NSIDE", map.Nside, ""),
            HealpixKeywords.CardOf(map.Frame),
            new("FIRSTPIX", 0, ""),
            new("LASTPIX", values.Length - 1, ""),
            new("INDXSCHM", "IMPLICIT", ""),
            new("OBJECT", "FULLSKY", ""),
            new("BAD_DATA", HealpixMap.Unseen, "marks a missing pixel"),
        ];
        FitsOutput.Write(path, options.Overwrite, [], [new("MAP", values.Length, [column], cards, options)], cancellation);
    }
}
