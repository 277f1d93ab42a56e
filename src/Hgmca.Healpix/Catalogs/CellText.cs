using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>The numbers and the angles that the text of a catalogue's cell may spell.</summary>
internal static partial class CellText
{
    public static bool IsNumeric(string cell) => Parse(cell) is not null || Sexagesimal().IsMatch(cell);

    /// <summary>1,234 alone may be a thousand; a decimal comma shows in some other cell.</summary>
    public static bool ShowsDecimalComma(string cell) => DecimalComma().IsMatch(cell) && !Grouped().IsMatch(cell);

    /// <summary>NaN if the cell has no value, and null if it is not surely a number.</summary>
    public static double? ToNumber(string cell, bool hasDecimalCommas)
    {
        bool isDoubtful = Grouped().IsMatch(cell) && cell.Contains(',') != hasDecimalCommas;
        return NoValue().IsMatch(cell) ? double.NaN : isDoubtful ? null : Parse(cell);
    }

    /// <summary>The same for a coordinate. None reaches a thousand, so here a comma is always a decimal mark.</summary>
    public static (double Value, AngleNotation Notation)? ToCoordinate(string cell)
    {
        Match match = Sexagesimal().Match(Blanks().Replace(cell, " "));
        if (!match.Success && (NoValue().IsMatch(cell) || Parse(cell) is not null))
        {
            return (Parse(cell) ?? double.NaN, AngleNotation.Plain);
        }

        double[] parts = [.. match.Groups["part"].Captures.Select(part => Parse(part.Value) ?? double.NaN)];
        if (!match.Success || parts.Skip(1).Any(part => !(part <= 60)) || !parts.SkipLast(1).All(double.IsInteger))
        {
            return null;
        }

        // The sign belongs to the whole, even of -00:30:00.
        double size = parts.Select((part, i) => part / Math.Pow(60, i)).Sum();
        return (
            match.Groups["minus"].Success ? -size : size,
            match.Groups["hours"].Success ? AngleNotation.Hours
            : match.Groups["degrees"].Success ? AngleNotation.Degrees
            : parts.Length > 1 ? AngleNotation.Sexagesimal
            : AngleNotation.Plain);
    }

    private static double? Parse(string cell) =>
        FitsHeader.TryParseNumber(cell.Replace('\u2212', '-').Replace(',', '.'), out double value) && double.IsFinite(value)
            ? value
            : null;

    // Fixed formats pad the minutes and the seconds.
    [GeneratedRegex(" {2,}")]
    private static partial Regex Blanks();

    [GeneratedRegex(@"^(|-+|nan|#?n/?a|null|none)$", RegexOptions.IgnoreCase)]
    private static partial Regex NoValue();

    [GeneratedRegex(@"^[-+\u2212]?\d*,\d+([eE][-+]?\d+)?$")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[-+\u2212]?[1-9]\d{0,2}[,.]\d{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(
        @"^(\+|(?<minus>[-\u2212]))?(?<part>[0-9]{1,3}([.,][0-9]+)?)( ?((?<hours>h)|(?<degrees>deg|[d°º])))?"
        + @"((?<![0-9]) ?(?<part>[0-9]{1,2}([.,][0-9]+)?)[ms'""′″]?|[: ](?<part>[0-9]{1,2}([.,][0-9]+)?)[ms'""′″]?){0,2}$")]
    private static partial Regex Sexagesimal();
}
