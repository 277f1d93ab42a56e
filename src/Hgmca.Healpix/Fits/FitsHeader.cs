using System.Globalization;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>
/// The values of a header as text. Real files quote numbers and leave strings bare, so a value gets its type only when
/// it is asked for. Of repeated keywords the first counts, as in astropy and CFITSIO.
/// </summary>
internal sealed class FitsHeader(string path)
{
    private readonly OrderedDictionary<string, List<Entry>> _entries = new(StringComparer.OrdinalIgnoreCase);
    private Entry? _latest;

    /// <summary>The texts of its COMMENT cards, with their indents.</summary>
    public List<string> Comments { get; } = [];

    /// <summary>Whether it is that of a map. Spectra and pixel windows state an NSIDE too, and an ℓmax with it.</summary>
    public bool IsOfMap =>
        (Text("PIXTYPE") ?? Text("ORDERING")) is not null || (Text("NSIDE") is not null && Text("MAX-LPOL") is null);

    /// <summary>Whether it is that of an image with coordinates, in any projection.</summary>
    public bool IsOfSkyImage =>
        Text("XTENSION")?.ToUpperInvariant() is null or "IMAGE" && Text("CTYPE1") is not null && Count("NAXIS") >= 2;

    public bool IsOfHarmonics => Starts("TTYPE1", "INDEX") && Starts("TTYPE2", "RE") && Starts("TTYPE3", "IM");

    public static bool TryParseNumber(string text, out double value) =>
        double.TryParse(text.Replace('D', 'E').Replace('d', 'e'), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    public void Add(string card)
    {
        if (card.StartsWith("CONTINUE", StringComparison.Ordinal))
        {
            if (_latest is { Value: [.., '&'] })
            {
                _latest.Value.Length--;
                _latest.Append(card[8..]);
            }

            return;
        }

        if (card.StartsWith("COMMENT ", StringComparison.Ordinal))
        {
            Comments.Add(card[8..].TrimEnd());
        }

        bool isHierarch = card.StartsWith("HIERARCH ", StringComparison.OrdinalIgnoreCase);
        int equals = card.IndexOf('=', StringComparison.Ordinal);
        _latest = null;
        if (equals > 0 && (isHierarch || equals <= 8))
        {
            string keyword = card[(isHierarch ? 9 : 0)..equals].Trim();
            _latest = new();
            _latest.Append(card[(equals + 1)..]);
            (_entries.TryGetValue(keyword, out List<Entry>? earlier) ? earlier : _entries[keyword] = []).Add(_latest);
        }
    }

    /// <summary>The trimmed value, or null if it is absent or blank.</summary>
    public string? Text(string keyword) => AllTexts(keyword).FirstOrDefault();

    /// <summary>What follows a keyword's value, or empty.</summary>
    public string CommentOf(string keyword) => _entries.GetValueOrDefault(keyword)?[0].Comment ?? "";

    /// <summary>Every value that a repeated keyword has.</summary>
    public IEnumerable<string> AllTexts(string keyword) =>
        _entries.GetValueOrDefault(keyword, []).Select(entry => entry.Text).Where(value => value.Length > 0);

    /// <summary>The cards that could be copied into another header: all that do not describe how data are stored.</summary>
    public IEnumerable<FitsCard> Cards() =>
        _entries.Where(pair => !OutputTable.IsStructural(pair.Key))
            .Select(pair => (pair.Key, First: pair.Value[0]))
            .Select(card => FitsCard.Restore(card.Key, card.First.Text, card.First.IsQuoted, card.First.Comment))
            .OfType<FitsCard>();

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
        new($"{path}: header keyword {keyword} is {(Text(keyword) is { } text ? $"'{PrintableText.Shorten(text)}'" : "absent")}, "
            + $"where {expected} is needed. Correct the header, or fetch the file again.");

    private bool Starts(string keyword, string start) =>
        Text(keyword)?.StartsWith(start, StringComparison.OrdinalIgnoreCase) == true;

    private sealed class Entry
    {
        public StringBuilder Value { get; } = new();

        public string Text => field ??= Value.ToString().Trim();

        public bool IsQuoted { get; private set; }

        public string Comment { get; private set; } = "";

        /// <summary>Takes the value and the comment from what follows a keyword.</summary>
        public void Append(string rest)
        {
            rest = rest.TrimStart();
            IsQuoted = rest.StartsWith('\'');
            int end = IsQuoted ? ClosingQuote(rest) : 0;
            string[] tail = rest[end..].Split('/', 2);
            Value.Append((IsQuoted ? rest[1..end].Replace("''", "'", StringComparison.Ordinal) : tail[0]).TrimEnd());
            Comment = tail.ElementAtOrDefault(1)?.Trim() ?? "";
        }

        // A quote ends the text unless it is doubled.
        private static int ClosingQuote(string rest)
        {
            int i = 1;
            while (i < rest.Length && (rest[i] != '\'' || (i + 1 < rest.Length && rest[i + 1] == '\'')))
            {
                i += rest[i] == '\'' ? 2 : 1;
            }

            return i;
        }
    }
}
