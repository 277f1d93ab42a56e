using System.Globalization;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>Keeps users' text from breaking out of a header card, a comment line or a message.</summary>
internal static class PrintableText
{
    /// <summary>Replaces all but printable ASCII with \uXXXX escapes.</summary>
    public static string ToAscii(string text) => Escape(text, static c => c is < ' ' or > '~');

    /// <summary>Replaces line breaks and other control characters with \uXXXX escapes.</summary>
    public static string ToOneLine(string text) => Escape(text, char.IsControl);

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
