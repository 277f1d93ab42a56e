using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>
/// The exact posterior of θ on a tree, where each node differs from its parent by a Gaussian step and has the log-likelihood
/// h·θ − ½·θᵀHθ. The root's step is from zero. Messages pass up and then down, in a time that grows as the number of nodes.
/// </summary>
/// <remarks>
/// Its tables hold a vector and then a matrix for each node: h and H on the way up, a mean and a covariance after.
/// </remarks>
internal sealed class GaussianTree
{
    private readonly int _size;
    private readonly NodeTable[] _beliefs, _messages;
    private readonly NodeTable[]? _likelihoods, _logEvidence;

    /// <summary>The patch tree, with data only in its <see cref="Leaves"/>.</summary>
    public GaussianTree(int depth, int parameters)
        : this([.. Enumerable.Range(0, depth + 1).Select(PatchTree.PatchCount)], parameters)
    {
    }

    /// <summary>Any tree in which the nodes of a level have equally many children, from each level's likelihoods.</summary>
    public GaussianTree(NodeTable[] likelihoods, int parameters)
        : this(Array.ConvertAll(likelihoods, level => level.Count), parameters) =>
        (_likelihoods, _logEvidence) = (likelihoods, Array.ConvertAll(likelihoods, level => new NodeTable(level.Count, 1)));

    private GaussianTree(int[] counts, int parameters)
    {
        (_size, _beliefs, _messages) = (parameters, Tables(), Tables());

        NodeTable[] Tables() => Array.ConvertAll(counts, count => new NodeTable(count, WidthFor(parameters)));
    }

    /// <summary>Where the leaves' likelihoods are put before <see cref="Solve"/>, and their posteriors lie after it.</summary>
    public NodeTable Leaves => _beliefs[^1];

    public static int WidthFor(int parameters) => parameters * (parameters + 1);

    /// <summary>Puts a row together.</summary>
    public static void Join<T>(ReadOnlySpan<T> vector, ReadOnlySpan<T> matrix, Span<T> row)
    {
        vector.CopyTo(row);
        matrix.CopyTo(row[vector.Length..]);
    }

    /// <summary>A node's posterior mean, once the tree is solved.</summary>
    public Vector<double> MeanAt(int level, int node) => CreateVector.Dense(_beliefs[level][node][.._size].ToArray());

    /// <summary>The log marginal likelihood of a tree that was given its likelihoods, up to a constant of the shapes.</summary>
    public double LogEvidence(TreeStep[] steps, CancellationToken cancellation)
    {
        PassUp(steps, keepsBeliefs: false, cancellation);
        return _logEvidence!.Sum(level => level.Values.Sum());
    }

    /// <summary>Solves it for each level's steps.</summary>
    /// <returns>
    /// For each level and parameter, Σ δ² of the steps, and the number of them that the data determine (MacKay 1992).
    /// </returns>
    public (double Squares, double Measured)[][] Solve(TreeStep[] steps, CancellationToken cancellation)
    {
        PassUp(steps, keepsBeliefs: true, cancellation);
        return [.. steps.Select((step, level) =>
        {
            NodeTable parents = level == 0 ? new(1, WidthFor(_size)) : _beliefs[level - 1];
            var sums = new NodeTable(_beliefs[level].Count, 2 * _size, _messages[level].Values);
            NodeLoop.Run(new Downward(_beliefs[level], parents, sums, step, _size), sums.Count, cancellation);
            double[] totals = sums.Totals();
            return totals[.._size].Zip(totals[_size..]).ToArray();
        })];
    }

    private void PassUp(TreeStep[] steps, bool keepsBeliefs, CancellationToken cancellation)
    {
        for (int level = steps.Length - 1; level >= 0; level--)
        {
            NodeTable beliefs = _beliefs[level];
            NodeTable heard = beliefs == Leaves ? _likelihoods?[level] ?? beliefs : beliefs;
            if (beliefs != Leaves)
            {
                beliefs.SetToSum(_messages[level + 1], start: _likelihoods?[level]);
            }

            var kernel = new Upward(
                heard, keepsBeliefs ? beliefs : null, _messages[level], _logEvidence?[level], steps[level], _size);
            NodeLoop.Run(kernel, beliefs.Count, cancellation);
        }
    }

    // One matrix for all the nodes is loaded once.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void LoadPrecision<T>(TreeStep step, int first, int start, int nodes, LaneMatrix<T> precision)
        where T : unmanaged, ILanes<T, double>
    {
        if (first == start || step.Shapes.Count > 1)
        {
            step.Shapes.Load(first, nodes, precision.Entries);
            foreach (ref T entry in precision.Entries)
            {
                entry *= T.Broadcast(step.Precision);
            }
        }
    }

