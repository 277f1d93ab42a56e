using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>
/// As much of YAML as the header of an ECSV table needs: nested blocks, braces and quotes. Tags and anchors are passed over.
/// </summary>
internal sealed partial class YamlNode(string text)
{
    public string Text => text;

    /// <summary>Its value without quotes.</summary>
    public string Scalar => Unquoted(Bare);

    /// <summary>The entries of a mapping, or those of a list with empty keys.</summary>
    public (string Key, YamlNode Value)[] Entries => field ??= Bare is ['{' or '[', ..] ? [.. InBraces()] : [.. InBlock()];

    private string Bare => Tags().Replace(text, "").Trim();

    /// <summary>The value of a key, or null. An ordered mapping is a list of mappings with one key each.</summary>
    public YamlNode? this[string key] => Entries.SelectMany(entry => entry.Key.Length > 0 ? [entry] : entry.Value.Entries)
        .FirstOrDefault(entry => entry.Key == key).Value;

    private static string Unquoted(string value) => value switch
    {
        ['\'', .. var inner, '\''] => inner.Replace("''", "'", StringComparison.Ordinal),
        ['"', .. var inner, '"'] => Escape().Replace(inner, escape => escape.Groups["code"] is { Success: true } code
            ? $"{(char)Convert.ToInt32(code.Value, 16)}"
            : escape.Value[1..]),
        _ => value,
    };

    private static (string, YamlNode) Entry(string entry) => Key().Match(entry) is { Success: true } key
        ? (Unquoted(key.Groups["key"].Value.Trim()), new(entry[key.Length..]))
        : ("", new(entry));

    private IEnumerable<(string, YamlNode)> InBraces()
    {
        string flow = Bare;
        (int depth, int start) = (0, 1);
        foreach (Match token in FlowToken().Matches(flow))
        {
            depth += token.Value switch { "{" or "[" => 1, "}" or "]" => -1, _ => 0 };
            if (depth == 0 || (depth == 1 && token.Value == ","))
            {
                yield return Entry(flow[start..token.Index]);
                start = token.Index + token.Length;
            }
        }
    }

    private IEnumerable<(string, YamlNode)> InBlock()
    {
        string[] lines = [.. Tags().Replace(text, "").Split('\n').Where(line => line.Trim() is not ("" or "---" or ['%', ..]))];
        for (int first = 0, end; first < lines.Length; first = end)
        {
            // A key's list may be indented no further than the key.
            (int indent, bool isItem) = (Indent(lines[first]), IsItem(lines[first]));
            end = Array.FindIndex(lines, first + 1, line => Indent(line) <= indent && (isItem || !IsItem(line)));
            end = end < 0 ? lines.Length : end;
            string entry = string.Join('\n', lines[first..end]);
            yield return isItem ? ("", new(entry.Remove(indent, 1).Insert(indent, " "))) : Entry(entry);
        }

        static int Indent(string line) => line.Length - line.TrimStart().Length;

        static bool IsItem(string line) => line.Trim() is "-" or ['-', ' ', ..];
    }

    [GeneratedRegex(@"^(\s*[!&]\S+)+")]
    private static partial Regex Tags();

    [GeneratedRegex(@"^\s*(?<key>'[^']*'|""[^""]*""|[^\s'""{\[][^\n]*?):(?=\s|$)")]
    private static partial Regex Key();

    // A quote opens a text only where a value begins.
    [GeneratedRegex(@"(?<=[{\[,:]\s*)('([^']|'')*'|""([^""\\]|\\.)*"")|[{}\[\],]", RegexOptions.Singleline)]
    private static partial Regex FlowToken();

    [GeneratedRegex(@"\\(x(?<code>[0-9A-Fa-f]{2})|u(?<code>[0-9A-Fa-f]{4})|.)")]
    private static partial Regex Escape();
}
