using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// Reads a catalogue in delimited text, such as CSV or ECSV. Unless a file declares its header, that is the last line before
/// the data that names the positions, and whatever parts its cells parts those of every row.
/// </summary>
internal static partial class TextCatalog
{
    // Each line is tried as a header in several ways. More would slow a file that has none, and fewer miss one after long notes.
    private const int MaxLinesBeforeHeader = 2000;

    /// <exception cref="InvalidInputException">It has no header, or a row does not fit that.</exception>
    public static CatalogTable Read(string path, string[] lines, CatalogReadOptions options, CancellationToken cancellation)
    {
        var ecsv = AstropyHeader.OfEcsv(lines);
        Heading heading = Declared(lines, ecsv) ?? FindHeader(lines, options)
            ?? throw new InvalidInputException($"{path}: {PositionColumns.NotFound(options)}");
        List<(int Line, string[] Cells)> rows = ReadRows(path, lines, heading, cancellation);

        // VizieR puts the units on a line of their own.
        string[] units = rows is [var (_, first), ..] && AreUnits(first, heading) ? first : [];
        rows.RemoveRange(0, units.Length > 0 ? 1 : 0);
        string[] above = lines[..heading.Next];
        CatalogColumn[] columns =
        [
            .. heading.Cells.Select((cell, i) => Describe(cell, units.ElementAtOrDefault(i), ecsv, above)
                .WithText(row => rows[row].Cells.ElementAtOrDefault(i) ?? "")),
        ];
        var table = new CatalogTable(path, columns, rows.Count)
        {
            LineOf = row => rows[row].Line,
            System = StatedSystem.Worst(VizierSystems(above).Append(StatedSystem.OfComments(above))),
            HasDecimalCommas = rows.Any(row => row.Cells.Any(CellText.ShowsDecimalComma)),
            Warnings = [.. CatalogTable.WarningsOfStatus(path, lines.Where(IsComment))],
        };
        if (ecsv is not null && Array.Find(heading.Cells, name => ecsv.Describe(new(name, null)) is null) is { } unlisted)
        {
            table.Warnings.Add($"{path}: its ECSV header does not list the column '{PrintableText.Shorten(unlisted)}', "
                + "so that gets no unit from it. Complete the header.");
        }

        CheckRows(table, rows.ConvertAll(row => row.Cells), heading.Cells);
        return table;
    }

    private static List<(int Line, string[] Cells)> ReadRows(
        string path, string[] lines, Heading heading, CancellationToken cancellation)
    {
        List<(int Line, string[] Cells)> rows = [];
        for (int next = heading.Next; next < lines.Length;)
        {
            cancellation.ThrowIfCancellationRequested();
            MemoryBudget.RequireRoomAfter(next);
            int line = next + 1;
            string[] cells = IsComment(lines[next]) ? Skip(ref next) : DelimitedText.Record(lines, ref next, heading.Separator)
                ?? throw new InvalidInputException($"{path}, line {line}: a quote is never closed. Close it, or remove it.");
            if (!cells.All(cell => Rule().IsMatch(cell)) && !cells.SequenceEqual(heading.Cells))
            {
                rows.Add((line, cells));
            }
        }

        return rows;
    }

    private static void CheckRows(CatalogTable table, List<string[]> rows, string[] header)
    {
        // A cell too many or too few would shift the others under the wrong names. Empty ones after the last name do not.
        int named = Array.FindLastIndex(header, cell => cell.Length > 0) + 1;
        if (rows.FindIndex(row => row.Length < named || row.Skip(header.Length).Any(cell => cell.Length > 0))
            is int ragged and >= 0)
        {
            throw table.Error(ragged, $"it has {rows[ragged].Length} cells, but the header has {named}. Quote any cell that "
                + "holds the separator, complete the row, or put # before it.");
        }

        if (rows.FindIndex(row => Total().IsMatch(row[0])) is int total and >= 0)
        {
            throw table.Error(total, $"this row, '{rows[total][0]}', is not a source. Remove it, or put # before it.");
        }
    }

    private static CatalogColumn Describe(string cell, string? unitBelow, AstropyHeader? ecsv, string[] above)
    {
        if (ecsv?.Describe(new(cell, null)) is { } declared && (declared.Unit is not null || !Bracketed().IsMatch(cell)))
        {
            return declared;
        }

        // VizieR describes each column in a comment. Its brackets mean a logarithm, and anyone else's only hold the unit.
        string? remark = Array.Find(above, line => line.StartsWith($"#Column\t{cell}\t", StringComparison.Ordinal));
        unitBelow = remark is null ? unitBelow?.Trim('[', ']', '(', ')') : unitBelow;
        (string name, string? unit) = NameAndUnit(cell);
        return new(name, string.IsNullOrEmpty(unitBelow) ? unit : unitBelow) { Description = $"{remark} {unit}" };
    }

