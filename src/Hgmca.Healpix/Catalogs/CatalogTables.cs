namespace Hgmca.Healpix;

/// <summary>Finds the table of a catalogue in a file of any format, which is told from its contents.</summary>
internal static class CatalogTables
{
    // An archive's answer spells out every column, and so is far larger than a beam or a spectrum.
    private const int MaxMegabytes = InputFile.MaxTextBytes >> 20;

    /// <exception cref="InvalidInputException">The file is absent or damaged, or has no such table.</exception>
    public static CatalogTable Read(string path, CatalogReadOptions options, CancellationToken cancellation)
    {
        if (FitsInput.IsFits(path))
        {
            return FitsCatalog.Read(path, options, cancellation);
        }

        using (StreamReader text = InputFile.OpenText(path, MaxMegabytes))
        {
            if (VoTableCatalog.Recognizes(text))
            {
                return VoTableCatalog.Read(path, text, options, cancellation);
            }
        }

        string[] lines = [.. InputFile.EachLine(path, MaxMegabytes).Select(Kept)];
        return IpacCatalog.Recognizes(lines)
            ? IpacCatalog.Read(path, lines, cancellation)
            : TextCatalog.Read(path, lines, options, cancellation);

        static string Kept(string line, int index)
        {
            MemoryBudget.RequireRoomAfter(index);
            return line;
        }
    }

    /// <summary>The table that a user chose, or else the first with sources, with a warning if others have some too.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public static CatalogTable Choose(string path, CatalogTable[] tables, CatalogReadOptions options)
    {
        if (tables.Length == 0)
        {
            throw new InvalidInputException($"{path}: it has no table that could be a catalogue. Check the path, or the query.");
        }

        if (options.Extension is { } choice)
        {
            return Array.Find(tables, table => FitsTable.IsChosen(choice, table.Place.Name, table.Place.Number))
                ?? throw new InvalidInputException($"{path}: it has no table '{choice}'. Choose from: {List(tables)}.");
        }

        CatalogTable[] placed = Array.FindAll(tables, table => PositionColumns.AreIn(table, options));
        CatalogTable[] filled = Array.FindAll(placed, table => table.RowCount > 0);
        CatalogTable first = filled.Concat(placed).Concat(tables).First();
        if (filled.Length > 1)
        {
            first.Warnings.Add($"{path}: its tables {List(filled)} all have positions, and only the first is read. "
                + "Choose one (`CatalogReadOptions.Extension`).");
        }

        return first;

        static string List(CatalogTable[] listed) =>
            string.Join(", ", listed.Select(table => $"{table.Place.Number} {PrintableText.Shorten(table.Place.Name)}".Trim()));
    }
}
