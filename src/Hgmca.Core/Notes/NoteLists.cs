namespace Hgmca.Core;

/// <summary>Notes as the sentences of the older properties, and as the cards of a header.</summary>
internal static class NoteLists
{
    private const string ChoiceStem = "CHOSE", WarningStem = "WARN";

    public static IReadOnlyList<string> Messages(this IEnumerable<Note> notes, params NoteSeverity[] severities) =>
        [.. notes.Where(note => severities.Contains(note.Severity)).Select(note => note.Message)];

    public static IReadOnlyList<string> Warnings(this IEnumerable<Note> notes) =>
        notes.Messages(NoteSeverity.Warning, NoteSeverity.Notice);

    /// <summary>The notes without those that repeat the words of an earlier one.</summary>
    public static IReadOnlyList<Note> Once(this IEnumerable<Note?> notes) =>
        [.. notes.OfType<Note>().DistinctBy(note => note.Message)];

    /// <summary>The notes of T, E and B together. A choice names its field, and so does a warning that not all share.</summary>
    /// <remarks>A finding does so in its own words.</remarks>
    public static IReadOnlyList<Note> Join(IReadOnlyList<(SkyField Field, IEnumerable<Note> Notes)> fits) => fits is [var only]
        ? only.Notes.Once()
        :
        [
            .. from fit in fits
               from note in fit.Notes.Once()
               let owner = note.Severity == NoteSeverity.Choice ? fit.Field : default
               group (fit.Field, Note: note) by (note.Message, owner) into same
               let fields = same.Select(entry => entry.Field).ToArray()
               let first = same.First().Note
               select fields.Length == fits.Count || first.Severity == NoteSeverity.Finding ? first : first with
               {
                   Message = $"for {string.Join(" and ", fields)}, {first.Message}",
                   Field = fields is [var field] ? field : null,
               },
        ];

    /// <summary>The cards that carry the words into the header of a result.</summary>
    public static IEnumerable<FitsCard> ToCards(this IReadOnlyList<Note> notes) =>
        Cards(ChoiceStem, notes.Messages(NoteSeverity.Choice)).Concat(Cards(WarningStem, notes.Warnings()));

    public static bool IsNote(this FitsCard card) => card.Keyword.TrimEnd([.. "0123456789"]) is ChoiceStem or WarningStem;

    /// <summary>The notes of a model from before format 5, which kept only their words.</summary>
    public static IEnumerable<Note> FromCards(IEnumerable<FitsCard> cards) =>
        from card in cards.Where(IsNote)
        let message = PrintableText.FromAscii(card.Value)
        select card.Keyword.StartsWith(ChoiceStem, StringComparison.Ordinal)
            ? Note.Choice("stored-text", message)
            : FromWords(Note.Warning("stored-text", null, message));

    /// <summary>A warning that came as mere words, from an old file or a released call. Only those can tell a notice.</summary>
    public static Note FromWords(Note warning) =>
        warning.Message.Contains(" has no effect on ", StringComparison.Ordinal)
        || warning.Message.Contains(" makes no use of the ", StringComparison.Ordinal)
            ? warning with { Severity = NoteSeverity.Notice }
            : warning;

    private static IEnumerable<FitsCard> Cards(string stem, IEnumerable<string> messages) =>
        messages.Select((message, i) => new FitsCard(FitsCard.Numbered(stem, i + 1), message, ""));
}
