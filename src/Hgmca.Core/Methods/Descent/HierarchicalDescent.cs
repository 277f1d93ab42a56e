using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The paper's LASSO updates over a tree of mixing matrices. A tree of one node is GMCA.</summary>
internal sealed class HierarchicalDescent : IDescent
{
    private readonly PatchTree _tree;
    private readonly BlockRange[] _ranges;
    private readonly LassoSettings _settings;
    private readonly LassoPatch[] _patches;
    private readonly double[][] _columns;
    private readonly int[][] _neighbors;
    private readonly double[] _dataLosses;
    private readonly int _channels;

    public HierarchicalDescent(
        SampleBlocks samples, PatchTree tree, BlockRange[] ranges, Matrix<double> start, LassoSettings settings)
    {
        (_tree, _ranges, _settings, _channels) = (tree, ranges, settings, samples.Channels);
        Mixing = [.. ranges.Select(_ => start.Clone())];
        _columns = [.. Mixing.Select(matrix => matrix.AsColumnMajorArray())];
        _neighbors = [.. ranges.Select((_, node) => tree.NeighborsOf(node))];
        _dataLosses = new double[ranges.Length];
        _patches = [.. ranges.Zip(Mixing, CreatePatch)];

        LassoPatch CreatePatch(BlockRange range, Matrix<double> mixing) => settings.Storage == SourceStorage.Replayed
            ? new AlternatingPatch(samples, range, mixing, settings)
            : new InterleavedPatch(samples, range, mixing, settings);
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

    public void Resume(int sweeps, Matrix<double>[] mixing)
    {
        Sweeps = sweeps;
        foreach ((Matrix<double> saved, Matrix<double> current) in mixing.Zip(Mixing))
        {
            saved.CopyTo(current);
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
                ParallelLoop.ForNested(
                    PatchTree.PatchCount(level),
                    SamplePasses.ChunkCount(_ranges[PatchTree.NodeAt(level, 0)]),
                    patch => Visit(PatchTree.NodeAt(level, patch), visitEnd, measure: visitEnd == end),
                    cancellation);
            }

            Sweeps = visitEnd;
        }

        return (_dataLosses.Sum() + Enumerable.Range(0, _patches.Length).Sum(PriorLoss)) / _settings.SampledFraction;
    }

    private void Visit(int node, int endSweep, bool measure)
    {
        LassoPatch patch = _patches[node];
        Span<double> pulls = stackalloc double[_columns[node].Length];
        FindPulls(node, pulls);
        try
        {
            for (int sweep = Sweeps; sweep < endSweep; sweep++)
            {
                if (sweep % _settings.ResetInterval == 0)
                {
                    patch.ResetSources();
                }

                patch.Sweep(new KeyedRandom(_settings.Seed, sweep, node).Permutation(_settings.Columns.Length), pulls);
            }

            if (measure)
            {
                _dataLosses[node] = patch.Loss();
            }
        }
        finally
        {
            patch.EndVisit();
        }
    }

    // A column with a known spectrum answers to that alone; the others to the parent's and the children's columns.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindPulls(int node, Span<double> pulls)
    {
        for (int source = 0; source < _settings.Columns.Length; source++)
        {
            ColumnRule rule = _settings.Columns[source];
            Span<double> pull = pulls.Slice(source * _channels, _channels);
            SpanMath.AddScaled(rule.Target?.AsArray(), rule.Strength, pull);
            foreach (int neighbor in rule.Known is null ? _neighbors[node] : [])
            {
                SpanMath.AddScaled(_columns[neighbor].AsSpan(source * _channels, _channels), _settings.Hierarchy, pull);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double PriorLoss(int node)
    {
        double[] columns = _columns[node], parent = _columns[PatchTree.ParentOf(node)];
        double loss = 0;
        for (int i = 0; i < columns.Length; i++)
        {
            ColumnRule rule = _settings.Columns[i / _channels];
            (double fromTarget, double fromParent) =
                (columns[i] - (rule.Target?[i % _channels] ?? columns[i]), columns[i] - parent[i]);
            loss += (rule.IsHeld ? 0 : rule.Strength) * fromTarget * fromTarget
                + (rule.Known is null ? _settings.Hierarchy : 0) * fromParent * fromParent;
        }

        return loss;
    }
}
