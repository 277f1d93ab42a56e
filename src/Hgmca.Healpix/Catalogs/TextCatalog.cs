using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// A catalogue in text. Names and numbers stand side by side, so only the header can tell which is which: it is the last line
/// before the data that names the positions, and whatever parts its cells parts those of every row.
/// </summary>
internal sealed partial class TextCatalog : CatalogTable
{
    private const int MostLinesBeforeHeader = 2000;

    private readonly List<(int Line, string[] Cells)> _rows = [];
    private readonly bool _hasDecimalCommas;

    public TextCatalog(string path, CatalogReadOptions options, CancellationToken cancellation)
        : base(path)
    {
        string[] lines = InputFile.ReadLines(path);
        (int next, char separator, string[] header) = FindHeader(lines, options);
        Columns = [.. header.Select(NameAndUnit)];
        while (next < lines.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            int line = next + 1;
            string[] cells = IsComment(lines[next]) ? Skip(ref next) : DelimitedText.Record(lines, ref next, separator)
                ?? throw new InvalidInputException($"{path}, line {line}: a quote is never closed. Close it, or remove it.");
            if (!cells.All(cell => Rule().IsMatch(cell)) && !cells.SequenceEqual(header) && !TakeUnits(cells))
            {
                _rows.Add((line, cells));
            }
        }

        // A cell too many or too few would shift the others under the wrong names. Empty ones after the last name do not.
        int named = Array.FindLastIndex(header, cell => cell.Length > 0) + 1;
        if (_rows.FindIndex(row => row.Cells.Length < named || row.Cells.Skip(header.Length).Any(cell => cell.Length > 0))
            is int ragged and >= 0)
        {
            throw Error(ragged, $"it has {_rows[ragged].Cells.Length} cells, but the header has {named}. Quote any cell that "
                + "holds the separator, complete the row, or put # before it.");
        }

        if (_rows.FindIndex(row => Total().IsMatch(row.Cells[0])) is int total and >= 0)
        {
            throw Error(total, $"this row, '{_rows[total].Cells[0]}', is not a source. Remove it, or put # before it.");
        }

        // 1,234 alone may be a thousand; a decimal comma shows in some other cell.
        _hasDecimalCommas = _rows.Any(row => row.Cells.Any(cell => DecimalComma().IsMatch(cell) && !Grouped().IsMatch(cell)));
    }

    public override (string Name, string? Unit)[] Columns { get; }

    public override int RowCount => _rows.Count;

    public override double Number(int row, int column)
    {
        string cell = Cell(row, column);
        bool isDoubtful = Grouped().IsMatch(cell) && cell.Contains(',') != _hasDecimalCommas;
        return NoValue().IsMatch(cell) ? double.NaN
            : !isDoubtful && Parse(cell) is double value ? value
            : throw Unreadable(row, column, "a plain number. Write it as in 1234.5 or 1.2345e3");
    }

    // No coordinate reaches a thousand, so here a comma is always a decimal mark.
    public override (double Value, AngleNotation Notation) Coordinate(int row, int column)
    {
        string cell = Cell(row, column);
        Match match = Sexagesimal().Match(cell);
        if (!match.Success && (NoValue().IsMatch(cell) || Parse(cell) is not null))
        {
            return (Parse(cell) ?? double.NaN, AngleNotation.Plain);
        }

        double[] parts = [.. match.Groups["part"].Captures.Select(part => Parse(part.Value) ?? double.NaN)];
        if (!match.Success || parts.Skip(1).Any(part => !(part <= 60)) || !parts.SkipLast(1).All(double.IsInteger))
        {
            throw Unreadable(row, column, "an angle. Write it as in 83.633, or as in 05:34:31.9");
        }

        // The sign belongs to the whole, even of -00:30:00.
        double size = parts.Select((part, i) => part / Math.Pow(60, i)).Sum();
        return (
            match.Groups["minus"].Success ? -size : size,
            match.Groups["hours"].Success ? AngleNotation.Hours
            : match.Groups["degrees"].Success ? AngleNotation.Degrees
            : parts.Length > 1 ? AngleNotation.Sexagesimal
            : AngleNotation.Plain);
    }

    public override InvalidInputException Error(int row, string causeAndRemedy) =>
        new($"{Path}, line {_rows[row].Line}: {causeAndRemedy}");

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

