namespace Hgmca.Core;

/// <summary>Weights for patches that are too small to be fitted alone.</summary>
public static class TreeWeights
{
    /// <summary>
    /// The weights of least variance under a prior that ties each patch to its parent, and lets weights follow the local ratio of
    /// foregrounds to noise. They obey the band's constraints. What is chosen from the data goes into the model's notes.
    /// </summary>
    /// <param name="cells">What <see cref="BandData.MeasurePatches"/> gave for all the scales of a band.</param>
    /// <param name="depth">The deepest level of patches; by default that of highest marginal likelihood.</param>
    /// <param name="step">The spread of the patches of level 1, in errors of the whole sky; by default learned.</param>
    /// <exception cref="ArgumentException">The cells are not the patches of one band.</exception>
    public static IReadOnlyList<ScaleWeights> WeighOnTree(
        this IReadOnlyList<ScaleCells> cells, int? depth = null, double? step = null)
    {
        if (Guard.NotEmpty(cells).Any(scale => scale.Band != cells[0].Band
            || scale.Count != PatchTree.PatchCount(scale.Scale.Level) || scale.Window is not null))
        {
            throw new ArgumentException("A tree needs the patches of one band.", nameof(cells));
        }

        var fit = AdaptiveWeights.Fit(cells, Guard.AtLeast(depth, 0, nameof(depth)), Guard.AtLeast(step, 0, nameof(step)));
        fit.Choices.ToList().ForEach(cells[0].Band.Report);
        return [.. fit.Weights.ByScale];
    }
}
