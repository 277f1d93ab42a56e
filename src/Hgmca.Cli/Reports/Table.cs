using System.Text.Json.Nodes;

namespace Hgmca.Cli;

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
        double number => $"{number:G4}".Replace('E', 'e'),
        _ => PrintableText.ToOneLine($"{cell}"),
    };

    /// <summary>One row, by its columns' names. JSON has no NaN or infinity, so they become null.</summary>
    public JsonObject ToJson(object?[] row) =>
        new(Columns.Zip(row, (column, cell) => KeyValuePair.Create<string, JsonNode?>(column, cell switch
        {
            double number => double.IsFinite(number) ? number : null,
            int or long => Convert.ToInt64(cell, null),
            _ => cell as string,
        })));

    public void Print(TextWriter writer)
    {
        string[][] lines = [Columns, .. Rows.Select(row => Array.ConvertAll(row, Format))];
        int[] widths = [.. Columns.Select((_, column) => lines.Max(line => line[column].Length))];
        writer.WriteLine($"{Environment.NewLine}{Title}");
        foreach (string[] line in lines)
        {
            IEnumerable<string> cells =
                line.Select((cell, i) => Rows[0][i] is string ? cell.PadRight(widths[i]) : cell.PadLeft(widths[i]));
            writer.WriteLine($"  {string.Join("  ", cells)}".TrimEnd());
        }
    }
}
