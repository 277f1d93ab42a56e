namespace Hgmca.Core;

/// <summary>Collects what a fit chose for itself, as the cards that carry it into models and headers.</summary>
/// <param name="bandCount">The number of bands; if there are several, each choice names its own.</param>
internal sealed class FitChoices(int bandCount)
{
    private const string KeywordStem = "CHOSE";

    private readonly List<FitsCard> _cards = [];

    public IReadOnlyList<FitsCard> Cards => _cards;

    /// <summary>The choices that some cards record.</summary>
    public static string[] In(IEnumerable<FitsCard> cards) => [.. cards.Where(Records).Select(card => card.Value)];

    public static bool Records(FitsCard card) => card.Keyword.StartsWith(KeywordStem, StringComparison.Ordinal);

    public void Add(int band, string choice) => Add(bandCount > 1 ? $"in band {band + 1}, {choice}" : choice);

    /// <summary>Adds a choice that holds for all bands.</summary>
    public void Add(string choice) => _cards.Add(new($"{KeywordStem}{_cards.Count + 1}", choice, ""));
}
