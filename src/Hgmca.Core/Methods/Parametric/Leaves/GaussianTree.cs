using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// The exact posterior of θ on the patch tree, where each patch differs from its parent by a Gaussian step and each leaf has a
/// Gaussian likelihood. Messages pass up the tree and then down, in a time that grows as the number of leaves.
/// </summary>
/// <remarks>
/// Its tables hold a vector and then a matrix for each patch: h and H on the way up, a mean and a covariance after.
/// </remarks>
internal sealed class GaussianTree
{
    private readonly int _size;
    private readonly NodeTable[] _beliefs, _messages;

    public GaussianTree(int depth, int parameters)
    {
        _size = parameters;
        (_beliefs, _messages) = (Tables(), Tables());

        NodeTable[] Tables() =>
            [.. Enumerable.Range(0, depth + 1).Select(level => new NodeTable(PatchTree.PatchCount(level), WidthFor(parameters)))];
    }

    /// <summary>
    /// Where the leaves' likelihoods are put before <see cref="Solve"/>, and their posteriors are found after it.
    /// </summary>
    public NodeTable Leaves => _beliefs[^1];

    public static int WidthFor(int parameters) => parameters * (parameters + 1);

    /// <summary>Puts a row together.</summary>
    public static void Join<T>(ReadOnlySpan<T> vector, ReadOnlySpan<T> matrix, Span<T> row)
    {
        vector.CopyTo(row);
        matrix.CopyTo(row[vector.Length..]);
    }

    /// <summary>Solves it for the prior variances of each level's steps.</summary>
    /// <returns>
    /// For each level and parameter, Σ δ² of the steps, and the number of them that the data determine (MacKay 1992).
    /// </returns>
    public (double Squares, double Measured)[][] Solve(double[][] steps, CancellationToken cancellation)
    {
        for (int level = steps.Length - 1; level >= 0; level--)
        {
            NodeLoop.Run(new Upward(_beliefs[level], _messages[level], steps[level]), _beliefs[level].Count, cancellation);
            _ = level == 0 ? null : _beliefs[level - 1].SetToSum(_messages[level]);
        }

        var evidence = new (double, double)[steps.Length][];
        for (int level = 0; level < steps.Length; level++)
        {
            NodeTable parents = level == 0 ? new(1, WidthFor(_size)) : _beliefs[level - 1];
            var sums = new NodeTable(_beliefs[level].Count, 2 * _size, _messages[level].Values);
            NodeLoop.Run(new Downward(_beliefs[level], parents, sums, steps[level]), sums.Count, cancellation);
            double[] totals = sums.Totals();
            evidence[level] = [.. totals[.._size].Zip(totals[_size..])];
        }

        return evidence;
    }

    // With S = (H + V⁻¹)⁻¹, a patch keeps S·h and S, and tells its parent V⁻¹·S·h and V⁻¹·S·H.
    private sealed class Upward(NodeTable beliefs, NodeTable messages, double[] steps) : INodeKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T, double>
        {
            int size = steps.Length;
            LaneMatrix<T> given = new(size + 1, size), kept = new(size + 1, size), told = new(size + 1, size),
                inverse = new(size, size);
            T[] precisions = Array.ConvertAll(steps, step => T.Broadcast(1 / step));
            for (int first = start; first < end; first += T.Count)
            {
                beliefs.Load(first, beliefs.Count, given.Entries);
                given.Entries[size..].CopyTo(inverse.Entries);
                for (int j = 0; j < size; j++)
                {
                    inverse[j, j] += precisions[j];
                }

                inverse.Invert();
                kept.SetToDots(given, inverse);
                told.SetToScaled(kept, precisions);
                inverse.Entries.CopyTo(kept.Entries[size..]);
                beliefs.Store<T>(first, kept.Entries);
                messages.Store<T>(first, told.Entries);
            }
        }
    }

    // With J = S·V⁻¹ and the parent's μ and Σ, the mean is S·h + J·μ and the covariance S + J·Σ·Jᵀ.
    private sealed class Downward(NodeTable beliefs, NodeTable parents, NodeTable sums, double[] steps) : INodeKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<T>(int start, int end)
            where T : unmanaged, ILanes<T, double>
        {
            int size = steps.Length;
            LaneMatrix<T> own = new(size + 1, size), parent = new(size + 1, size), passed = new(size, size + 1),
                gain = new(size, size);
            (T[] precisions, var evidence) = (Array.ConvertAll(steps, step => T.Broadcast(1 / step)), new T[2 * size]);
            for (int first = start; first < end; first += T.Count)
            {
                beliefs.Load(first, beliefs.Count, own.Entries);
                parents.Load(first, beliefs.Count, parent.Entries);
                own.Entries[size..].CopyTo(gain.Entries);
                gain.SetToScaled(gain, precisions);
                passed.SetToDots(gain, parent);
                for (int i = 0; i < size; i++)
                {
                    own[0, i] += passed[i, 0];
                    for (int j = 0; j < size; j++)
                    {
                        own[i + 1, j] += LaneMatrix<T>.Dot(passed[i][1..], gain[j]);
                    }

                    T step = own[0, i] - parent[0, i],
                        doubt = own[i + 1, i] + parent[i + 1, i] - passed[i, i + 1] - passed[i, i + 1];
                    (evidence[i], evidence[size + i]) = (step * step, T.Broadcast(1) - doubt * precisions[i]);
                }

                beliefs.Store<T>(first, own.Entries);
                sums.Store<T>(first, evidence);
            }
        }
    }
}
