namespace Hgmca.Core;

/// <summary>Sends differences of a sky's splits through the models of its result.</summary>
/// <remarks>
/// The channels are differenced before they are cleaned. Splits that were cleaned apart would each have their own holes filled,
/// and the sky would not cancel near those.
/// </remarks>
internal static class CleanedSplits
{
    /// <summary>The two halves, whose mean is some maps.</summary>
    public static (HealpixMap[] First, HealpixMap[] Second) Halves(HealpixMap[] maps, HealpixMap[] halfDifference) =>
        ([.. maps.Zip(halfDifference, (map, noise) => map.Add(noise))], Subtract(maps, halfDifference));

    public static HealpixMap[] Subtract(HealpixMap[] first, HealpixMap[] second) =>
        [.. first.Zip(second, (left, right) => left.Subtract(right))];

    /// <summary>The mean of some of the splits less the mean of all.</summary>
    /// <param name="result">What the models made of the sky.</param>
    /// <param name="splits">For each split, its maps of each of the result's fields.</param>
    /// <param name="group">The places of the chosen splits.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HealpixMap[] Excess(SeparatedSky result, ObservedMaps[][] splits, int[] group, CancellationToken cancellation)
    {
        return [.. result.Fields.SelectMany((field, place) => field.With(Channels(field, place)).Apply(cancellation))];

        // The sky itself joins with no weight, for the pixels that it lacks.
        ObservedMaps Channels(FittedField field, int place) => field.Observed.With(
            NoiseEvidence.Combine([.. splits.Select((split, i) => (WeightOf(i), split[place])), (0, field.Observed)]));

        double WeightOf(int split) => (group.Contains(split) ? 1.0 / group.Length : 0) - 1.0 / splits.Length;
    }
}
