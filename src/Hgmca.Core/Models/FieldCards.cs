namespace Hgmca.Core;

/// <summary>Joins the header cards of the fits of several fields.</summary>
internal static class FieldCards
{
    /// <summary>Cards on which the fields agree stay as they are. The others become text, as in "E 2; B 0".</summary>
    public static FitsCard[] Merge((SkyField Field, IReadOnlyList<FitsCard> Cards)[] fits)
    {
        (SkyField Field, FitsCard Card)[] all = [.. fits.SelectMany(fit => fit.Cards, (fit, card) => (fit.Field, card))];
        var choices = new FitChoices();
        foreach ((SkyField field, FitsCard card) in all.Where(one => FitChoices.Records(one.Card)))
        {
            choices.Add($"for {field}, {card.Value}");
        }

        return
        [
            .. from one in all
               where !FitChoices.Records(one.Card) && one.Card.Keyword != FitRecord.FieldKeyword
               group one by one.Card.Keyword into same
               select same.Count() == fits.Length && same.All(one => one.Card.Value == same.First().Card.Value)
                   ? same.First().Card
                   : new(same.Key, string.Join("; ", same.Select(one => $"{one.Field} {one.Card.Value}")), ""),
            .. choices.Cards,
        ];
    }
}