    // With the steps' precision P and S = (H + P)⁻¹, a node keeps S·h and S, and tells its parent P·S·h and P·S·H.
    private sealed class Upward(
        NodeTable heard, NodeTable? beliefs, NodeTable messages, NodeTable? logEvidence, TreeStep step, int size) : INodeKernel
    {
        // A product of pivots stays far from overflow if it is taken into the logarithm beyond this.
        private const double MaxProduct = 1e100;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T, double>
        {
            LaneMatrix<T> likelihood = new(size + 1, size), kept = new(size + 1, size), told = new(size + 1, size);
            LaneMatrix<T> precision = new(size, size), inverse = new(size, size);
            T[] pivots = new T[size + 1], diagonal = new T[size];
            for (int first = start; first < end; first += T.Count)
            {
                LoadPrecision(step, first, start, heard.Count, precision);
                heard.Load(first, heard.Count, likelihood.Entries);
                precision.Entries.CopyTo(inverse.Entries);
                LaneMatrix<T>.AddScaled(likelihood.Entries[size..], T.Broadcast(1), inverse.Entries);
                inverse.Invert(pivots);
                kept.SetToDots(likelihood, inverse);
                if (step.IsDiagonal)
                {
                    for (int i = 0; i < size; i++)
                    {
                        diagonal[i] = precision[i, i];
                    }

                    told.SetToScaled(kept, diagonal);
                }
                else
                {
                    told.SetToDots(kept, precision);
                }

                messages.Store<T>(first, told.Entries);
                inverse.Entries.CopyTo(kept.Entries[size..]);
                beliefs?.Store<T>(first, kept.Entries);
                pivots[size] = LaneMatrix<T>.Dot(likelihood[0], kept[0]);
                for (int lane = 0; logEvidence is not null && lane < Math.Min(T.Count, end - first); lane++)
                {
                    logEvidence[first + lane][0] = LogEvidenceOf(MemoryMarshal.Cast<T, double>(pivots.AsSpan())[lane..], T.Count);
                }
            }
        }

        // ½·(hᵀS·h + ln det S·P), from one lane of the pivots and then of hᵀS·h.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double LogEvidenceOf(ReadOnlySpan<double> terms, int stride)
        {
            (double sum, double product, double precision) = (terms[size * stride], 1, step.Precision);
            for (int i = 0; i < size; i++)
            {
                product *= Math.Abs(terms[i * stride]) / precision;
                if (i == size - 1 || product is > MaxProduct or < 1 / MaxProduct)
                {
                    (sum, product) = (sum - Math.Log(product), 1);
                }
            }

            return sum / 2;
        }
    }

    // With J = S·P and the parent's μ and Σ, the mean is S·h + J·μ and the covariance S + J·Σ·Jᵀ.
    private sealed class Downward(NodeTable beliefs, NodeTable parents, NodeTable sums, TreeStep step, int size) : INodeKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T, double>
        {
            LaneMatrix<T> node = new(size + 1, size), parent = new(size + 1, size), passed = new(size, size + 1);
            LaneMatrix<T> precision = new(size, size), covariance = new(size, size), gain = new(size, size);
            var evidence = new T[2 * size];
            for (int first = start; first < end; first += T.Count)
            {
                LoadPrecision(step, first, start, beliefs.Count, precision);
                beliefs.Load(first, beliefs.Count, node.Entries);
                parents.Load(first, beliefs.Count, parent.Entries);
                node.Entries[size..].CopyTo(covariance.Entries);
                gain.SetToDots(covariance, precision);
                passed.SetToDots(gain, parent);
                for (int i = 0; i < size; i++)
                {
                    node[0, i] += passed[i, 0];
                    for (int j = 0; j < size; j++)
                    {
                        node[i + 1, j] += LaneMatrix<T>.Dot(passed[i][1..], gain[j]);
                    }

                    T moved = node[0, i] - parent[0, i],
                        doubt = node[i + 1, i] + parent[i + 1, i] - passed[i, i + 1] - passed[i, i + 1];
                    (evidence[i], evidence[size + i]) = (moved * moved, T.Broadcast(1) - doubt * precision[i, i]);
                }

                beliefs.Store<T>(first, node.Entries);
                sums.Store<T>(first, evidence);
            }
        }
    }
}
