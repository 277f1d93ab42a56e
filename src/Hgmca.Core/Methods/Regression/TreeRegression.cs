using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Linear regression on a tree. Each node has the log-likelihood h·β − ½·βᵀJβ for its own coefficients β, which differ
/// from its parent's by a Gaussian step in each entry. One pass up and one down give the exact posterior means, and the pass
/// up also gives the marginal likelihood of the steps' scale σ.
/// </summary>
internal sealed class TreeRegression
{
    // This share of J's trace, on its diagonal, keeps rounding from making it indefinite.
    private const double Loading = 1e-14;

    private readonly PatchTree _tree;
    private readonly Func<int, double, double> _deviation;
    private readonly int _size;

    // For each node, the rows of J and then h. A message is the likelihood of the parent's β from all at and below a node.
    private readonly double[] _own;
    private readonly double[] _messages;
    private readonly double[] _logEvidence;

    /// <param name="tree">The tree.</param>
    /// <param name="nodes">The <see cref="Regression"/> of each node.</param>
    /// <param name="deviation">For a level and σ, the deviation of the steps down to it. The root's step is from zero.</param>
    public TreeRegression(PatchTree tree, MomentTable nodes, Func<int, double, double> deviation)
    {
        (_tree, _deviation, _size) = (tree, deviation, nodes.Size - 1);
        (_own, _messages) = (new double[tree.NodeCount * Stride], new double[tree.NodeCount * Stride]);
        _logEvidence = new double[tree.NodeCount];
        for (int node = 0; node < nodes.Count; node++)
        {
            Span<double> own = Of(_own, node);
            for (int row = 0; row <= _size; row++)
            {
                nodes[node].Slice(row * nodes.Size, _size).CopyTo(own[(row * _size)..]);
            }

            double loading = Loading * nodes.Trace(node, _size);
            for (int i = 0; i < _size; i++)
            {
                own[i * _size + i] += loading;
            }
        }
    }

    private int Stride => _size * (_size + 1);

    /// <summary>The σ of highest marginal likelihood between two powers of ten, to within about ten per cent.</summary>
    public double BestStep(int firstDecade, int lastDecade, CancellationToken cancellation)
    {
        double best = firstDecade, bestEvidence = double.NegativeInfinity;
        for (int logStep = firstDecade; logStep <= lastDecade; logStep++)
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
    public double LogEvidence(double step, CancellationToken cancellation)
    {
        PassUp(step, cancellation);
        return _logEvidence.Sum();
    }

    /// <summary>The posterior mean of β at every node.</summary>
    public Vector<double>[] Solve(double step, CancellationToken cancellation)
    {
        PassUp(step, cancellation);
        double[][] means = new double[_tree.NodeCount][];
        for (int level = 0; level <= _tree.Depth; level++)
        {
            double variance = Variance(level, step);
            foreach (int node in PatchTree.NodesAt(level))
            {
                double[] parent = node == 0 ? new double[_size] : means[PatchTree.ParentOf(node)];
                ReadOnlySpan<double> message = Of(_messages, node);
                means[node] = new double[_size];
                for (int i = 0; i < _size; i++)
                {
                    double pull = message[_size * _size + i] - ShortVector.Dot(message.Slice(i * _size, _size), parent);
                    means[node][i] = parent[i] + variance * pull;
                }
            }
        }

        return Array.ConvertAll(means, CreateVector.Dense);
    }

    private double Variance(int level, double step) => Math.Pow(_deviation(level, step), 2);

    private Span<double> Of(double[] all, int node) => all.AsSpan(node * Stride, Stride);

    private void PassUp(double step, CancellationToken cancellation)
    {
        for (int level = _tree.Depth; level >= 0; level--)
        {
            (int first, int count) = (PatchTree.NodeAt(level, 0), PatchTree.PatchCount(level));
            double variance = Variance(level, step);
            ParallelLoop.ForRanges(
                count, PatchTree.PatchesPerTask, (start, end) => Collect(first + start, first + end, variance), cancellation);
        }
    }

    // With J and h summed over a node and its children's messages, its own message is (I + σ²J)⁻¹ times each.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(int first, int end, double variance)
    {
        Span<double> system = stackalloc double[PackedSystem.RowStart(_size)], score = stackalloc double[_size];
        for (int node = first; node < end; node++)
        {
            Span<double> message = Of(_messages, node);
            Of(_own, node).CopyTo(message);
            (int firstChild, int children) = _tree.ChildRange(node);
            for (int child = firstChild; child < firstChild + children; child++)
            {
                ShortVector.AddScaled(Of(_messages, child), 1, message);
            }

            for (int i = 0, entry = 0; i < _size; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    system[entry++] = variance * (message[i * _size + j] + message[j * _size + i]) / 2;
                }
            }

            message[^_size..].CopyTo(score);
            double logDeterminant = PackedSystem.Factor(system, _size, ridge: 1);
            PackedSystem.SolveEach(system, message, _size);
            _logEvidence[node] = (variance * ShortVector.Dot(score, message[^_size..]) - logDeterminant) / 2;
        }
    }
}
