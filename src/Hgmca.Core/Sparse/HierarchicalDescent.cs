using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The paper's LASSO updates over a tree of mixing matrices. A tree of one node is GMCA.</summary>
internal sealed class HierarchicalDescent : IDescent
{
    private readonly PatchTree _tree;
    private readonly LassoSettings _settings;
    private readonly LassoPatch[] _patches;
    private readonly double[][] _columns;
    private readonly int[][] _neighbors;
    private readonly double[] _dataLosses;
    private readonly int _channels;

    public HierarchicalDescent(
        SampleBlocks samples, PatchTree tree, BlockRange[] ranges, Matrix<double> start, LassoSettings settings)
    {
        (_tree, _settings, _channels) = (tree, settings, samples.Channels);
        Mixing = [.. ranges.Select(_ => start.Clone())];
        _columns = [.. Mixing.Select(matrix => matrix.AsColumnMajorArray())];
        _neighbors = [.. ranges.Select((_, node) => tree.NeighborsOf(node))];
        _dataLosses = new double[ranges.Length];
        SweepKernel kernel = SweepKernel.For(samples);
        _patches =
        [
            .. ranges.Select((range, node) =>
                new LassoPatch(kernel, range, Mixing[node], useThreads: !ThreadsTakePatches(PatchTree.LevelOf(node)))),
        ];
    }

    /// <summary>One matrix for one range of samples.</summary>
    public HierarchicalDescent(SampleBlocks samples, BlockRange range, Matrix<double> start, LassoSettings settings)
        : this(samples, new(Depth: 0), [range], start, settings)
    {
    }

    /// <summary>The matrix of each node.</summary>
    public Matrix<double>[] Mixing { get; }

    public int Sweeps { get; private set; }

    public bool IsResumable => Sweeps % _settings.ResetInterval == 0;

    private double Threshold => _settings.Sparsity / 2;

    /// <summary>With too few patches to go round, the threads share each patch's samples instead.</summary>
    public static bool ThreadsTakePatches(int level) => PatchTree.PatchCount(level) >= 3 * Compute.Threads;

    public void Resume(int sweeps, Matrix<double>[] mixing)
    {
        Sweeps = sweeps;
        foreach ((Matrix<double> saved, Matrix<double> own) in mixing.Zip(Mixing))
        {
            saved.CopyTo(own);
        }
    }

    public double Advance(int count, CancellationToken cancellation)
    {
        for (int end = Sweeps + count; Sweeps < end;)
        {
            int visitEnd = Math.Min(end, Sweeps + _settings.SweepsPerVisit);
            foreach (int level in new KeyedRandom(_settings.Seed, Sweeps, place: -1).Permutation(_tree.Depth + 1))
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

    private void Visit(int node, int endSweep, bool measure)
    {
        LassoPatch patch = _patches[node];
        Span<double> pull = stackalloc double[_channels];
        for (int sweep = Sweeps; sweep < endSweep; sweep++)
        {
            if (sweep % _settings.ResetInterval == 0)
            {
                patch.ResetSources();
            }

            foreach (int source in new KeyedRandom(_settings.Seed, sweep, node).Permutation(_settings.Columns.Length))
            {
                FindPull(node, source, pull);
                patch.Update(source, Threshold, pull, _settings.Columns[source]);
            }
        }

        if (measure)
        {
            _dataLosses[node] = patch.Loss(Threshold);
        }
    }

    // A column with a known spectrum answers to that alone; the others to the parent's and the children's columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPull(int node, int source, Span<double> pull)
    {
        ColumnRule rule = _settings.Columns[source];
        for (int channel = 0; channel < pull.Length; channel++)
        {
            pull[channel] = rule.Target is null ? 0 : rule.Strength * rule.Target[channel];
            foreach (int neighbor in rule.Target is null ? _neighbors[node] : [])
            {
                pull[channel] += _settings.Hierarchy * _columns[neighbor][source * _channels + channel];
            }
        }
    }

    private double PriorLoss(int node)
    {
        double[] own = _columns[node], parent = _columns[PatchTree.ParentOf(node)];
        double loss = 0;
        for (int i = 0; i < own.Length; i++)
        {
            ColumnRule rule = _settings.Columns[i / _channels];
            double gap = own[i] - (rule.Target?[i % _channels] ?? parent[i]);
            loss += (rule.IsHeld ? 0 : rule.Target is null ? _settings.Hierarchy : rule.Strength) * gap * gap;
        }

        return loss;
    }
}
