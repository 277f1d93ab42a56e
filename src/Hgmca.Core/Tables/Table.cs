using System.Text.Json.Nodes;

namespace Hgmca.Core;

/// <summary>Rows of text and numbers, for a person or for a program.</summary>
/// <param name="Name">Its key in JSON.</param>
/// <param name="Title">What it shows.</param>
/// <param name="Columns">The name of each column.</param>
/// <param name="Rows">The cells: strings, integers, doubles or null.</param>
internal sealed record Table(string Name, string Title, string[] Columns, IReadOnlyList<object?[]> Rows)
{
    public static string Format(object? cell) => cell switch
    {
        null => "-",
        double number => FormattableString.Invariant($"{number:G4}").Replace('E', 'e'),
        _ => PrintableText.ToOneLine($"{cell}"),
    };

    /// <summary>A rough figure for a message: two digits, with no exponent in the usual range.</summary>
    public static double Round(double value) =>
        double.Parse(FormattableString.Invariant($"{value:G2}"), System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>The figures that are not null, each after its name.</summary>
    public static string Headline(string[] names, object?[] figures) => string.Join("  ", names.Zip(figures)
        .Where(one => one.Second is not null)
        .Select(one => $"{one.First} {Format(one.Second)}"));

    /// <summary>One row, by its columns' names. JSON has no NaN or infinity, so they become null.</summary>
    public JsonObject ToJson(object?[] row) =>
        new(Columns.Zip(row, (column, cell) => KeyValuePair.Create<string, JsonNode?>(column, cell switch
        {
            double number => double.IsFinite(number) ? number : null,
            int or long => Convert.ToInt64(cell, null),
            _ => cell as string,
        })));

    public bool IsText(int column) => Rows.Any(row => row[column] is string);

    /// <summary>The title, and then the rows in aligned columns.</summary>
    public override string ToString()
    {
        string[][] lines = [Columns, .. Rows.Select(row => Array.ConvertAll(row, Format))];
        (int Width, bool IsText)[] columns = [.. Columns.Select((_, i) => (lines.Max(line => line[i].Length), IsText(i)))];
        return string.Join(Environment.NewLine, lines.Select(Align).Prepend(Title));

        string Align(string[] line) => string.Concat(line.Zip(
            columns, (cell, column) => "  " + (column.IsText ? cell.PadRight(column.Width) : cell.PadLeft(column.Width))))
            .TrimEnd();
    }

    public void Print(TextWriter writer) => writer.WriteLine($"{Environment.NewLine}{this}");
}
