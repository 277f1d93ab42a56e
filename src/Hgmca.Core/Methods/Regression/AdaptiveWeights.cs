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
    /// <summary>Whether the weights vary by more than the patches' departures.</summary>
    public bool AllowsForNoise { get; private init; }

    /// <summary>The log marginal likelihood, up to a constant.</summary>
    public double LogEvidence { get; private init; }

    /// <summary>The moments of every patch in their several forms, and the tree's messages.</summary>
    public static double Bytes(PatchLayout layout) =>
        (6.0 * layout.Scales.Sum(scale => PatchTree.PatchCount(scale.Level)) + 4.0 * layout.Tree.NodeCount)
        * sizeof(double) * Math.Pow(layout.Band.Channels.Count, 2);

    /// <param name="cells">The patches of each scale, at the <see cref="PatchLayout.DeepestTrial"/>.</param>
    /// <param name="depth">The depth, or null to choose it.</param>
    /// <param name="step">The <see cref="PatchSteps.Step"/>, or null to choose it.</param>
    public static AdaptiveWeights Fit(IReadOnlyList<ScaleCells> cells, int? depth, double? step)
    {
        var data = new PatchRegressions(cells);
        if (data.Size > 0)
        {
            return ByWindow(data, new(data), depth, step);
        }

        Vector<double> only = data.Weights(CreateVector.Dense<double>(0));
        var uniform = new BandWeights(data.Layout, [.. cells.Select(_ => WeightField.Uniform(only))]);
        var choice = Note.Choice("one-set", "one set of weights: the constraints leave no other");
        return new(uniform, Depth: 0, Constrained(data.Band), [only], [choice]);
    }

    /// <summary>A <see cref="NoiseFit"/> and the patches' departures from it.</summary>
    public static AdaptiveWeights ByWindow(PatchRegressions data, NoiseFloor floor, int? depth, double? step)
    {
        data.Band.Cancellation.ThrowIfCancellationRequested();
        var windows = new NoiseFit(data, floor.ByScale, depth ?? int.MaxValue);
        AdaptiveWeights withNoise = WithPatches(data, floor, windows, depth, step);
        if (!windows.Varies || withNoise.Depth == 0)
        {
            return withNoise;
        }

        // SEDs that vary from place to place can pass for noise, so the patches are also tried on their own (equation 6).
        var plain = new NoiseFit(data, new ScaleNoise?[data.Scales.Count], depth ?? int.MaxValue);
        AdaptiveWeights alone = WithPatches(data, floor, plain, depth, step);
        var reason = Note.Choice("no-noise-term", "no allowance for noise: patches alone are more likely");
        return alone.LogEvidence > withNoise.LogEvidence
            ? alone with { Choices = [reason, .. alone.Choices.Skip(plain.Choices.Count())] }
            : withNoise;
    }

    /// <summary>A first fit, and the patches' departures from it.</summary>
    public static AdaptiveWeights WithPatches(PatchRegressions data, NoiseFloor floor, IBandFit first, int? depth, double? step)
    {
        var steps = PatchSteps.Fit(first.Residuals, depth, step, data.Band.Cancellation);
        Vector<double> noiseless = CreateVector.Dense(first.Noiseless);
        return new(
            first.WeightsWith(data.Layout.Scales.Select(scale => steps.At(scale.Level))),
            steps.Depth,
            Constrained(data.Band) + floor.ForegroundCounts().DefaultIfEmpty(data.Size).Max(),
            [.. steps.Departures.Select(departure => data.Weights(noiseless + departure))],
            [.. first.Choices, .. DepthChoices(steps, depth is null, step is null)])
        {
            AllowsForNoise = first.Varies,
            LogEvidence = first.LogEvidence + steps.LogGain,
        };
    }

    // The sources that are preserved or nulled.
    private static int Constrained(BandData band) => band.Channels.Count - band.Constraints.DegreesOfFreedom;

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
