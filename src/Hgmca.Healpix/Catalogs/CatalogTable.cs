using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>The named columns of a catalogue, whatever the format of its file.</summary>
internal sealed partial class CatalogTable(string path, CatalogColumn[] columns, int rowCount)
{
    public string Path => path;

    public CatalogColumn[] Columns { get; } = [.. columns, .. SplitPositions.Joined(columns)];

    public int RowCount => rowCount;

    /// <summary>Its number from 1 and its name, in a file that may have several.</summary>
    public (int Number, string Name) Place { get; init; } = (1, "");

    /// <summary>The coordinate system that it states for all its columns.</summary>
    public StatedSystem? System { get; init; }

    /// <summary>The line of a row in a text file.</summary>
    public Func<int, int>? LineOf { get; init; }

    public bool HasDecimalCommas { get; init; }

    public List<string> Warnings { get; init; } = [];

    public string ColumnList =>
        string.Join(", ", Columns.Select((column, i) => $"{i + 1} {PrintableText.Shorten(column.Name)}".TrimEnd()));

    /// <summary>A warning if an archive's remarks say that it left rows out.</summary>
    public static string[] WarningsOfStatus(string path, IEnumerable<string> remarks) => remarks.Any(Overflow().IsMatch)
        ? [$"{path}: the archive cut it short at a limit on rows, so sources are missing. Fetch it with no limit."]
        : [];

    /// <summary>A value, or NaN if there is none.</summary>
    /// <exception cref="InvalidInputException">It is not a plain number.</exception>
    public double Number(int row, int column) => Columns[column].Numbers?[row]
        ?? CellText.ToNumber(Text(row, column), HasDecimalCommas)
        ?? throw Unreadable(row, column, "a plain number. Write it as in 1234.5 or 1.2345e3");

    /// <summary>A value of a longitude or a latitude, and how it was written.</summary>
    /// <exception cref="InvalidInputException">It is not an angle.</exception>
    public (double Value, AngleNotation Notation) Coordinate(int row, int column) => Columns[column].Numbers is { } numbers
        ? (numbers[row], AngleNotation.Plain)
        : CellText.ToCoordinate(Text(row, column))
            ?? throw Unreadable(row, column, "an angle. Write it as in 83.633, or as in 05:34:31.9");

    public InvalidInputException Error(int row, string causeAndRemedy) =>
        new($"{Path}, {(LineOf is null ? $"row {row + 1}" : $"line {LineOf(row)}")}: {causeAndRemedy}");

    /// <summary>The column that a user chose. The same letter case goes first, since b and B may both be there.</summary>
    /// <exception cref="InvalidInputException">There is none, or there are two.</exception>
    public int IndexOf(string choice)
    {
        int[] alike = [.. Enumerable.Range(0, Columns.Length).Where(i => FitsTable.IsChosen(choice, Columns[i].Name, i + 1))];
        return (alike.Length > 1 ? Array.FindAll(alike, i => Columns[i].Name == choice.Trim()) : alike) is [int only]
            ? only
            : throw new InvalidInputException(
                $"{Path}: it has {(alike.Length > 1 ? "more than one" : "no")} column '{PrintableText.Shorten(choice)}'. "
                + $"Choose from: {ColumnList}.");
    }

    private string Text(int row, int column) => Columns[column].TextAt?.Invoke(row) ?? throw new InvalidInputException(
        $"{Path}: its column {Columns[column].Name} does not hold one number in each row. Choose another.");

    private InvalidInputException Unreadable(int row, int column, string wanted) => Error(
        row,
        $"its {PrintableText.Shorten(Columns[column].Name)}, '{PrintableText.Shorten(Text(row, column))}', is not {wanted}.");

    [GeneratedRegex(@"QUERY_STATUS\W+OVERFLOW|Warning\W+truncated", RegexOptions.IgnoreCase)]
    private static partial Regex Overflow();
}

/// <summary>What the spelling of an angle says of its unit.</summary>
internal enum AngleNotation
{
    /// <summary>Nothing: it is a plain number.</summary>
    Plain,

    /// <summary>It has minutes and seconds, which for a right ascension means hours.</summary>
    Sexagesimal,

    Degrees,

    Hours,
}
