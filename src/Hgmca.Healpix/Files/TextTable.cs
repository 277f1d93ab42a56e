using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// Columns of numbers, as people save them: with titles and comments, parted by spaces, tabs, commas, bars or semicolons,
/// quoted or not, with Fortran exponents or decimal commas. Whatever could be read in two ways is refused.
/// </summary>
internal sealed partial class TextTable
{
    // In characters. The largest double, written without an exponent, has 309 digits.
    private const int LongestNumber = 400;

    // Readers copy a table's numbers about so many times over, as they scale and extend its columns.
    private const int WorkingCopies = 3;

    private readonly string _path;

    // Only numbers are kept, since the cells' text takes ten times the file's size. A comma is read as a decimal mark.
    private readonly List<double> _values = [];
    private readonly List<bool> _hasComma = [];
    private readonly List<int> _lines = [];
    private readonly List<string> _titles = [];
    private readonly int _width, _margin;
    private readonly bool _hasDecimalCommas;

    /// <exception cref="InvalidInputException">The file is not such a table, or memory is short.</exception>
    public TextTable(string path)
    {
        _path = path;
        (_width, _margin, char separator, _hasDecimalCommas) = InputFile.WithinMemory(path, ReadRows);
        Headings =
        [
            .. from title in _titles
               let words = SplitHeading(title, separator)
               where words.Length == _width
               select words[_margin..],
        ];
    }

    public int ColumnCount => _width - _margin;

    public int RowCount => _lines.Count;

    /// <summary>The lines before the numbers, without the marks of a comment.</summary>
    public IReadOnlyList<string> Titles => _titles;

    /// <summary>The lines before the numbers that have one word for each column, and so may name them.</summary>
    public IReadOnlyList<string[]> Headings { get; }

    /// <exception cref="InvalidInputException">A cell is not a finite number.</exception>
    public double[] Column(int column)
    {
        double[] values = LenientColumn(column);
        if (Array.FindIndex(values, double.IsNaN) is not (>= 0 and int row))
        {
            return values;
        }

        string line = InputFile.EachLine(_path).ElementAtOrDefault(_lines[row] - 1) ?? "";
        string cell = CellsOf(line).Cells.ElementAtOrDefault(_margin + column) ?? "";
        throw Error(row, $"'{PrintableText.Shorten(cell)}' is not a plain number. Write it as in 1234.5 or 1.2345e3.");
    }

    /// <summary>A column with NaN for each cell that is not a number.</summary>
    public double[] LenientColumn(int column) =>
    [
        .. Enumerable.Range(0, RowCount).Select(row => row * _width + _margin + column)
            .Select(cell => _hasComma[cell] && !_hasDecimalCommas ? double.NaN : _values[cell]),
    ];

    public InvalidInputException Error(int row, string causeAndRemedy) => new($"{_path}, line {_lines[row]}: {causeAndRemedy}");

    private (int Width, int Margin, char Separator, bool HasDecimalCommas) ReadRows()
    {
        (int width, int margin, char separator) = (0, int.MaxValue, ' ');
        bool hasPoint = false, hasDecimalComma = false;
        foreach ((int index, string line) in InputFile.EachLine(_path).Index())
        {
            (string[] cells, char lineSeparator) = CellsOf(line);
            if (cells.Length == 0 || !(RowCount > 0 || IsNumber(cells[Margin(cells)]) || IsDamagedRow(cells)))
            {
                _titles.AddRange(RowCount == 0 ? [line.TrimStart(' ', '\t', '#', '%', '!')] : []);
                continue;
            }

            if (RowCount == 0)
            {
                Reserve(index, cells.Length);
            }

            // A sheet may have empty columns to the left of its table.
            (width, margin, separator) = (RowCount == 0 ? cells.Length : width, Math.Min(margin, Margin(cells)), lineSeparator);
            _lines.Add(index + 1);
            if (cells.Length != width)
            {
                throw Error(RowCount - 1, $"it has {cells.Length - margin} cells, but line {_lines[0]} has {width - margin}. "
                    + "Complete the row, or put # before it.");
            }

            foreach (string cell in cells)
            {
                _values.Add(Parse(cell) ?? double.NaN);
                _hasComma.Add(cell.Contains(','));
                hasPoint |= cell.Contains('.');
                hasDecimalComma |= _hasComma[^1] && !Grouped().IsMatch(cell);
            }
        }

        // 1,234 alone may be a thousand; a decimal comma shows in some other cell, and never beside a decimal point.
        return RowCount > 0
            ? (width, margin, separator, hasDecimalComma && !hasPoint)
            : throw new InvalidInputException($"{_path}: it holds no rows of numbers. Check that it is the right file.");
    }

    // Lists that grew as they went would take up to three times their final size.
    private void Reserve(int firstLine, int width)
    {
        (int rows, long letters) = InputFile.EachLine(_path).Skip(firstLine).Where(line => line.TrimStart() is [not '#', ..])
            .Aggregate((Rows: 0, Letters: 0L), (sum, line) => (sum.Rows + 1, sum.Letters + line.Length + 1));
        int cells = (int)Math.Min((long)rows * width, letters);
        double bytes = (double)WorkingCopies * sizeof(double) * cells;
        MemoryBudget.Require(bytes, $"{_path}: its table of {rows} rows", InputFile.TrimRemedy);
        (_values.Capacity, _hasComma.Capacity, _lines.Capacity) = (cells, cells, rows);
    }

    private static (string[] Cells, char Separator) CellsOf(string line)
    {
        string bare = Comment().Replace(line, "");
        char separator = SeparatorIn(bare);
        return (Split(bare, separator), separator);
    }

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

    private static bool IsNumber(string cell) => Parse(cell) is not null;

    private static double? Parse(string cell)
    {
        if (cell.Length > LongestNumber)
        {
            return null;
        }

        string plain = FortranExponent().Replace(cell.Replace('\u2212', '-').Replace(',', '.'), "e");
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