    private static double? Parse(string cell) =>
        FitsHeader.TryParseNumber(cell.Replace('\u2212', '-').Replace(',', '.'), out double value) && double.IsFinite(value)
            ? value
            : null;

    private static bool IsNumeric(string cell) => Parse(cell) is not null || Sexagesimal().IsMatch(cell);

    // With columns that were chosen by number, any line of words just above the data is their header.
    private static Heading Unnamed(string[] lines, Heading data)
    {
        int first = data.Next - 1;
        string[] above = first > 0 ? DelimitedText.Header(lines[first - 1], data.Separator) : [];
        bool fits = above.Length == data.Cells.Length;
        return fits && !above.Any(IsNumeric)
            ? new(first, data.Separator, above)
            : new(fits ? first - 1 : first, data.Separator, [.. data.Cells.Select((_, i) => $"{i + 1}")]);
    }

    private Heading FindHeader(string[] lines, CatalogReadOptions options)
    {
        var found = new List<Heading>();
        foreach ((int i, string line) in lines.Take(MostLinesBeforeHeader).Index())
        {
            Heading[] readings =
                [.. DelimitedText.Separators.Select(one => new Heading(i + 1, one, DelimitedText.Header(line, one)))];
            if (Array.Find(readings, one => PositionColumns.AreNamed([.. one.Cells.Select(c => NameAndUnit(c).Name)], options))
                is { } header)
            {
                found.Add(header);
            }
            else if (!IsComment(line) && Array.Find(readings, one => one.Cells.Count(IsNumeric) > 1) is { } data
                && (found.Count > 0 || PositionColumns.AreNumbered(options)))
            {
                // A remark may name the positions too, but it seldom has a word for each cell.
                return found.OrderBy(one => DelimitedText.Header(line, one.Separator).Length == one.Cells.Length)
                    .ThenBy(one => !IsComment(lines[one.Next - 1])).LastOrDefault() ?? Unnamed(lines, data);
            }
        }

        return found.LastOrDefault() ?? throw new InvalidInputException($"{Path}: {PositionColumns.NotFound(options)}");
    }

    // VizieR puts the units on a line of their own.
    private bool TakeUnits(string[] cells)
    {
        if (_rows.Count > 0 || cells.Length != Columns.Length || cells.Count(PositionColumns.IsAngleUnit) < 2)
        {
            return false;
        }

        foreach ((int i, string unit) in cells.Index().Where(cell => cell.Item.Length > 0))
        {
            Columns[i].Unit = unit.Trim('[', ']', '(', ')');
        }

        return true;
    }

    private string Cell(int row, int column) => _rows[row].Cells.ElementAtOrDefault(column) ?? "";

    private InvalidInputException Unreadable(int row, int column, string wanted) => Error(
        row,
        $"its {PrintableText.Shorten(Columns[column].Name)}, '{PrintableText.Shorten(Cell(row, column))}', is not {wanted}.");

    [GeneratedRegex(@"^[\s""]*(#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?|\d+""?[,;\t|])|%|//)")]
    private static partial Regex Comment();

    [GeneratedRegex("^(total|sum|mean|average):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(@"^[-=:+]*$")]
    private static partial Regex Rule();

    [GeneratedRegex(@"^(|-+|nan|#?n/?a|null|none)$", RegexOptions.IgnoreCase)]
    private static partial Regex NoValue();

    [GeneratedRegex(@"^(?<name>[^\[(]+)[\[(](?<unit>[^\])]*)[\])]$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"^[-+\u2212]?\d*,\d+([eE][-+]?\d+)?$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[-+\u2212]?[1-9]\d{0,2}[,.]\d{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(
        @"^(\+|(?<minus>[-\u2212]))?(?<part>[0-9]{1,3}([.,][0-9]+)?)( ?((?<hours>h)|(?<degrees>deg|[d°º])))?"
        + @"((?<![0-9]) ?(?<part>[0-9]{1,2}([.,][0-9]+)?)[ms'""′″]?|[: ](?<part>[0-9]{1,2}([.,][0-9]+)?)[ms'""′″]?){0,2}$")]
    private static partial Regex Sexagesimal();

    /// <summary>The cells of a line under one separator, and the index of the line after it.</summary>
    private sealed record Heading(int Next, char Separator, string[] Cells);
}
