using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The whitened fit on the patch tree, with every choice made from the data: weights that follow the noise, plus steps from
/// patch to patch, blended so that no border shows. Equations are numbered as in docs/method.md.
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
    public static AdaptiveWeights Fit(WhitenedBand band, int? depth, double? step)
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
        (NoiseFit noise, PatchSteps steps) = FitWith(floor.Variances);
        string noiseChoice = NoiseChoice(noise);

        // Spectra that vary from place to place can pass for noise, so the patches are also tried on their own.
        if (noise.IsSignificant && steps.Depth > 0)
        {
            (NoiseFit noNoise, PatchSteps stepsAlone) = FitWith(new Vector<double>?[data.Scales.Count]);
            if (LogEvidence(noNoise, stepsAlone) > LogEvidence(noise, steps))
            {
                (noise, steps, noiseChoice) = (noNoise, stepsAlone, "no allowance for noise: patches alone are more likely");
            }
        }

        WeightField[] fields = [.. job.Layout.Scales.Select(
            (scale, i) => Sum(data, noise.Coefficients(i), steps.At(scale.Level), job.Cancellation))];
        int foregrounds = floor.ForegroundCounts().DefaultIfEmpty(data.Size).Max();
        Vector<double> b = CreateVector.Dense(noise.Noiseless);
        return new(
            new(job.Layout, fields),
            steps.Depth,
            constrained + foregrounds,
            [.. steps.Departures.Select(departure => data.Weights(b + departure))],
            [noiseChoice, .. DepthChoices(steps, depth is null, step is null)]);

        // First b and u for the whole band, and then δ from what they leave in each patch.
        (NoiseFit, PatchSteps) FitWith(IEnumerable<Vector<double>?> variances)
        {
            var fit = new NoiseFit(data, variances, depth ?? int.MaxValue);
            return (fit, PatchSteps.Fit(fit.Residuals, depth, step, job.Cancellation));
        }
    }

    // Equation 6.
    private static double LogEvidence(NoiseFit noise, PatchSteps steps) => steps.LogGain - noise.ChiSquared / 2;

    // Equation 1, on the finer of the two grids: b + D·u in each window, plus δ in each patch.
    private static WeightField Sum(
        PatchRegressions data, double[][] byWindow, Vector<double>[] byPatch, CancellationToken cancellation)
    {
        int cells = Math.Max(byWindow.Length, byPatch.Length);
        (int cellsPerWindow, int cellsPerPatch) = (cells / byWindow.Length, cells / byPatch.Length);
        return WeightField.Blend(ParallelLoop.Select(cells, WeightsIn, cancellation));

        Vector<double> WeightsIn(int cell) =>
            data.Weights(CreateVector.Dense(byWindow[cell / cellsPerWindow]) + byPatch[cell / cellsPerPatch]);
    }

    private static string NoiseChoice(NoiseFit noise) => noise.IsSignificant
        ? Invariant($"weights that follow the noise by scale and place: they lower chi-squared by {noise.ChiSquaredGain:F0}")
        : Invariant($"no allowance for noise: it would lower chi-squared by only {noise.ChiSquaredGain:F0}");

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
            yield return Invariant($"steps of {steps.Step:G2} standard errors between patches: the most likely size");
        }
    }
}
