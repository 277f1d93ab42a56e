using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// Columns of numbers, as people save them: with titles and comments, parted by spaces, tabs, commas, bars or semicolons,
/// quoted or not, with Fortran exponents or decimal commas. Whatever could be read in two ways is refused.
/// </summary>
internal sealed partial class TextTable
{
    private const int LongestNumber = 400;

    private readonly string _path;
    private readonly List<(int Line, string[] Cells)> _rows = [];
    private readonly bool _hasDecimalCommas;

    /// <exception cref="InvalidInputException">The file is not such a table.</exception>
    public TextTable(string path)
    {
        _path = path;
        var titles = new List<string>();
        char separator = ' ';
        foreach ((int index, string line) in InputFile.ReadLines(path).Index())
        {
            string bare = Comment().Replace(line, "");
            char own = SeparatorIn(bare);
            string[] cells = Split(bare, own);
            if (cells.Length > 0 && (_rows.Count > 0 || IsNumber(cells[Margin(cells)]) || IsDamagedRow(cells)))
            {
                _rows.Add((index + 1, cells));
                separator = own;
            }
            else if (_rows.Count == 0)
            {
                titles.Add(line.TrimStart(' ', '\t', '#', '%', '!'));
            }
        }

        // A sheet may have empty columns to the left of its table.
        int margin = _rows.Count > 0
            ? _rows.Min(row => Margin(row.Cells))
            : throw new InvalidInputException($"{path}: it holds no rows of numbers. Check that it is the right file.");
        _rows = [.. _rows.Select(row => (row.Line, row.Cells[margin..]))];
        ColumnCount = _rows[0].Cells.Length;
        if (_rows.FindIndex(row => row.Cells.Length != ColumnCount) is int ragged and >= 0)
        {
            throw Error(ragged, $"it has {_rows[ragged].Cells.Length} cells, but line {_rows[0].Line} has {ColumnCount}. "
                + "Complete the row, or put # before it.");
        }

        Titles = titles;
        Headings =
        [
            .. from title in titles
               let words = SplitHeading(title, separator)
               where words.Length == margin + ColumnCount
               select words[margin..],
        ];

        // 1,234 alone may be a thousand; a decimal comma shows in some other cell, and never beside a decimal point.
        IEnumerable<string> all = _rows.SelectMany(row => row.Cells);
        _hasDecimalCommas =
            !all.Any(cell => cell.Contains('.')) && all.Any(cell => cell.Contains(',') && !Grouped().IsMatch(cell));
    }

    public int ColumnCount { get; }

    public int RowCount => _rows.Count;

    /// <summary>The lines before the numbers, without the marks of a comment.</summary>
    public IReadOnlyList<string> Titles { get; }

    /// <summary>The lines before the numbers that have one word for each column, and so may name them.</summary>
    public IReadOnlyList<string[]> Headings { get; }

    /// <exception cref="InvalidInputException">A cell is not a finite number.</exception>
    public double[] Column(int column) =>
    [
        .. _rows.Select((row, index) => Parse(row.Cells[column], _hasDecimalCommas) ?? throw Error(
            index,
            $"'{PrintableText.Shorten(row.Cells[column])}' is not a plain number. Write it as in 1234.5 or 1.2345e3.")),
    ];

    /// <summary>A column with NaN for each cell that is not a number.</summary>
    public double[] LenientColumn(int column) =>
        [.. _rows.Select(row => Parse(row.Cells[column], _hasDecimalCommas) ?? double.NaN)];

    public InvalidInputException Error(int row, string causeAndRemedy) =>
        new($"{_path}, line {_rows[row].Line}: {causeAndRemedy}");

    private static int Margin(string[] cells) => Array.FindIndex(cells, cell => cell.Length > 0);

    // A first row with one damaged cell must not pass for a title, or it would be dropped unseen.
    private static bool IsDamagedRow(string[] cells)
    {
        string[] words = string.Join(' ', cells).Split([' ', ','], StringSplitOptions.RemoveEmptyEntries);
        return words.Where(word => !IsNumber(word)).ToArray() switch
        {
            [] => true,
            [string odd] => NoValue().IsMatch(odd) || (words.Length > 1 && char.IsDigit(odd[0]))
                || (words.Length > 2 && words.Any(word => word.Contains('.'))),
            _ => false,
        };
    }

    private static bool IsNumber(string cell) => Parse(cell, decimalComma: true) is not null;

    private static double? Parse(string cell, bool decimalComma)
    {
        if (cell.Length > LongestNumber)
        {
            return null;
        }

        string plain = FortranExponent().Replace(cell.Replace('\u2212', '-').Replace(',', decimalComma ? '.' : ','), "e");
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    // A comma parts cells only where nothing else could: it may be a decimal mark.
    private static char SeparatorIn(string line) =>
        line.Contains(';') ? ';' : line.Contains('|') ? '|' : CommaBetweenCells().IsMatch(line) ? ',' : ' ';

    // A name may have spaces, and a unit in brackets belongs to the name before it.
    private static string[] SplitHeading(string line, char separatorOfRows) =>
        separatorOfRows != ' ' && line.Contains(separatorOfRows)
            ? Split(line, separatorOfRows)
            : Split(SpaceBeforeBracket().Replace(line, ""), SeparatorIn(line));

    private static string[] Split(string line, char separator)
    {
        string[] cells = separator == ' ' ? line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            : separator == ',' ? UnquotedComma().Split(line)
            : line.Split(separator);
        cells = Array.ConvertAll(cells, cell => cell.Trim().Trim('"').Trim());
        return cells.AsSpan().TrimEnd("").ToArray();
    }

    [GeneratedRegex(@"(?<=[^\s,;|\])])\s+(?=[\[(])")]
    private static partial Regex SpaceBeforeBracket();

    [GeneratedRegex(@"^([-+]?(nan|inf|infinity)|n/?a|null|#.*)$", RegexOptions.IgnoreCase)]
    private static partial Regex NoValue();

    // A spreadsheet's errors begin with # too.
    [GeneratedRegex(@"(#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|^[\s""]*(%|!|//)).*")]
    private static partial Regex Comment();

    // A comma beside a space, or commas in a line that has no space between two words.
    [GeneratedRegex(@"\s,|,\s|^\s*\S*,\S*\s*$", RegexOptions.NonBacktracking)]
    private static partial Regex CommaBetweenCells();

    [GeneratedRegex(@",(?![^"",]*[^"",\s]""\s*(?:,|$))")]
    private static partial Regex UnquotedComma();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}(,\d{3})+$")]
    private static partial Regex Grouped();

    // 1.5D+03, and 1.5-103, where three digits leave no room for the letter.
    [GeneratedRegex(@"(?<=[\d.])[dD](?=[-+]?\d)|(?<=\.\d+)(?=[-+]\d{3}$)")]
    private static partial Regex FortranExponent();
}
