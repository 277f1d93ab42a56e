using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// Reads an IPAC table, as IRSA gives them: keywords after backslashes; lines of names, types, units and null markers between
/// bars; and rows whose values stand between the bars' positions.
/// </summary>
internal static partial class IpacCatalog
{
    private const int UnitLine = 2, NullLine = 3;

    /// <summary>A table in Markdown has bars too, but in every row, and no types.</summary>
    public static bool Recognizes(string[] lines)
    {
        string[] start = [.. lines.Where(line => !IsRemark(line)).Take(2)];
        return start is [{ } names, { } next] && IsHeading(names)
            && (!next.Contains('|') || (IsHeading(next) && Cells(next) is [_, ..] types && types.All(Type().IsMatch)));
    }

    /// <exception cref="InvalidInputException">A line does not fit the header.</exception>
    public static CatalogTable Read(string path, string[] lines, CancellationToken cancellation)
    {
        int[] used = [.. Enumerable.Range(0, lines.Length).Where(i => !IsRemark(lines[i]))];
        string[][] header = [.. used.TakeWhile(i => IsHeading(lines[i])).Select(i => Cells(lines[i]))];
        int count = header[0].Length;
        if (Array.FindIndex(header, cells => cells.Length != count) is >= 0 and int uneven)
        {
            throw new InvalidInputException(
                $"{path}, line {used[uneven] + 1}: it has {header[uneven].Length} cells for {count} names. Complete it.");
        }

        int[] bars = [.. lines[used[0]].Index().Where(letter => letter.Item == '|').Select(letter => letter.Index)];
        int[] rowLines = used[header.Length..];
        string[][] rows = Array.ConvertAll(rowLines, i =>
        {
            cancellation.ThrowIfCancellationRequested();
            MemoryBudget.RequireRoomAfter(i);
            string[] cells = Aligned(lines[i], bars) ?? lines[i].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            return cells.Length == count ? cells : throw new InvalidInputException(
                $"{path}, line {i + 1}: its values do not stand between the bars of the IPAC header. Align them, or fetch the "
                + "file again.");
        });
        CatalogColumn[] columns =
        [
            .. header[0].Select((name, i) => new CatalogColumn(name.Trim('-', ' '), header.ElementAtOrDefault(UnitLine)?[i])
                .WithText(row => rows[row][i], header.ElementAtOrDefault(NullLine)?[i])),
        ];
        return new(path, columns, rows.Length)
        {
            LineOf = row => rowLines[row] + 1,
            System = StatedSystem.OfComments(lines.Take(used[0])),
        };
    }

    private static bool IsRemark(string line) => line.AsSpan().TrimStart() is [] or ['\\', ..];

    private static bool IsHeading(string line) => line.AsSpan().TrimStart().StartsWith('|');

    private static string[] Cells(string line) =>
        line.Split('|', StringSplitOptions.TrimEntries) is [_, .. var between, var last]
            ? last.Length == 0 ? between : [.. between, last]
            : [];

    // Null if a value stands under a bar or outside them, since cutting it there would change it.
    private static string[]? Aligned(string line, int[] bars)
    {
        string padded = line.PadRight(bars[^1] + 1);
        bool fits = bars.All(bar => padded[bar] == ' ') && padded.AsSpan(0, bars[0]).IsWhiteSpace()
            && padded.AsSpan(bars[^1]).IsWhiteSpace() && !line.Contains('\t');
        return fits ? [.. bars.Zip(bars.Skip(1), (left, right) => padded[left..right].Trim())] : null;
    }

    [GeneratedRegex(
        "^-*(in?t?|integer|l|long|short|r|real|f|float|d|do[uble]*|ch?a?r?|date|bool|boolean)-*$", RegexOptions.IgnoreCase)]
    private static partial Regex Type();
}
