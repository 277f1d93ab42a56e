using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Cuts lines into cells, with the quotes of RFC 4180.</summary>
internal static partial class DelimitedText
{
    /// <summary>The rarest in a name goes first. A space stands for any run of blanks.</summary>
    public const string Separators = "\t;|, ";

    /// <summary>The cells of one line, which may be written as a comment. A unit in brackets stays with its name.</summary>
    public static string[] Header(string line, char separator)
    {
        line = CommentMark().Replace(line, "");
        int first = 0;
        return Record([separator == ' ' ? BlanksBeforeUnit().Replace(line, "") : line], ref first, separator) ?? [];
    }

    /// <summary>The trimmed cells of a record, which a quoted cell may carry over several lines; null if it never ends.</summary>
    /// <param name="lines">The text.</param>
    /// <param name="next">The record's first line, and afterwards the line after its last.</param>
    /// <param name="separator">One of <see cref="Separators"/>.</param>
    public static string[]? Record(string[] lines, ref int next, char separator)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        bool isQuoted = false, hasBegun = false;
        while (next < lines.Length)
        {
            string line = lines[next++];
            for (int i = 0; i < line.Length; i++)
            {
                char c = line[i];
                if (c == '"' && isQuoted && i + 1 < line.Length && line[i + 1] == '"')
                {
                    cell.Append(line[i++]);
                }
                else if (c == '"' && (isQuoted || !hasBegun))
                {
                    (isQuoted, hasBegun) = (!isQuoted, true);
                }
                else if (!isQuoted && (separator == ' ' ? char.IsWhiteSpace(c) : c == separator))
                {
                    EndCell();
                }
                else
                {
                    cell.Append(c);
                    hasBegun |= !char.IsWhiteSpace(c);
                }
            }

            if (!isQuoted)
            {
                EndCell();
                return [.. cells];
            }

            cell.Append(' ');
        }

        return null;

        void EndCell()
        {
            if (hasBegun || separator != ' ')
            {
                cells.Add(cell.ToString().Trim());
            }

            cell.Clear();
            hasBegun = false;
        }
    }

    [GeneratedRegex(@"^ *([#%]+|//)")]
    private static partial Regex CommentMark();

    [GeneratedRegex(@"(?<=\S)\s+(?=[\[(])")]
    private static partial Regex BlanksBeforeUnit();
}
