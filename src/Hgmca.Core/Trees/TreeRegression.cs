namespace Hgmca.Core;

/// <summary>A regression in each patch, on a <see cref="GaussianTree"/> whose steps have one unknown scale σ.</summary>
/// <param name="patches">The tree.</param>
/// <param name="nodes">The <see cref="Regression"/> of each node.</param>
/// <param name="deviation">For a level and σ, the deviation of each coefficient's step down to it.</param>
internal sealed class TreeRegression(PatchTree patches, MomentTable nodes, Func<int, double, double> deviation)
{
    private readonly GaussianTree _tree = new(
        [.. Enumerable.Range(0, patches.Depth + 1).Select(level => Regression.Likelihoods(nodes, [.. PatchTree.NodesAt(level)]))],
        nodes.Size - 1);

    private IEnumerable<int> Levels => Enumerable.Range(0, patches.Depth + 1);

    /// <summary>The σ of highest marginal likelihood between two powers of ten, to within about ten per cent.</summary>
    public double BestStep(int firstDecade, int lastDecade, CancellationToken cancellation)
    {
        (double Evidence, double LogStep) best = Enumerable.Range(firstDecade, lastDecade - firstDecade + 1)
            .Select(decade => Trial(decade)).MaxBy(trial => trial.Evidence);
        for (double reach = 0.5; reach > 0.05; reach /= 2)
        {
            best = new[] { best, Trial(best.LogStep - reach), Trial(best.LogStep + reach) }.MaxBy(trial => trial.Item1);
        }

        return Math.Pow(10, best.LogStep);

        (double Evidence, double) Trial(double logStep) => (LogEvidence(Math.Pow(10, logStep), cancellation), logStep);
    }

    /// <summary>The log marginal likelihood of a σ, up to a constant.</summary>
    public double LogEvidence(double step, CancellationToken cancellation) => _tree.LogEvidence(Steps(step), cancellation);

    /// <summary>The posterior mean of the coefficients at every node.</summary>
    public Vector<double>[] Solve(double step, CancellationToken cancellation)
    {
        _tree.Solve(Steps(step), cancellation);
        return [.. Levels.SelectMany(level => PatchTree.NodesAt(level).Select((_, patch) => _tree.MeanAt(level, patch)))];
    }

    private TreeStep[] Steps(double step) =>
        [.. Levels.Select(level => TreeStep.Isotropic(nodes.Size - 1, Math.Pow(deviation(level, step), 2)))];
}
