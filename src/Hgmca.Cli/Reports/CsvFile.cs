using System.Globalization;

namespace Hgmca.Cli;

/// <summary>Writes a table as CSV (RFC 4180), with numbers that read back exactly.</summary>
internal static class CsvFile
{
    public static void Write(ResultTable table, string path) => File.WriteAllText(
        path, string.Concat(table.Rows.Prepend([.. table.Columns]).Select(row => $"{string.Join(',', row.Select(Cell))}\n")));

    private static string Cell(object? cell)
    {
        if (cell is not string raw)
        {
            return Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "";
        }

        // A spreadsheet would run text that begins like a formula.
        string text = PrintableText.ToOneLine(raw);
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);
        text = text is ['=' or '+' or '-' or '@', ..] && !isNumber ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
