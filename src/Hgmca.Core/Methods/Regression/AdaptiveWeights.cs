using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The whitened fit on the patch tree, with every choice made from the data: weights that follow the noise, plus steps from
/// patch to patch, blended so that no border shows. Equations are numbered as in docs/methods/hgmca.md.
/// </summary>
/// <param name="Weights">The result.</param>
/// <param name="Depth">The depth of the tree.</param>
/// <param name="Sources">The number of components above the noise, with the preserved and the nulled ones.</param>
/// <param name="Noiseless">For each node, the weights that null the foregrounds.</param>
/// <param name="Choices">What was chosen and why, in words for a user.</param>
internal sealed record AdaptiveWeights(
    BandWeights Weights, int Depth, int Sources, Vector<double>[] Noiseless, IReadOnlyList<string> Choices)
{
    private const long MostEntries = 1 << 21;

    /// <summary>The depth to which moments are measured, so that every depth up to it can be tried.</summary>
    public static int DeepestTrial(int? depth, int channels) => Math.Max(
        depth ?? 0,
        Enumerable.Range(0, AdaptiveTuning.DeepestLevel + 1)
            .Last(level => PatchTree.PatchCount(level) * channels * channels <= MostEntries));

    /// <summary>The moments of every patch in their several forms, and the tree's messages.</summary>
    public static double Bytes(PatchLayout layout) =>
        (6.0 * layout.Scales.Sum(scale => PatchTree.PatchCount(scale.Level)) + 4.0 * layout.Tree.NodeCount)
        * sizeof(double) * Math.Pow(layout.Band.Channels.Count, 2);

    /// <param name="band">The moments, at the <see cref="DeepestTrial"/>.</param>
    /// <param name="depth">The depth, or null to choose it.</param>
    /// <param name="step">The <see cref="PatchSteps.Step"/>, or null to choose it.</param>
    /// <param name="first">Makes the first fit from the noise of each scale; by default a <see cref="NoiseFit"/>.</param>
    public static AdaptiveWeights Fit(
        WhitenedBand band, int? depth, double? step,
        Func<PatchRegressions, IReadOnlyList<Vector<double>?>, IBandFit>? first = null)
    {
        (var data, BandJob job) = (new PatchRegressions(band), band.Job);
        int constrained = job.Channels.Length - job.Constraints.DegreesOfFreedom;
        if (data.Size == 0)
        {
            Vector<double> only = data.Weights(CreateVector.Dense<double>(0));
            var uniform = new BandWeights(job.Layout, [.. job.Layout.Scales.Select(_ => WeightField.Uniform(only))]);
            return new(uniform, Depth: 0, constrained, [only], ["one set of weights: the constraints leave no other"]);
        }

        var floor = new NoiseFloor(data);
        job.Cancellation.ThrowIfCancellationRequested();
        IBandFit fit = (first ?? ByWindow)(data, floor.Variances);
        var steps = PatchSteps.Fit(fit.Residuals, depth, step, job.Cancellation);
        IEnumerable<string> choices = fit.Choices;

        // Spectra that vary from place to place can pass for noise, so the patches are also tried on their own (equation 6).
        if (fit.Varies && steps.Depth > 0)
        {
            IBandFit plain = ByWindow(data, new Vector<double>?[data.Scales.Count]);
            var alone = PatchSteps.Fit(plain.Residuals, depth, step, job.Cancellation);
            if (plain.LogEvidence + (1 - fit.Handicap) * alone.LogGain > fit.LogEvidence + steps.LogGain)
            {
                (fit, steps, choices) = (plain, alone, ["no allowance for noise: patches alone are more likely"]);
            }
        }

        Vector<double> b = CreateVector.Dense(fit.Noiseless);
        return new(
            fit.WeightsWith(job.Layout.Scales.Select(scale => steps.At(scale.Level))),
            steps.Depth,
            constrained + floor.ForegroundCounts().DefaultIfEmpty(data.Size).Max(),
            [.. steps.Departures.Select(departure => data.Weights(b + departure))],
            [.. choices, .. DepthChoices(steps, depth is null, step is null)]);

        IBandFit ByWindow(PatchRegressions regressions, IReadOnlyList<Vector<double>?> noise) =>
            new NoiseFit(job, regressions, noise, depth ?? int.MaxValue);
    }

    private static IEnumerable<string> DepthChoices(PatchSteps steps, bool choseDepth, bool choseStep)
    {
        if (choseDepth)
        {
            yield return steps.Depth == 0
                ? Invariant($"depth 0: patches would raise the log marginal likelihood by only {Math.Max(0, steps.LogGain):F1}")
                : Invariant($"depth {steps.Depth}: it raises the log marginal likelihood by {steps.LogGain:F0}, ")
                    + "and no deeper tree does clearly better";
        }

        if (choseStep && steps.Depth > 0)
        {
            yield return Invariant($"weights that differ between patches by {PrintableText.Round(steps.Step)} times the error ")
                + "of the whole-sky weights: that is the most likely amount";
        }
    }
}
