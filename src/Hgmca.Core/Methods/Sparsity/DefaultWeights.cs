using static System.FormattableString;
using static Hgmca.Core.BlendTuning;

namespace Hgmca.Core;

/// <summary>
/// The CMB's weights of the default method, in one band. They blend three sets that all keep the CMB: weights by class of
/// wavelet coefficient, weights by window on the sky, and those that the foregrounds' SEDs suggest.
/// </summary>
internal static class DefaultWeights
{
    /// <param name="cells">The patches of each scale, with their blocks.</param>
    /// <param name="depth">The depth, or null to choose it.</param>
    /// <param name="usesSeds">Whether the SEDs are to be a prior.</param>
    public static AdaptiveWeights Fit(IReadOnlyList<ScaleCells> cells, int? depth, bool usesSeds)
    {
        var data = new PatchRegressions(cells);
        if (data.Size == 0)
        {
            return AdaptiveWeights.Fit(cells, depth, step: null);
        }

        var floor = new NoiseFloor(data);
        var fit = AdaptiveWeights.ByWindow(data, floor, depth, step: null);
        if (new ClassFit(data, floor.ByScale) is { Varies: true } classes)
        {
            var byClass = AdaptiveWeights.WithPatches(data, floor, classes, depth, step: null);

            // With no noise to allow for, classes may only mimic SEDs that vary from place to place, which patches do better.
            bool patchesSuffice = !fit.AllowsForNoise && fit.LogEvidence > byClass.LogEvidence;
            fit = patchesSuffice ? fit : Blend(data, classes, byClass, fit);
        }

        return usesSeds ? WithSedPrior(data, fit) : fit;
    }

    // Classes follow sparse foregrounds, and windows smooth ones. Their chance errors differ, so a blend beats both.
    private static AdaptiveWeights Blend(
        PatchRegressions data, ClassFit classes, AdaptiveWeights byClass, AdaptiveWeights byWindow)
    {
        ClassWeights[] fields = [.. data.Cells.Select((scale, j) => BlendAt(j, scale.Blocks!))];
        double mean = fields.Zip(data.Cells, (field, scale) => field.Mixture!.Fractions[0] * scale.Scale.Modes).Sum()
            / data.Cells.Sum(scale => scale.Scale.Modes);
        var note = Note.Choice(
            "blend",
            Invariant($"a blend of the classes' weights with those by window, which have {mean:P0} of it on the faint sky"),
            ("fraction", mean));
        return byClass with { Weights = byClass.Weights with { Fields = fields }, Choices = [.. byClass.Choices, note] };

        ClassWeights BlendAt(int scale, BlockMoments blocks)
        {
            (var weights, WeightField windows) = ((ClassWeights)byClass.Weights.Fields[scale], byWindow.Weights.Fields[scale]);
            int[] groupOf = Array.ConvertAll(classes.TiersAt(scale), tier => tier / TiersPerGroup);
            NodeTable regressions = WeightBlend.Regressions(
                blocks.Trusted, weights.InPatches(blocks.Scale.Level), windows.InPatches(blocks.Scale.Level),
                block => groupOf[weights.Labels[block]], ClassTuning.Tiers);
            double[] fractions = Array.ConvertAll(
                groupOf, group => WeightBlend.Fraction(regressions[group], double.Exp2(-1 - group), WindowPriorPrecision));
            return ClassWeights.Of(weights.Smooth, weights.Labels, weights.Table, new(windows, fractions));
        }
    }

    // The likelihood is ruled by the Galactic plane, whose weights are not the best for the faint sky. There the data are weak,
    // and the SEDs' weights stand unless they show them wrong, as noise or a wrong gain does at once.
    private static AdaptiveWeights WithSedPrior(PatchRegressions data, AdaptiveWeights fit)
    {
        BandData band = data.Band;
        if (SedPrior.Moments(band.Band.Select(band.Sky.Description.Channels), band.Sky.Field, data.Differences) is not { } model)
        {
            return fit;
        }

        // The data fix the mean SEDs of what is bright, and the model what is too faint for them.
        Matrix<double> measured = data.Cells.Select(scale => scale.Moments.Sum()).Aggregate((a, b) => a + b);
        double[] suggested = [.. band.Constraints.LeastVariance(measured + model)];
        SedShift[] shifts =
            [.. data.Cells.Select((scale, j) => new SedShift(data, scale.Blocks!, fit.Weights.Fields[j], suggested))];
        var regressions = new NodeTable(ClassTuning.Tiers, 2);
        Array.ForEach(shifts, shift => SpanMath.AddScaled(shift.Regressions.Values, 1, regressions.Values));

        // The fitted weights have gained about one in χ² for each difference by chance, which the prior gives back.
        double[] fractions =
            [.. Enumerable.Range(0, regressions.Count).Select(tier => WeightBlend.Fraction(regressions[tier], 1, data.Size))];
        bool isTaken = fractions[0] >= MinSedFraction;
        string choice = isTaken
            ? Invariant($"weights that go {fractions[0]:P0} of the way to those of the physical SEDs on the faint sky")
            : "no pull towards the weights of the physical SEDs: the faint sky shows that they are worse";
        BandWeights weights =
            isTaken ? fit.Weights with { Fields = Array.ConvertAll(shifts, shift => shift.Apply(fractions)) } : fit.Weights;
        return fit with
        {
            Weights = weights,
            Choices = [.. fit.Choices, Note.Choice("sed-prior", choice, ("fraction", isTaken ? fractions[0] : 0))],
        };
    }
}
