namespace Hgmca.Core;

/// <summary>Collects what a fit chose for itself, as the cards that carry it into models and headers.</summary>
/// <param name="bandCount">The number of bands; if there are several, each choice names its own.</param>
internal sealed class FitChoices(int bandCount)
{
    public const string KeywordStem = "CHOSE";

    private readonly List<FitsCard> _cards = [];

    public IReadOnlyList<FitsCard> Cards => _cards;

    public void Add(int band, string choice) =>
        _cards.Add(new($"{KeywordStem}{_cards.Count + 1}", bandCount > 1 ? $"in band {band + 1}, {choice}" : choice, ""));
}