    // As in "#Coosys J2000: eq_FK5 J2000".
    private static IEnumerable<StatedSystem?> VizierSystems(string[] above) =>
        from line in above
        where line.StartsWith("#Coosys", StringComparison.Ordinal)
        let words = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        select StatedSystem.Of(words.ElementAtOrDefault(2), words.ElementAtOrDefault(3));

    private static bool AreUnits(string[] cells, Heading heading) =>
        cells.Length == heading.Cells.Length && cells.Count(cell => AngleUnits.OfPosition(cell) is not null) >= 2;

    /// <summary>The line of names in an ECSV file, unless it was saved again with another delimiter than it states.</summary>
    private static Heading? Declared(string[] lines, AstropyHeader? ecsv)
    {
        int next = Array.FindIndex(lines, line => line.TrimStart() is not ("" or ['#', ..]));
        return ecsv is not null && next >= 0 && DelimitedText.Record(lines, ref next, ecsv.Delimiter) is { } names
            && names.Count(name => ecsv.Describe(new(name, null)) is not null) >= 2
                ? new(next, ecsv.Delimiter, names)
                : null;
    }

    private static string[] Skip(ref int next)
    {
        next++;
        return [];
    }

    // A spreadsheet's errors begin with # too, and so does the number of a source.
    private static bool IsComment(string line) => Comment().IsMatch(line);

    private static (string Name, string? Unit) NameAndUnit(string cell) => Bracketed().Match(cell) is { Success: true } match
        ? (match.Groups["name"].Value.Trim(), match.Groups["unit"].Value.Trim())
        : (cell, null);

    // With columns that were chosen by number, any line of words just above the data is their header.
    private static Heading Unnamed(string[] lines, Heading data)
    {
        int first = data.Next - 1;
        string[] above = first > 0 ? DelimitedText.Header(lines[first - 1], data.Separator) : [];
        bool fits = above.Length == data.Cells.Length;
        return fits && !above.Any(CellText.IsNumeric)
            ? new(first, data.Separator, above)
            : new(fits ? first - 1 : first, data.Separator, [.. data.Cells.Select((_, i) => $"{i + 1}")]);
    }

    private static Heading? FindHeader(string[] lines, CatalogReadOptions options)
    {
        var found = new List<Heading>();
        foreach ((int i, string line) in lines.Take(MaxLinesBeforeHeader).Index())
        {
            Heading[] readings =
                [.. DelimitedText.Separators.Select(
                    separator => new Heading(i + 1, separator, DelimitedText.Header(line, separator)))];
            if (Array.Find(readings, reading => PositionColumns.AreNamed(Names(reading), options)) is { } header)
            {
                found.Add(header);
            }
            else if (!IsComment(line) && Array.Find(readings, reading => reading.Cells.Count(CellText.IsNumeric) > 1) is { } data
                && (found.Count > 0 || PositionColumns.AreNumbered(options)))
            {
                // A remark may name the positions too, but it seldom has a word for each cell.
                return found.OrderBy(heading => DelimitedText.Header(line, heading.Separator).Length == heading.Cells.Length)
                    .ThenBy(heading => !IsComment(lines[heading.Next - 1])).LastOrDefault() ?? Unnamed(lines, data);
            }
        }

        return found.LastOrDefault();

        static CatalogColumn[] Names(Heading heading) =>
            Array.ConvertAll(heading.Cells, cell => new CatalogColumn(NameAndUnit(cell).Name, null));
    }

    [GeneratedRegex(@"^[\s""]*(#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|\d+""?[,;\t|])|%|//)")]
    private static partial Regex Comment();

    [GeneratedRegex("^(total|sum|mean|average):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(@"^[-=:+]*$")]
    private static partial Regex Rule();

    [GeneratedRegex(@"^(?<name>[^\[(]+)[\[(](?<unit>[^\])]*)[\])]$")]
    private static partial Regex Bracketed();

    /// <summary>The cells of a line under one separator, and the index of the line after it.</summary>
    private sealed record Heading(int Next, char Separator, string[] Cells);
}
