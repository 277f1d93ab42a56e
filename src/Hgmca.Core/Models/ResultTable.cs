using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>Rows of text and numbers, for a person or for a program.</summary>
/// <param name="Title">What it shows.</param>
/// <param name="Columns">The name of each column.</param>
/// <param name="Rows">The cells: strings, integers, doubles or null.</param>
[TypeFormatterSource]
public sealed record ResultTable(string Title, IReadOnlyList<string> Columns, IReadOnlyList<object?[]> Rows)
{
    internal static string Format(object? cell) => cell switch
    {
        null => "-",
        double number => FormattableString.Invariant($"{number:G4}").Replace('E', 'e'),
        _ => PrintableText.ToOneLine($"{cell}"),
    };

    /// <summary>The figures that are not null, each after its name.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static string Headline(IEnumerable<string> names, IEnumerable<double?> figures) => string.Join("  ", names.Zip(figures)
        .Where(figure => figure.Second is not null)
        .Select(figure => $"{figure.First} {Format(figure.Second)}"));

    /// <summary>
    /// The title and the columns' names as comments, and then the rows with every digit, for a program to read.
    /// </summary>
    internal string ToPlainText()
    {
        string[] lines =
        [
            $"# {PrintableText.ToOneLine(Title)}",
            $"# {string.Join(' ', Columns)}",
            .. Rows.Select(row => string.Join(' ', row.Select(Exact))),
        ];
        return string.Concat(lines.Select(line => $"{line}\n"));

        static string Exact(object? cell) => cell is double number ? FormattableString.Invariant($"{number:R}") : Format(cell);
    }

    internal bool IsText(int column) => Rows.Any(row => row[column] is string);

    /// <summary>The title, and then the rows in aligned columns.</summary>
    public override string ToString()
    {
        string[][] lines = [[.. Columns], .. Rows.Select(row => Array.ConvertAll(row, Format))];
        (int Width, bool IsText)[] columns = [.. Columns.Select((_, i) => (lines.Max(line => line[i].Length), IsText(i)))];
        return string.Join(Environment.NewLine, lines.Select(Align).Prepend(Title));

        string Align(string[] line) => string.Concat(line.Zip(
            columns, (cell, column) => "  " + (column.IsText ? cell.PadRight(column.Width) : cell.PadLeft(column.Width))))
            .TrimEnd();
    }
}
