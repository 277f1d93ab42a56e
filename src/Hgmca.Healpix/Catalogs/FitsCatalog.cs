using System.Text;

namespace Hgmca.Healpix;

/// <summary>Reads a catalogue from a binary or an ASCII table of FITS.</summary>
internal static class FitsCatalog
{
    // Refuses a damaged header, or a table that is no catalogue, before its columns are allocated.
    private const int MaxRows = 1 << 26;

    // Wider text is a remark, which would only take memory.
    private const int MaxTextWidth = 80;

    /// <exception cref="InvalidInputException">The file is damaged, or has no such table.</exception>
    public static CatalogTable Read(string path, CatalogReadOptions options, CancellationToken cancellation)
    {
        CatalogTable[] headers =
        [
            .. from unit in FitsUnit.AllIn(path, cancellation)
               where unit.IsTable && (options.Extension is not null || unit.Header.Text("ORDERING") is null)
               select new CatalogTable(path, ColumnsIn(unit), (int)Math.Min(unit.Header.Count("NAXIS2") ?? 0, int.MaxValue))
               {
                   Place = (unit.Number, unit.Name),
               },
        ];
        CatalogTable chosen = CatalogTables.Choose(path, headers, options);

        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        for (int skipped = 1; skipped < chosen.Place.Number; skipped++)
        {
            input.NextHeader();
        }

        var table = new FitsTable(input, input.NextHeader()!);
        CatalogColumn[] columns = WithValues(path, table, chosen.Columns);
        return new(path, columns, chosen.RowCount)
        {
            System = StatedSystem.OfKeywords(keyword => table.Header.Text(keyword) ?? primary.Text(keyword)),
            Warnings = [.. chosen.Warnings, .. input.Finish()],
        };
    }

    private static CatalogColumn[] ColumnsIn(FitsUnit unit)
    {
        FitsHeader header = unit.Header;
        var astropy = AstropyHeader.OfFits(header);
        return [.. unit.ColumnTitles.Select((name, i) => ColumnAt(name, i + 1)).Select(bare => astropy?.Describe(bare) ?? bare)];

        CatalogColumn ColumnAt(string name, int number) =>
            new(PrintableText.FromAscii(name), PrintableText.FromAscii(header.Text($"TUNIT{number}") ?? ""))
            {
                Ucd = header.Text($"TUCD{number}") ?? header.Text($"TBUCD{number}"),
                Description = $"{header.Text($"TCOMM{number}")} {header.CommentOf($"TTYPE{number}")}",
            };
    }

    private static CatalogColumn[] WithValues(string path, FitsTable table, CatalogColumn[] described)
    {
        FitsColumn[] numeric = [.. table.Columns.Where(column => column.IsNumeric && column.Repeat == 1)];
        FitsColumn[] textual = [.. table.Columns.Where(column => column.IsText && column.Length is > 0 and <= MaxTextWidth)];
        int textWidth = (int)textual.Sum(column => column.Length);
        if (table.RowCount > MaxRows || table.RowCount * textWidth > Array.MaxLength)
        {
            throw new InvalidInputException($"{path}: its {table.RowCount} rows are too many. {InputFile.TrimRemedy}.");
        }

        double bytes = (double)table.RowCount * (numeric.Length * sizeof(double) + textWidth);
        MemoryBudget.Require(bytes, $"{path}: its table of {table.RowCount} rows", InputFile.TrimRemedy);
        (double[][] numbers, byte[][] texts) = table.ReadWithText(numeric, textual, MaxRows);
        return [.. table.Columns.Zip(described, (stored, column) => Array.IndexOf(textual, stored) is >= 0 and int i
            ? column.WithText(row => TextIn(texts[i], row, (int)stored.Length), table.Header.Text($"TNULL{stored.Number}"))
            : column with { Numbers = numbers.ElementAtOrDefault(Array.IndexOf(numeric, stored)) })];
    }

    // The standard allows only ASCII, but a degree sign turns up.
    private static string TextIn(byte[] cells, int row, int width)
    {
        ReadOnlySpan<byte> cell = cells.AsSpan(row * width, width);
        Encoding encoding = System.Text.Unicode.Utf8.IsValid(cell) ? Encoding.UTF8 : Encoding.Latin1;
        return encoding.GetString(cell).Split('\0', 2)[0].Trim();
    }
}
