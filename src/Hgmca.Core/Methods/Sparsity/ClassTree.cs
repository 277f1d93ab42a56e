using static Hgmca.Core.ClassTuning;

namespace Hgmca.Core;

/// <summary>A class of one scale, as the <see cref="ClassTree"/> takes it.</summary>
/// <param name="Tier">Its tier of brightness.</param>
/// <param name="Residual">The <see cref="Regression"/> of its departure.</param>
/// <param name="Covariance">That of z within it, where the whole band's is the identity.</param>
/// <param name="Modes">The number of its modes.</param>
internal sealed record ClassNode(int Tier, Matrix<double> Residual, Matrix<double> Covariance, double Modes);

/// <summary>
/// How each class's coefficients depart from the band's. A Gaussian prior ties a class to its tier, which all scales share, and
/// the tiers to the band. Both steps have the size of highest marginal likelihood (equation 8 of docs/methods/hgmca.md).
/// </summary>
/// <param name="Departures">That of each class; zero unless they are significant.</param>
/// <param name="LogGain">The log marginal likelihood over that of no departures.</param>
internal sealed record ClassTree(Vector<double>[] Departures, double LogGain)
{
    public bool IsSignificant => LogGain >= AdaptiveTuning.MinLogGain;

    public static ClassTree Fit(ClassNode[] classes, CancellationToken cancellation)
    {
        // Every tier gets as many leaves as the fullest has. The spare ones have no data, and change nothing.
        int[][] tiers = [.. classes.Index().GroupBy(node => node.Item.Tier, node => node.Index).Select(tier => tier.ToArray())];
        (int size, int each) = (classes[0].Covariance.RowCount, tiers.Max(tier => tier.Length));
        int[] leaves = [.. tiers.SelectMany(tier => tier.Concat(Enumerable.Repeat(-1, each - tier.Length)))];
        var regressions =
            MomentTable.Tabulate(classes.Length, size + 1, (i, row) => classes[i].Residual.ToColumnMajorArray().CopyTo(row));
        int[][] levels = [[-1], [.. tiers.Select(_ => -1)], leaves];
        NodeTable[] likelihoods = Array.ConvertAll(levels, places => Regression.Likelihoods(regressions, places));
        double[][] shapes = ParallelLoop.Select(classes.Length, i => Shape([classes[i]]), cancellation);
        var ofLeaves = new NodeTable(leaves.Length, size * size, [.. leaves.SelectMany(i => shapes[Math.Max(0, i)])]);
        var ofTiers =
            new NodeTable(tiers.Length, size * size, [.. tiers.SelectMany(tier => Shape([.. tier.Select(i => classes[i])]))]);

        double[] variances =
            [.. Enumerable.Range(2 * FirstDecade, 2 * (LastDecade - FirstDecade) + 1).Select(i => double.Exp10(i / 2.0))];
        (TreeStep[] steps, double best) = ParallelLoop.Select(variances.Length, i => BestWith(variances[i]), cancellation)
            .MaxBy(trial => trial.LogEvidence);
        var tree = new GaussianTree(likelihoods, size);
        double gain = best - tree.LogEvidence(Steps(0, 0), cancellation);
        tree.Solve(steps, cancellation);
        double kept = gain < AdaptiveTuning.MinLogGain ? 0 : 1;
        return new([.. classes.Select((_, i) => kept * tree.MeanAt(level: 2, Array.IndexOf(leaves, i)))], gain);

        // As for the patches, the root stays within a standard error of the whole-sky fit.
        TreeStep[] Steps(double ofTier, double ofClass) =>
            [TreeStep.Isotropic(size, 1), new(ofTiers, ofTier), new(ofLeaves, ofClass)];

        (TreeStep[] Steps, double LogEvidence) BestWith(double ofClass)
        {
            var trial = new GaussianTree(likelihoods, size);
            return variances.Select(ofTier => Steps(ofTier, ofClass))
                .Select(prior => (prior, LogEvidence: trial.LogEvidence(prior, cancellation)))
                .MaxBy(pair => pair.LogEvidence);
        }
    }

    // The precision of a step. Steps are smallest along what is brightest in a class, where they would let most through.
    private static double[] Shape(ClassNode[] classes)
    {
        var eigen = new SymmetricEigen(
            classes.Select(node => node.Modes * node.Covariance).Aggregate((a, b) => a + b) / classes.Sum(node => node.Modes));
        double mean = eigen.Values.Average();
        return eigen.Map(value => Math.Pow(Math.Max(value, 1e-8 * mean), ShapePower) / mean).ToColumnMajorArray();
    }
}
