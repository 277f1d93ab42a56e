using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Core;

/// <summary>
/// A row of numbers for each patch of one level of the <see cref="PatchTree"/>. Kernels take neighbouring patches at once, one in
/// each lane.
/// </summary>
internal class NodeTable(int count, int width, double[] values)
{
    /// <summary>A table of zeros.</summary>
    public NodeTable(int count, int width)
        : this(count, width, new double[count * width])
    {
    }

    public int Count => count;

    public int Width => width;

    /// <summary>All the rows in turn.</summary>
    public double[] Values => values;

    public Span<double> this[int node] => values.AsSpan(node * width, width);

    public static NodeTable Tabulate(int count, int width, Func<int, int, double> valueOf) =>
        new(count, width, ParallelLoop.Fill(new double[count * width], i => valueOf(i / width, i % width)));

    /// <summary>The row of a patch of this level or a deeper one, which has a number of patches.</summary>
    public ReadOnlySpan<double> Above(int node, int nodes) => this[node / (nodes / count)];

    /// <summary>
    /// Fills lanes with what is <see cref="Above"/> some patches, from the first on. Spare lanes repeat the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load<T>(int first, int nodes, Span<T> lanes)
        where T : unmanaged, ILanes<T, double>
    {
        Span<double> numbers = MemoryMarshal.Cast<T, double>(lanes);
        int each = nodes / count;
        for (int lane = 0; lane < T.Count; lane++)
        {
            ReadOnlySpan<double> row = this[Math.Min(count - 1, (first + lane) / each)];
            for (int i = 0; i < row.Length; i++)
            {
                numbers[i * T.Count + lane] = row[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store<T>(int first, ReadOnlySpan<T> lanes)
        where T : unmanaged, ILanes<T, double>
    {
        ReadOnlySpan<double> numbers = MemoryMarshal.Cast<T, double>(lanes);
        for (int lane = 0; lane < Math.Min(T.Count, count - first); lane++)
        {
            Span<double> row = this[first + lane];
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = numbers[i * T.Count + lane];
            }
        }
    }

    /// <summary>Sets each row to the sum of those below it in a table of this level or a deeper one, times a factor.</summary>
    public NodeTable SetToSum(NodeTable below, double factor = 1)
    {
        int each = below.Count / count;
        ParallelLoop.ForRanges(
            count, Math.Max(1, 4096 / each), [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int node = start; node < end; node++)
            {
                Span<double> sum = this[node];
                sum.Clear();
                for (int child = node * each; child < (node + 1) * each; child++)
                {
                    SpanMath.AddScaled(below[child], factor, sum);
                }
            }
        });
        return this;
    }

    /// <summary>The mean row of each patch of any level, which has a number of them.</summary>
    public NodeTable MeanOver(int nodes) => nodes <= count
        ? new NodeTable(nodes, width).SetToSum(this, (double)nodes / count)
        : Tabulate(nodes, width, (node, i) => Above(node, nodes)[i]);

    /// <summary>Each column's sum.</summary>
    public double[] Totals() => new NodeTable(1, width).SetToSum(new NodeTable(Math.Min(count, 12), width).SetToSum(this)).Values;
}
