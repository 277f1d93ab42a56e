namespace Hgmca.Healpix.Tests;

public class NumberedCardTests
{
    [Test]
    public void NumberedKeywordsStayLegalAndDistinctPast99([Values("WARN", "CHOSE", "GAINER", "WEIGHT")] string stem)
    {
        FitsCard[] cards = [.. Enumerable.Range(1, 1200).Select(number => new FitsCard(FitsCard.Numbered(stem, number), number, ""))];

        Assert.That(cards.Select(card => card.Keyword), Is.Unique.And.All.Length.AtMost(8));
        Assert.That(cards[98].Keyword, Is.EqualTo($"{stem}99"));
    }
}
