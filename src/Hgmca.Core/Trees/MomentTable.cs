using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// A symmetric matrix of second moments, row after row, for each patch of a level or each node of a tree.
/// </summary>
/// <param name="count">The number of matrices, which start as zero.</param>
/// <param name="size">The number of variables.</param>
internal sealed class MomentTable(int count, int size) : NodeTable(count, size * size)
{
    public delegate void Filler(int patch, Span<double> moments);

    public int Size => size;

    public static MomentTable Tabulate(int count, int size, Filler fill)
    {
        var table = new MomentTable(count, size);
        ParallelLoop.ForRanges(count, PatchTree.PatchesPerTask, (start, end) =>
        {
            for (int patch = start; patch < end; patch++)
            {
                fill(patch, table[patch]);
            }
        });
        return table;
    }

    /// <summary>Adds up, for each node, the moments that some scales have in its patch. Finer patches are pooled.</summary>
    public static MomentTable ByNode(PatchTree tree, IReadOnlyList<MomentTable> byScale)
    {
        var nodes = new MomentTable(tree.NodeCount, byScale[0].Size);
        foreach (MomentTable patches in byScale.Select(table => table.Pool(tree.Depth)))
        {
            int first = PatchTree.NodeAt(PatchTree.LevelWith(patches.Count), 0);
            Span<double> level = nodes.Values.AsSpan(first * nodes.Size * nodes.Size, patches.Values.Length);
            SpanMath.AddScaled(level, 1, patches.Values, level);
        }

        return nodes;
    }

    public Matrix<double> MatrixAt(int patch) => CreateMatrix.Dense(size, size, this[patch].ToArray());

    /// <summary>The sum over some patches; by default all.</summary>
    public Matrix<double> Sum(int[]? patches = null)
    {
        double[] sum = new double[size * size];
        for (int i = 0; i < (patches?.Length ?? Count); i++)
        {
            AddTo(sum, patches?[i] ?? i);
        }

        return CreateMatrix.Dense(size, size, sum);
    }

    /// <summary>The moments that a whole sky would have if it were all like a patch and its neighbours.</summary>
    /// <param name="patch">The patch. One that lies in a hole falls back on the whole sky.</param>
    /// <param name="coverage">Each patch's observed fraction of the sky.</param>
    public Matrix<double> MeanAround(int patch, double[] coverage)
    {
        (double[] sum, double fraction) = (new double[size * size], 0);
        foreach ((int other, double weight) in PatchTree.Surroundings(PatchTree.LevelWith(Count), patch))
        {
            AddTo(sum, other, weight);
            fraction += weight * coverage[other];
        }

        return fraction > 0 ? CreateMatrix.Dense(size, size, sum) / fraction : Sum() / coverage.Sum();
    }

    /// <summary>The sums within each patch of a level, if that is above ours.</summary>
    public MomentTable Pool(int level) =>
        PatchTree.PatchCount(level) < Count
            ? (MomentTable)new MomentTable(PatchTree.PatchCount(level), size).SetToSum(this)
            : this;

    /// <summary>The sums within some groups of patches, each patch times a factor.</summary>
    public MomentTable Pool(byte[] groupOf, int groups, Func<int, double> factorOf)
    {
        var total = new MomentTable(groups, size);
        foreach (MomentTable part in ParallelLoop.MapRanges(Count, PoolRange))
        {
            SpanMath.AddScaled(total.Values, 1, part.Values, total.Values);
        }

        return total;

        MomentTable PoolRange(int start, int end)
        {
            var sums = new MomentTable(groups, size);
            for (int patch = start; patch < end; patch++)
            {
                AddTo(sums[groupOf[patch]], patch, factorOf(patch));
            }

            return sums;
        }
    }

    /// <summary>sum += factor·M.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> sum, int patch, double factor = 1) => SpanMath.AddScaled(this[patch], factor, sum);

    /// <summary>sum += BᵀMB: the moments of some weighted sums of the variables, which are the columns of B in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddCombinedTo(Span<double> sum, int patch, ReadOnlySpan<double> columns)
    {
        int width = columns.Length / size;
        ReadOnlySpan<double> moments = this[patch];
        Span<double> byVariable = stackalloc double[size * width], row = stackalloc double[Math.Max(size, width)];
        for (int i = 0; i < width; i++)
        {
            SpanMath.Mix(moments, columns.Slice(i * size, size), row[..size]);
            for (int k = 0; k < size; k++)
            {
                byVariable[k * width + i] = row[k];
            }
        }

        for (int i = 0; i < width; i++)
        {
            SpanMath.Mix(byVariable, columns.Slice(i * size, size), row[..width]);
            for (int j = 0; j <= i; j++)
            {
                sum[j * width + i] = sum[i * width + j] += row[j];
            }
        }
    }

    /// <summary>wᵀMw: the second moment of one weighted sum.</summary>
    public double MomentOf(int patch, ReadOnlySpan<double> weights)
    {
        double moment = 0;
        AddCombinedTo(new(ref moment), patch, weights);
        return moment;
    }

    /// <summary>Σ wᵢ·Mᵢᵢ over the first variables. The weights are 1 unless they are given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Trace(int patch, int variables, double[]? weights = null)
    {
        double trace = 0;
        for (int i = 0; i < variables; i++)
        {
            trace += (weights?[i] ?? 1) * this[patch][i * (size + 1)];
        }

        return trace;
    }

    /// <summary>
    /// A weight for each patch that dims it to the median brightness, so that the Galactic plane does not decide a sum alone.
    /// </summary>
    public double[] WeightsAgainstGlare(double[] coverage)
    {
        double[] inverses = [.. Sum().Diagonal().Select(power => power > 0 ? 1 / power : 0)];
        double[] brightness = [.. coverage.Select((area, patch) => area > 0 ? Trace(patch, size, inverses) / area : 0)];
        int[] ranked = PatchTree.Ranked(coverage, patch => Trace(patch, size, inverses));
        double median = brightness[ranked[ranked.Length / 2]];
        return Array.ConvertAll(brightness, power => power > median ? median / power : 1);
    }

    /// <summary>The sum of the patches, each times a weight.</summary>
    public Matrix<double> WeightedSum(double[] weights)
    {
        double[] sum = new double[size * size];
        for (int patch = 0; patch < Count; patch++)
        {
            AddTo(sum, patch, weights[patch]);
        }

        return CreateMatrix.Dense(size, size, sum);
    }
}
