using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The whitened fit on the patch tree, with every choice made from the data: weights that follow the noise, plus steps from
/// patch to patch, blended so that no border shows.
/// </summary>
/// <param name="Weights">The result.</param>
/// <param name="Depth">The depth of the tree.</param>
/// <param name="Sources">The number of components above the noise, with the preserved and the nulled ones.</param>
/// <param name="Noiseless">For each node, the weights that null the foregrounds.</param>
/// <param name="Choices">What was chosen and why, in words for a user.</param>
internal sealed record AdaptiveWeights(
    BandWeights Weights, int Depth, int Sources, Vector<double>[] Noiseless, IReadOnlyList<string> Choices)
{
    // Patches of 1.8°; finer ones would gain little, and every level takes four times the memory.
    private const int DeepestLevel = 6;
    private const long MostEntries = 1 << 21;

    /// <summary>The depth to which moments are measured, so that every depth up to it can be tried.</summary>
    public static int SurveyDepth(int? depth, int channels) => Math.Max(
        depth ?? 0,
        Enumerable.Range(0, DeepestLevel + 1).Last(level => PatchTree.PatchCount(level) * channels * channels <= MostEntries));

    /// <summary>The moments of every patch in their several forms, and the tree's messages.</summary>
    public static double Bytes(PatchLayout layout) =>
        (6.0 * layout.Scales.Sum(scale => PatchTree.PatchCount(scale.Level)) + 4.0 * layout.Tree.NodeCount)
        * sizeof(double) * Math.Pow(layout.Band.Channels.Count, 2);

    /// <param name="band">The moments, at the <see cref="SurveyDepth"/>.</param>
    /// <param name="depth">The depth, or null to choose it.</param>
    /// <param name="step">The <see cref="PatchSteps.Step"/>, or null to choose it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static AdaptiveWeights Fit(WhitenedBand band, int? depth, double? step, CancellationToken cancellation)
    {
        var data = new PatchRegressions(band);
        int constrained = band.Channels.Length - band.Constraints.Freedom;
        if (data.Size == 0)
        {
            Vector<double> only = data.Weights(CreateVector.Dense<double>(0));
            return new(
                new(band.Layout, [.. band.Layout.Scales.Select(_ => WeightField.Uniform(only))]),
                Depth: 0,
                constrained,
                [only],
                ["one set of weights: the constraints leave no other"]);
        }

        var floor = new NoiseFloor(data);
        cancellation.ThrowIfCancellationRequested();
        (NoiseFit noise, PatchSteps steps) = FitWith(floor.Variances);
        string noiseChoice = NoiseChoice(noise);

        // Spectra that vary from place to place can pass for noise, so the patches are also tried on their own.
        if (noise.IsSignificant && steps.Depth > 0 && FitWith(new Vector<double>?[data.Scales.Count]) is var (plain, alone)
            && 2 * alone.LogGain - plain.ChiSquared > 2 * steps.LogGain - noise.ChiSquared)
        {
            (noise, steps, noiseChoice) = (plain, alone, "no allowance for noise: patches alone are more likely");
        }

        WeightField[] fields = [.. band.Layout.Scales.Select((scale, i) => Blend(noise.Coefficients(i), steps.At(scale.Level)))];
        return new(
            new(band.Layout, fields),
            steps.Depth,
            constrained + floor.ForegroundCounts().DefaultIfEmpty(data.Size).Max(),
            [.. steps.Departures.Select(departure => data.Weights(CreateVector.Dense(noise.Noiseless) + departure))],
            [noiseChoice, .. DepthChoices(steps, depth is null, step is null)]);

        (NoiseFit, PatchSteps) FitWith(IEnumerable<Vector<double>?> variances)
        {
            var fit = new NoiseFit(data, variances, depth ?? int.MaxValue);
            return (fit, PatchSteps.Fit(fit.Residuals, depth, step, cancellation));
        }

        WeightField Blend(double[][] windows, Vector<double>[] patches)
        {
            int count = Math.Max(windows.Length, patches.Length);
            return WeightField.Blend(ParallelLoop.Select(count, WeightsIn, cancellation));

            Vector<double> WeightsIn(int patch) => data.Weights(
                CreateVector.Dense(windows[patch / (count / windows.Length)]) + patches[patch / (count / patches.Length)]);
        }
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
