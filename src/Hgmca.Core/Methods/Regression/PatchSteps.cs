namespace Hgmca.Core;

/// <summary>How each patch's coefficients depart from the whole sky's, at the depth and the step that the data favour.</summary>
/// <param name="Depth">The depth of the tree.</param>
/// <param name="Step">
/// The deviation of the steps to level 1, in standard errors of the whole-sky fit. It grows by √2 a level.
/// </param>
/// <param name="LogGain">
/// The log marginal likelihood over that of depth 0; at a chosen depth 0, the best that was refused.
/// </param>
/// <param name="Departures">The departure at each node.</param>
internal sealed record PatchSteps(int Depth, double Step, double LogGain, Vector<double>[] Departures)
{
    /// <summary>From the <see cref="Regression"/> in each patch of each scale. A null depth or step is chosen.</summary>
    public static PatchSteps Fit(MomentTable[] byScale, int? depth, double? step, CancellationToken cancellation)
    {
        int deepest = Math.Min(depth ?? int.MaxValue, byScale.Max(patches => PatchTree.LevelWith(patches.Count)));
        var trials = new List<(int Depth, TreeRegression Regression, double Step, double LogGain)>();
        var byLevel = new MomentTable[deepest + 1][];
        for (int level = deepest; level >= 0; level--)
        {
            byLevel[level] = byScale = [.. byScale.Select(patches => patches.Pool(level))];
        }

        for (int level = depth is null ? 0 : deepest; level <= deepest; level++)
        {
            // Each level costs four times the one before, so the search ends once two in a row have brought nothing.
            if (trials.Count > 3 && trials[..2].Max(trial => trial.LogGain) < trials[2..].Max(trial => trial.LogGain) + 1)
            {
                break;
            }

            var tree = new PatchTree(level);
            var regression = new TreeRegression(tree, MomentTable.ByNode(tree, byLevel[level]), Deviation);
            double used = level == 0 ? 0 : step ?? regression.BestStep(firstDecade: -2, lastDecade: 2, cancellation);
            double gain = regression.LogEvidence(used, cancellation) - regression.LogEvidence(0, cancellation);
            trials.Insert(0, (level, regression, used, gain));
        }

        double max = trials.Max(trial => trial.LogGain);
        (int chosen, TreeRegression best, double bestStep, double bestGain) = max < AdaptiveTuning.MinLogGain
            ? trials[^1]
            : trials.Last(trial => trial.LogGain >= max - AdaptiveTuning.LogSlack);
        return new(chosen, bestStep, chosen == 0 ? max : bestGain, best.Solve(bestStep, cancellation));
    }

    /// <summary>The departures of the patches of a level, or of the deepest if that is higher.</summary>
    public Vector<double>[] At(int level) => [.. PatchTree.NodesAt(Math.Min(level, Depth)).Select(node => Departures[node])];

    // The root stays within a standard error of the whole-sky fit. Were it free, the faint sky would lose what the bright sky
    // says of it.
    private static double Deviation(int level, double step) => level == 0 ? 1 : step * double.Exp2((level - 1) / 2.0);
}
