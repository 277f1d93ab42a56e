namespace Hgmca.Core;

/// <summary>
/// Linear regression on a tree. Each node has the log-likelihood h·β − ½·βᵀJβ for its own coefficients β, which differ
/// from its parent's by a Gaussian step of deviation σ in each entry. One pass up and one down give the exact posterior
/// means, and the pass up also gives the marginal likelihood of σ.
/// </summary>
internal sealed class TreeRegression
{
    // The root's prior is all but flat; it only settles directions of which the data say nothing.
    private const double RootDeviation = 1e3;
    private const double SmallestLogStep = -8;
    private const double LargestLogStep = 0;

    private readonly PatchTree _tree;
    private readonly Likelihood[] _own;
    private readonly SymmetricEigen?[] _leafEigens;

    public TreeRegression(PatchTree tree, Likelihood[] likelihoods)
    {
        (_tree, _own) = (tree, likelihoods);
        _leafEigens = new SymmetricEigen[tree.NodeCount];
    }

    /// <summary>The σ of highest marginal likelihood, to within about ten per cent.</summary>
    public double BestStep(CancellationToken cancellation)
    {
        double best = SmallestLogStep, bestEvidence = double.NegativeInfinity;
        for (double logStep = SmallestLogStep; logStep <= LargestLogStep; logStep++)
        {
            Consider(logStep);
        }

        for (double reach = 0.5; reach > 0.05; reach /= 2)
        {
            double center = best;
            Consider(center - reach);
            Consider(center + reach);
        }

        return Math.Pow(10, best);

        void Consider(double logStep)
        {
            double evidence = LogEvidence(Math.Pow(10, logStep), cancellation);
            (best, bestEvidence) = evidence > bestEvidence ? (logStep, evidence) : (best, bestEvidence);
        }
    }

    /// <summary>The log marginal likelihood of a step, up to a constant.</summary>
    public double LogEvidence(double step, CancellationToken cancellation) =>
        PassUp(step, cancellation).Sum(subtree => subtree.LogEvidence);

    /// <summary>The posterior mean of β at every node.</summary>
    public Vector<double>[] Solve(double step, CancellationToken cancellation)
    {
        Subtree[] subtrees = PassUp(step, cancellation);
        var means = new Vector<double>[subtrees.Length];
        for (int node = 0; node < means.Length; node++)
        {
            means[node] = subtrees[node].MeanGiven(node == 0 ? 0 * _own[0].Score : means[PatchTree.ParentOf(node)]);
        }

        return means;
    }

    private Subtree[] PassUp(double step, CancellationToken cancellation)
    {
        var subtrees = new Subtree[_tree.NodeCount];
        for (int level = _tree.Depth; level >= 0; level--)
        {
            int first = PatchTree.NodeAt(level, 0);
            ParallelLoop.For(PatchTree.PatchCount(level), patch => Collect(first + patch), cancellation);
        }

        return subtrees;

        void Collect(int node)
        {
            Likelihood[] messages = [.. _tree.ChildrenOf(node).Select(child => subtrees[child].MessageToParent())];
            Likelihood total = messages.Aggregate(_own[node], (a, b) => a + b);
            SymmetricEigen eigen = messages.Length == 0 ? _leafEigens[node] ??= new(total.Precision) : new(total.Precision);
            subtrees[node] = new(eigen, total.Score, node == 0 ? RootDeviation * RootDeviation : step * step);
        }
    }

    /// <summary>J and h.</summary>
    public sealed record Likelihood(Matrix<double> Precision, Vector<double> Score)
    {
        public static Likelihood operator +(Likelihood a, Likelihood b) => new(a.Precision + b.Precision, a.Score + b.Score);
    }

    /// <summary>The likelihood of a node's β from all data at and below it, and the variance of its step.</summary>
    private sealed class Subtree(SymmetricEigen precision, Vector<double> score, double variance)
    {
        // (I + σ²J)⁻¹h. Where J holds nothing, h is only rounding.
        private readonly Vector<double> _dampedScore =
            precision.Apply(value => value > 0 ? 1 / (1 + variance * value) : 0, score);

        public double LogEvidence =>
            (variance * (score * _dampedScore) - precision.Values.Sum(value => Math.Log(1 + variance * value))) / 2;

        public Likelihood MessageToParent() => new(precision.Map(value => value / (1 + variance * value)), _dampedScore);

        public Vector<double> MeanGiven(Vector<double> parent) =>
            precision.Apply(value => 1 / (1 + variance * value), parent) + variance * _dampedScore;
    }
}
