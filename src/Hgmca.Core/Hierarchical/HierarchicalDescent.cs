using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The paper's updates over a tree of mixing matrices, whose first column is the CMB's.</summary>
internal sealed class HierarchicalDescent
{
    private readonly PatchTree _tree;
    private readonly HgmcaPenalties _penalties;
    private readonly int _seed;
    private readonly int _resetInterval;
    private readonly LassoPatch[] _patches;
    private readonly double[][] _columns;
    private readonly int[][] _neighbors;
    private readonly double[] _dataLosses;
    private readonly int _channels;
    private readonly int _sources;

    public HierarchicalDescent(
        SampleBlocks samples,
        PatchTree tree,
        BlockRange[] ranges,
        Matrix<double> start,
        HgmcaPenalties penalties,
        HgmcaOptions options)
    {
        (_tree, _penalties, _seed, _resetInterval) = (tree, penalties, options.Seed, options.ResetInterval);
        (_channels, _sources) = (samples.Channels, samples.Sources);
        Mixing = [.. ranges.Select(_ => start.Clone())];
        _columns = [.. Mixing.Select(matrix => matrix.AsColumnMajorArray())];
        _neighbors = [.. ranges.Select((_, node) => tree.NeighborsOf(node))];
        _dataLosses = new double[ranges.Length];
        _patches = new LassoPatch[ranges.Length];
        SweepKernel kernel = SweepKernel.For(samples);
        for (int level = 0, node = 0; level <= tree.Depth; level++)
        {
            for (; node < PatchTree.NodeAt(level + 1, 0); node++)
            {
                _patches[node] = new(kernel, ranges[node], Mixing[node], useThreads: !ThreadsTakePatches(level));
            }
        }
    }

    /// <summary>The matrix of each node, channels × sources, updated in place.</summary>
    public Matrix<double>[] Mixing { get; }

    /// <summary>The sweeps made so far.</summary>
    public int Sweeps { get; private set; }

    private double Threshold => _penalties.Sparsity / 2;

    /// <summary>Makes more sweeps, and returns the loss after them.</summary>
    /// <param name="count">The number of sweeps.</param>
    /// <param name="sweepsPerVisit">How many a patch makes in a row, while its samples are in the cache.</param>
    /// <param name="cancellation">Stops the work.</param>
    public double Advance(int count, int sweepsPerVisit, CancellationToken cancellation)
    {
        for (int end = Sweeps + count; Sweeps < end;)
        {
            int visitEnd = Math.Min(end, Sweeps + sweepsPerVisit);
            foreach (int level in new KeyedRandom(_seed, Sweeps, place: -1).Permutation(_tree.Depth + 1))
            {
                // The patches of a level depend only on the levels above and below.
                ParallelLoop.ForIf(
                    ThreadsTakePatches(level),
                    PatchTree.PatchCount(level),
                    patch => Visit(PatchTree.NodeAt(level, patch), visitEnd, measure: visitEnd == end),
                    cancellation);
            }

            Sweeps = visitEnd;
        }

        return _dataLosses.Sum() + Enumerable.Range(0, _patches.Length).Sum(PriorLoss);
    }

    // With too few patches to go round, the threads share each patch's samples instead.
    private static bool ThreadsTakePatches(int level) => PatchTree.PatchCount(level) >= 3 * Compute.Threads;

    private void Visit(int node, int endSweep, bool measure)
    {
        LassoPatch patch = _patches[node];
        Span<double> pull = stackalloc double[_channels];
        for (int sweep = Sweeps; sweep < endSweep; sweep++)
        {
            if (sweep % _resetInterval == 0)
            {
                patch.ResetSources();
            }

            foreach (int source in new KeyedRandom(_seed, sweep, node).Permutation(_sources))
            {
                FindPull(node, source, pull);
                patch.Update(source, Threshold, pull);
            }
        }

        if (measure)
        {
            _dataLosses[node] = patch.Loss(Threshold);
        }
    }

    // The CMB column answers to its known spectrum alone; the others to the parent's and the children's columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPull(int node, int source, Span<double> pull)
    {
        pull.Fill(source == 0 ? _penalties.Cmb / Math.Sqrt(_channels) : 0);
        foreach (int neighbor in source == 0 ? [] : _neighbors[node])
        {
            for (int channel = 0; channel < pull.Length; channel++)
            {
                pull[channel] += _penalties.Hierarchy * _columns[neighbor][source * _channels + channel];
            }
        }
    }

    private double PriorLoss(int node)
    {
        double[] own = _columns[node], parent = _columns[PatchTree.ParentOf(node)];
        double loss = 0;
        for (int i = 0; i < own.Length; i++)
        {
            double gap = own[i] - (i < _channels ? 1 / Math.Sqrt(_channels) : parent[i]);
            loss += (i < _channels ? _penalties.Cmb : _penalties.Hierarchy) * gap * gap;
        }

        return loss;
    }
}
