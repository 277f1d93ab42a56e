using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>
/// A row of numbers for each patch of one level of the <see cref="PatchTree"/>. Kernels take neighbouring patches at once, one in
/// each lane.
/// </summary>
internal class NodeTable(int count, int width, double[] values)
{
    // Fewer cost more scheduling, and more leave a thread idle on the levels that most fits end at.
    private const int NumbersPerTask = 1 << 15;

    /// <summary>A table of zeros.</summary>
    public NodeTable(int count, int width)
        : this(count, width, LargeMemory.Zeros<double>(checked(count * width)))
    {
    }

    public int Count => count;

    public int Width => width;

    /// <summary>All the rows in turn.</summary>
    public double[] Values => values;

    public Span<double> this[int node] => values.AsSpan(node * width, width);

    public static NodeTable Tabulate(int count, int width, Func<int, int, double> valueOf) => new(
        count, width, ParallelLoop.Fill(LargeMemory.Uninitialized<double>(count * width), i => valueOf(i / width, i % width)));

    /// <summary>The row of a patch of this level or a deeper one, which has a number of patches.</summary>
    public ReadOnlySpan<double> Above(int node, int nodes) => this[node / (nodes / count)];

    /// <summary>
    /// Fills lanes with what is <see cref="Above"/> some patches, from the first on. Spare lanes repeat the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Load<T>(int first, int nodes, Span<T> lanes)
        where T : unmanaged, ILanes<T, double>
    {
        int each = nodes / count, whole = each == 1 && first + T.Count <= count ? width / T.Count * T.Count : 0;
        Span<double> numbers = MemoryMarshal.Cast<T, double>(lanes[..width]);
        fixed (double* squares = numbers, rows = values)
        {
            for (int i = 0; i < whole; i += T.Count)
            {
                for (int lane = 0; lane < T.Count; lane++)
                {
                    ((T*)squares)[i + lane] = *(T*)(rows + (first + lane) * width + i);
                }

                Lanes.Transpose((T*)squares + i, 1, (T*)squares + i, 1);
            }
        }

        for (int lane = 0; lane < T.Count; lane++)
        {
            ReadOnlySpan<double> row = this[Math.Min(count - 1, (first + lane) / each)];
            for (int i = whole; i < row.Length; i++)
            {
                numbers[i * T.Count + lane] = row[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Store<T>(int first, ReadOnlySpan<T> lanes)
        where T : unmanaged, ILanes<T, double>
    {
        int whole = first + T.Count <= count ? width / T.Count * T.Count : 0;
        ReadOnlySpan<double> numbers = MemoryMarshal.Cast<T, double>(lanes[..width]);
        T* square = stackalloc T[T.Count];
        fixed (double* squares = numbers, rows = values)
        {
            for (int i = 0; i < whole; i += T.Count)
            {
                Lanes.Transpose((T*)squares + i, 1, square, 1);
                for (int lane = 0; lane < T.Count; lane++)
                {
                    *(T*)(rows + (first + lane) * width + i) = square[lane];
                }
            }
        }

        for (int lane = 0; lane < Math.Min(T.Count, count - first); lane++)
        {
            Span<double> row = this[first + lane];
            for (int i = whole; i < row.Length; i++)
            {
                row[i] = numbers[i * T.Count + lane];
            }
        }
    }

    /// <summary>
    /// Sets each row to the sum of those below it in a table of this level or a deeper one, times a factor, plus any start.
    /// </summary>
    public NodeTable SetToSum(NodeTable below, double factor = 1, NodeTable? start = null)
    {
        int each = below.Count / count;
        ParallelLoop.ForRanges(count, Math.Max(1, NumbersPerTask / Math.Max(1, width) / each), SumRange);
        return this;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void SumRange(int first, int end)
        {
            for (int node = first; node < end; node++)
            {
                Span<double> sum = this[node];
                sum.Clear();
                for (int child = node * each; child < (node + 1) * each; child++)
                {
                    SpanMath.AddScaled(below[child], factor, sum);
                }

                SpanMath.AddScaled(start is null ? [] : start[node], 1, sum);
            }
        }
    }

    /// <summary>The mean row of each patch of any level, which has a number of them.</summary>
    public NodeTable MeanOver(int nodes) => nodes <= count
        ? new NodeTable(nodes, width).SetToSum(this, (double)nodes / count)
        : Tabulate(nodes, width, (node, i) => Above(node, nodes)[i]);

    /// <summary>Each column's sum.</summary>
    public double[] Totals() => new NodeTable(1, width).SetToSum(new NodeTable(Math.Min(count, 12), width).SetToSum(this)).Values;
}
