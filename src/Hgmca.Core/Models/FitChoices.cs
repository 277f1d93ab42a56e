namespace Hgmca.Core;

/// <summary>Collects what a fit chose for itself, as the cards that carry it into models and headers.</summary>
internal sealed class FitChoices
{
    private const string KeywordStem = "CHOSE";

    private readonly List<FitsCard> _cards = [];

    public IReadOnlyList<FitsCard> Cards => _cards;

    /// <summary>The choices that some cards record.</summary>
    public static string[] In(IEnumerable<FitsCard> cards) => [.. cards.Where(Records).Select(card => card.Value)];

    public static bool Records(FitsCard card) => card.Keyword.StartsWith(KeywordStem, StringComparison.Ordinal);

    public void Add(string choice) => _cards.Add(new($"{KeywordStem}{_cards.Count + 1}", choice, ""));
}
