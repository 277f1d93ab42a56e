using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Keeps users' text from breaking out of a header card, a comment line or a message.</summary>
internal static partial class PrintableText
{
    /// <summary>Replaces all but printable ASCII with \uXXXX escapes.</summary>
    internal static string ToAscii(string text) => Escape(text, static c => c is < ' ' or > '~');

    /// <summary>Replaces line breaks and other control characters with \uXXXX escapes.</summary>
    public static string ToOneLine(string text) => Escape(text, char.IsControl);

    /// <summary>Undoes <see cref="ToAscii"/>.</summary>
    internal static string FromAscii(string text) =>
        Escaped().Replace(text, match => $"{(char)Convert.ToInt32(match.Groups[1].Value, 16)}");

    /// <summary>The start of a text that may be too long to quote in a message.</summary>
    public static string Shorten(string text) => text.Length <= 40 ? text : $"{text[..40]}...";

    /// <summary>A rough figure for a message: two digits, with no exponent in the usual range.</summary>
    internal static double Round(double value) =>
        double.Parse(FormattableString.Invariant($"{value:G2}"), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"\\u([0-9A-F]{4})")]
    private static partial Regex Escaped();

    private static string Escape(string text, Func<char, bool> mustEscape)
    {
        var escaped = new StringBuilder();
        foreach (char c in text)
        {
            _ = mustEscape(c) ? escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}") : escaped.Append(c);
        }

        return escaped.ToString();
    }
}
