using System.Text.RegularExpressions;
using YamlDotNet.Core;

namespace Hgmca.Cli;

/// <summary>
/// Finds where and why a text is not YAML. The parser's own mark may be the start of the value before the fault, or a later
/// line that shows it up. So the fault is taken to follow the last line at which the text could have ended.
/// </summary>
internal static partial class YamlFault
{
    public const string OddSpace =
        "the line has a space that is not a plain one, as when copied from a web page. Type its spaces again.";

    private const string NoColon = "a key needs a colon and a space, as in 'key: value'. Add them, or begin a comment with #.";
    private const string Quote = "Put the value in single quotes.";

    // These keep the search short in a huge or deeply nested file.
    private const int MaxCharactersParsed = 4 << 20;
    private const int MaxDepth = 64;

    /// <returns>The line from 1, and a cause with its remedy; or null if the text is YAML.</returns>
    public static (int Line, string Cause)? Find(string[] lines)
    {
        if (FirstError(lines) is not { } error)
        {
            return null;
        }

        int line = Math.Min(error.Reached, lines.Length), tries = MaxCharactersParsed / (1 + lines.Sum(text => text.Length + 1));
        while (line > 1 && FirstError(lines[..(line - 1)]) is not null)
        {
            line--;
            if (--tries < 0)
            {
                return (error.Line, error.Cause);
            }
        }

        // A list or a mapping in brackets cannot end early, so within one that is closed the parser's mark is the best there is.
        if (OpenBrackets(lines[(line - 1)..line]) > 0 && OpenQuote(lines[line - 1]) is null)
        {
            int inner = Math.Clamp(error.Line, line, lines.Length);
            return OpenBrackets(lines[(line - 1)..]) > 0
                ? (line, "a bracket opens here and is never closed. Close it.")
                : (inner, CauseWithin(lines[inner - 1]) ?? error.Cause);
        }

        // A line that lost its colon or its indentation still reads as a value or a key, and only the next one fails.
        int before = Array.FindLastIndex(lines[..(line - 1)], text => Outline(text).Trim().Length > 0);
        if (before >= 0 && HasOddSpace(lines[before]))
        {
            return (before + 1, OddSpace);
        }

        return CauseOf(lines[line - 1]) is { } cause ? (line, cause)
            : before >= 0 && LacksColon(KeyBefore(lines[before], lines[line - 1])) ? (before + 1, NoColon)
            : (line, FirstError([lines[line - 1]])?.Cause
                ?? "the line does not line up with those above it. Indent the keys of one mapping, and the dashes of one list, "
                + "by the same number of spaces.");
    }

    private static string? CauseOf(string line) => Outline(line) switch
    {
        _ when Indentation(line).Contains('\t', StringComparison.Ordinal) => "the line is indented with a tab. Use spaces.",
        _ when HasOddSpace(line) => OddSpace,
        ['`', '`', '`', ..] => "the line is a fence of Markdown. Remove it.",
        _ when CauseWithin(line) is { } cause => cause,
        _ when OpenBrackets([line]) < 0 => "a bracket closes that was never opened. Remove it, or quote the value.",
        _ when LacksColon(line) => NoColon,
        var outline when TightDash().IsMatch(outline) => "a dash needs a space after it. Add one.",
        var outline when SecondColon().IsMatch(outline) => "there is a second colon. Give each key a line, or quote the value.",
        _ => null,
    };

    private static string? CauseWithin(string line) => Outline(line) switch
    {
        _ when OpenQuote(line) is char quote => $"the quote {quote} opens here and is not closed. Close it.",
        _ when Quoted().Matches(line).Any(text => text.Value is ['"', ..] && FirstError([text.Value]) is not null) =>
            $"in double quotes a backslash begins an escape. {Quote}",
        var outline when AfterQuote().IsMatch(outline) =>
            "text follows a closing quote. Quote the whole value, and write ' as '' within single quotes.",
        var outline when Reserved().Match(outline) is { Success: true } start =>
            $"a value cannot begin with {start.Value}. {Quote}",
        _ => null,
    };

    private static string Indentation(string line) => line[..^line.TrimStart().Length];

    private static bool HasOddSpace(string line) => MisleadingSpace().IsMatch(Outline(line));

    private static bool LacksColon(string line) => !Entry().IsMatch(Outline(line));

    // An entry of a list is meant as a key if another is indented below it.
    private static string KeyBefore(string before, string line) =>
        Indentation(line).Length > Indentation(before).Length && !line.TrimStart().StartsWith('-')
            ? before.TrimStart(' ', '-')
            : before;

    private static char? OpenQuote(string line) =>
        QuoteStart().Match(Outline(line)) is { Success: true } open ? open.Value[0] : null;

    private static int OpenBrackets(string[] lines) =>
        lines.Sum(line => Outline(line).Sum(character => character switch { '[' or '{' => 1, ']' or '}' => -1, _ => 0 }));

    // A line with no comment, and with one NUL, which no text file has, in place of each quoted value.
    private static string Outline(string line) => Comment().Replace(Quoted().Replace(line, "\0"), "");

    private static Error? FirstError(string[] lines)
    {
        var scanner = new Scanner(new StringReader(string.Join('\n', lines) + '\n'));
        var parser = new Parser(scanner);
        try
        {
            int depth = 0;
            while (parser.MoveNext())
            {
                if ((depth += parser.Current!.NestingIncrease) > MaxDepth)
                {
                    return At(parser.Current.Start, "it is nested too deeply. Check that it is the right file.");
                }
            }

            return null;
        }
        catch (YamlException error)
        {
            return At(error.Start, $"{error.Message.TrimEnd('.')}. Check the commas and brackets, and quote odd text.");
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            return At(scanner.CurrentPosition, "the brackets cannot be read up to here. Check the commas between entries.");
        }

        Error At(Mark mark, string cause) => new((int)mark.Line, (int)Math.Max(mark.Line, scanner.CurrentPosition.Line), cause);
    }

    [GeneratedRegex("""(?=['"])(?<=(^|[-:]\s|[\[{,]|['"]:)\s*)('(?>''|[^'])*'(?!')|"(?>\\.|[^"\\])*")""")]
    private static partial Regex Quoted();

    [GeneratedRegex("""(?=['"])(?<=(^|[-:]\s|[\[{,])\s*).""")]
    private static partial Regex QuoteStart();

    [GeneratedRegex(@"(?=[@`%|>!\-])(?<=(^|[-:]\s|[\[{,])\s*)([@`%!]|[|>](?![-+0-9]*\s*$)|(?<=:\s+)-(?=\s))")]
    private static partial Regex Reserved();

    // Only where YAML needs a plain space: in the indentation, and after a dash or a key's colon.
    [GeneratedRegex(@"^([ \t]*-?|[^:]*:)[\s-[ \t]]")]
    private static partial Regex MisleadingSpace();

    [GeneratedRegex(@"(^|\s)#.*")]
    private static partial Regex Comment();

    [GeneratedRegex(@"\x00\s*[^\s:,\]}]")]
    private static partial Regex AfterQuote();

    [GeneratedRegex(@"^\s*(-|\.\.\.|[\[{\]}]|$)|:(\s|$)")]
    private static partial Regex Entry();

    [GeneratedRegex(@"^\s*-[^\s-]")]
    private static partial Regex TightDash();

    [GeneratedRegex(@"^(?>[^\[{]*?:\s)[^\[{]*:(\s|$)")]
    private static partial Regex SecondColon();

    /// <summary>The line that the parser blames, the line up to which it had read, and its reason.</summary>
    private sealed record Error(int Line, int Reached, string Cause);
}
