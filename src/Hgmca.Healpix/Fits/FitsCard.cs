using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>A keyword and its value, to be written in a FITS header.</summary>
public sealed partial class FitsCard
{
    internal const int Length = 80;

    // What is left of a card after "KEYWORD = ", two quotes and the & that announces a CONTINUE card.
    private const int TextPerCard = Length - 13;

    private readonly bool _isText;

    /// <summary>A text card of any length. Characters outside printable ASCII are written as \uXXXX.</summary>
    /// <param name="keyword">One to eight capital letters, digits, hyphens or underscores.</param>
    /// <param name="value">The text.</param>
    /// <param name="comment">A remark, cut to the room that the card has left.</param>
    public FitsCard(string keyword, string value, string comment)
        : this(keyword, PrintableText.ToAscii(value ?? throw new ArgumentNullException(nameof(value))), true, comment)
    {
    }

    /// <summary>An integer card.</summary>
    public FitsCard(string keyword, long value, string comment)
        : this(keyword, value.ToString(CultureInfo.InvariantCulture), false, comment)
    {
    }

    /// <summary>A card with a finite real number, which reads back exactly.</summary>
    public FitsCard(string keyword, double value, string comment)
        : this(keyword, FormatReal(Guard.Finite(value)), false, comment)
    {
    }

    /// <summary>A logical card.</summary>
    public FitsCard(string keyword, bool value, string comment)
        : this(keyword, value ? "T" : "F", false, comment)
    {
    }

    private FitsCard(string keyword, string value, bool isText, string comment)
    {
        ArgumentNullException.ThrowIfNull(keyword);
        ArgumentNullException.ThrowIfNull(comment);
        if (!CanCarryValue(keyword))
        {
            throw new ArgumentException(
                $"'{keyword}' cannot carry a value. Use 1 to 8 capitals, digits, hyphens or underscores.", nameof(keyword));
        }

        (Keyword, Value, _isText, Comment) = (keyword, value, isText, PrintableText.ToAscii(comment));
    }

    /// <summary>The keyword.</summary>
    public string Keyword { get; }

    /// <summary>The value as the header spells it, without the quotes of a text.</summary>
    public string Value { get; }

    /// <summary>The remark, which may be empty.</summary>
    public string Comment { get; }

    /// <summary>The card as it stands in a file: 80 characters, or a multiple of that for a long text.</summary>
    public override string ToString()
    {
        string[] values = _isText ? [.. QuotedPieces()] : [Value.PadLeft(20)];
        return string.Concat(values.Select((value, i) =>
        {
            string card = (i == 0 ? $"{Keyword,-8}= " : "CONTINUE  ") + value;
            bool hasComment = i == values.Length - 1 && Comment.Length > 0 && card.Length < Length - 3;
            return (hasComment ? $"{card,-30} / {Comment}" : card).PadRight(Length)[..Length];
        }));
    }

    /// <summary>A keyword with a number, whose stem gives way where both would not fit: GAINER99, then GAINE100.</summary>
    internal static string Numbered(string stem, int number) =>
        number.ToString(CultureInfo.InvariantCulture) is var digits && stem.Length + digits.Length > 8
            ? stem[..(8 - digits.Length)] + digits
            : stem + digits;

    /// <summary>A card that was read, or null if we could not write it. What is not a plain value becomes text.</summary>
    internal static FitsCard? Restore(string keyword, string value, bool isQuoted, string comment)
    {
        bool isPlain = !isQuoted && value.Length <= 30 && (value is "T" or "F" || PlainNumber().IsMatch(value));
        return CanCarryValue(keyword) ? new(keyword, PrintableText.ToAscii(value), !isPlain, comment) : null;
    }

    private static bool CanCarryValue(string keyword) =>
        keyword.Length is >= 1 and <= 8
        && keyword is not ("END" or "CONTINUE" or "COMMENT" or "HISTORY" or "HIERARCH")
        && keyword.All(c => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c) || c is '-' or '_');

    [GeneratedRegex(@"^-?[0-9]+(\.[0-9]*)?(E[-+]?[0-9]+)?$")]
    private static partial Regex PlainNumber();

    private static string FormatReal(double value)
    {
        string text = value.ToString("R", CultureInfo.InvariantCulture);
        return text.AsSpan().ContainsAny('.', 'E') ? text : text + ".0";
    }

    private IEnumerable<string> QuotedPieces()
    {
        var piece = new StringBuilder();
        foreach (char c in Value)
        {
            int width = c == '\'' ? 2 : 1;
            if (piece.Length + width > TextPerCard)
            {
                yield return $"'{piece}&'";
                piece.Clear();
            }

            piece.Append(c, width);
        }

        yield return $"'{piece,-8}'";
    }
}
