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
/// <param name="Choices">What was chosen and why.</param>
internal sealed record AdaptiveWeights(
    BandWeights Weights, int Depth, int Sources, Vector<double>[] Noiseless, IReadOnlyList<Note> Choices)
{
    /// <summary>The moments of every patch in their several forms, and the tree's messages.</summary>
    public static double Bytes(PatchLayout layout) =>
        (6.0 * layout.Scales.Sum(scale => PatchTree.PatchCount(scale.Level)) + 4.0 * layout.Tree.NodeCount)
        * sizeof(double) * Math.Pow(layout.Band.Channels.Count, 2);

    /// <param name="cells">The patches of each scale, at the <see cref="PatchLayout.DeepestTrial"/>.</param>
    /// <param name="depth">The depth, or null to choose it.</param>
    /// <param name="step">The <see cref="PatchSteps.Step"/>, or null to choose it.</param>
    /// <param name="first">Makes the first fit from the noise of each scale; by default a <see cref="NoiseFit"/>.</param>
    public static AdaptiveWeights Fit(
        IReadOnlyList<ScaleCells> cells, int? depth, double? step,
        Func<PatchRegressions, IReadOnlyList<ScaleNoise?>, IBandFit>? first = null)
    {
        (var data, BandData band) = (new PatchRegressions(cells), cells[0].Band);
        int constrained = band.Channels.Count - band.Constraints.DegreesOfFreedom;
        if (data.Size == 0)
        {
            Vector<double> only = data.Weights(CreateVector.Dense<double>(0));
            var uniform = new BandWeights(data.Layout, [.. cells.Select(_ => WeightField.Uniform(only))]);
            var choice = Note.Choice("one-set", "one set of weights: the constraints leave no other");
            return new(uniform, Depth: 0, constrained, [only], [choice]);
        }

        var floor = new NoiseFloor(data);
        band.Cancellation.ThrowIfCancellationRequested();
        IBandFit fit = (first ?? ByWindow)(data, floor.ByScale);
        var steps = PatchSteps.Fit(fit.Residuals, depth, step, band.Cancellation);
        IEnumerable<Note> choices = fit.Choices;

        // Spectra that vary from place to place can pass for noise, so the patches are also tried on their own (equation 6).
        if (fit.Varies && steps.Depth > 0)
        {
            IBandFit plain = ByWindow(data, new ScaleNoise?[data.Scales.Count]);
            var alone = PatchSteps.Fit(plain.Residuals, depth, step, band.Cancellation);
            if (plain.LogEvidence + (1 - fit.Handicap) * alone.LogGain > fit.LogEvidence + steps.LogGain)
            {
                (fit, steps, choices) =
                    (plain, alone, [Note.Choice("no-noise-term", "no allowance for noise: patches alone are more likely")]);
            }
        }

        Vector<double> b = CreateVector.Dense(fit.Noiseless);
        return new(
            fit.WeightsWith(data.Layout.Scales.Select(scale => steps.At(scale.Level))),
            steps.Depth,
            constrained + floor.ForegroundCounts().DefaultIfEmpty(data.Size).Max(),
            [.. steps.Departures.Select(departure => data.Weights(b + departure))],
            [.. choices, .. DepthChoices(steps, depth is null, step is null)]);

        IBandFit ByWindow(PatchRegressions regressions, IReadOnlyList<ScaleNoise?> noise) =>
            new NoiseFit(regressions, noise, depth ?? int.MaxValue);
    }

    private static IEnumerable<Note> DepthChoices(PatchSteps steps, bool choseDepth, bool choseStep)
    {
        if (choseDepth)
        {
            string why = steps.Depth == 0
                ? Invariant($"patches would raise the log marginal likelihood by only {Math.Max(0, steps.LogGain):F1}")
                : Invariant($"it raises the log marginal likelihood by {steps.LogGain:F0}, and no deeper tree does clearly ")
                    + "better";
            yield return Note.Choice("depth", $"depth {steps.Depth}: {why}", ("depth", steps.Depth), ("log_gain", steps.LogGain));
        }

        if (choseStep && steps.Depth > 0)
        {
            yield return Note.Choice(
                "patch-step",
                Invariant($"weights that differ between patches by {PrintableText.Round(steps.Step)} times the error of the ")
                    + "whole-sky weights: that is the most likely amount",
                ("step", steps.Step));
        }
    }
}
