namespace Hgmca.Healpix;

/// <summary>Writes a map, or the Stokes maps, as a FITS binary table with one pixel in each row.</summary>
internal static class FitsMapWriter
{
    public static void Write(HealpixMap[] maps, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        (HealpixMap map, bool isPolarized) = (maps[^1], maps.Length > 1);
        string[] names = isPolarized ? [options.ColumnName, "Q_POLARISATION", "U_POLARISATION"] : [options.ColumnName];
        OutputColumn[] columns = [.. maps.Zip(
            names[^maps.Length..], (part, name) => OutputColumn.OfPixels(name, options.RealType, part.Storage, part.Unit))];
        FitsCard?[] cards =
        [
            new("PIXTYPE", "HEALPIX", ""),
            new("ORDERING", map.Ordering == PixelOrdering.Ring ? "RING" : "NESTED", ""),
            new("NSIDE", map.Nside, ""),
            HealpixKeywords.CardOf(maps.Max(part => part.Frame)),
            new("FIRSTPIX", 0, ""),
            new("LASTPIX", map.Values.Length - 1, ""),
            new("INDXSCHM", "IMPLICIT", ""),
            new("OBJECT", "FULLSKY", ""),
            new("BAD_DATA", HealpixMap.Unseen, "marks a missing pixel"),
            isPolarized ? new("POLAR", true, "") : null,
            isPolarized ? HealpixKeywords.ConventionCard : null,
            MapKinds.CardOf(map.Kind) is { } kind && options.Cards.All(card => card.Keyword != kind.Keyword) ? kind : null,
        ];
        FitsOutput.Write(path, options.Overwrite, [], [new("MAP", map.Values.Length, columns, cards, options)], cancellation);
    }
}
