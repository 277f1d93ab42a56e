using System.Globalization;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>
/// The values of a header as text. Real files quote numbers and leave strings bare, so a value gets its type only when
/// it is asked for. Of repeated keywords the first counts, as in astropy and CFITSIO.
/// </summary>
internal sealed class FitsHeader(string path)
{
    private readonly Dictionary<string, List<string>> _values = new(StringComparer.OrdinalIgnoreCase);
    private List<string>? _latest;

    public static bool TryParseNumber(string text, out double value) =>
        double.TryParse(text.Replace('D', 'E').Replace('d', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    public void Add(string card)
    {
        if (card.StartsWith("CONTINUE", StringComparison.Ordinal))
        {
            if (_latest is [.., [.. string start, '&']])
            {
                _latest[^1] = start + ParseValue(card[8..]);
            }

            return;
        }

        bool isHierarch = card.StartsWith("HIERARCH ", StringComparison.OrdinalIgnoreCase);
        int equals = card.IndexOf('=', StringComparison.Ordinal);
        _latest = null;
        if (equals > 0 && (isHierarch || equals <= 8))
        {
            string keyword = card[(isHierarch ? 9 : 0)..equals].Trim();
            _latest = _values.TryGetValue(keyword, out List<string>? earlier) ? earlier : _values[keyword] = [];
            _latest.Add(ParseValue(card[(equals + 1)..]));
        }
    }

    /// <summary>The trimmed value, or null if it is absent or blank.</summary>
    public string? Text(string keyword) => AllTexts(keyword).FirstOrDefault();

    /// <summary>Every value that a repeated keyword has.</summary>
    public IEnumerable<string> AllTexts(string keyword) =>
        _values.GetValueOrDefault(keyword, []).Select(value => value.Trim()).Where(value => value.Length > 0);

    public double? Number(string keyword) =>
        Text(keyword) is not { } text ? null
        : TryParseNumber(text, out double value) && double.IsFinite(value) ? value
        : throw Malformed(keyword, "a number");

    /// <summary>A whole number from zero up, small enough that a double holds it exactly.</summary>
    public long? Count(string keyword) =>
        Number(keyword) is not { } value ? null
        : double.IsInteger(value) && value is >= 0 and <= 1L << 53 ? (long)value
        : throw Malformed(keyword, "a count");

    public long RequiredCount(string keyword) => Count(keyword) ?? throw Malformed(keyword, "a count");

    public InvalidInputException Malformed(string keyword, string expected) =>
        new($"{path}: header keyword {keyword} is {(Text(keyword) is { } text ? $"'{text}'" : "absent")}, "
            + $"where {expected} is needed. Correct the header, or fetch the file again.");

    private static string ParseValue(string field)
    {
        field = field.TrimStart();
        if (!field.StartsWith('\''))
        {
            return field.Split('/')[0];
        }

        var text = new StringBuilder();
        for (int i = 1; i < field.Length; i++)
        {
            // A quote ends the text unless it is doubled.
            if (field[i] == '\'' && (++i == field.Length || field[i] != '\''))
            {
                break;
            }

            text.Append(field[i]);
        }

        return text.ToString().TrimEnd();
    }
}
