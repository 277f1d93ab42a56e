using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The patches of a deep level, with their neighbours at hand.</summary>
internal sealed class BlockGrid
{
    // The neighbours of a HEALPix pixel.
    private const int Around = 8;

    private static readonly ConcurrentDictionary<int, BlockGrid> s_byLevel = new();

    // A block that lacks its eighth neighbour stands in for it.
    private readonly int[] _neighbors;

    private BlockGrid(int level)
    {
        var grid = PatchTree.GridAt(level);
        _neighbors = new int[Around * grid.PixelCount];
        ParallelLoop.ForRanges(Count, (start, end) =>
        {
            for (int block = start; block < end; block++)
            {
                long[] neighbors = grid.NeighborsOf(block);
                for (int i = 0; i < Around; i++)
                {
                    _neighbors[Around * block + i] = neighbors[i] < 0 ? block : (int)neighbors[i];
                }
            }
        });
    }

    public int Count => _neighbors.Length / Around;

    public static BlockGrid At(int level) => s_byLevel.GetOrAdd(level, static level => new(level));

    /// <summary>Half a block's own row of some values, and half its neighbours', of which a side counts twice a corner.</summary>
    /// <param name="values">A row for each block.</param>
    /// <param name="block">The block.</param>
    /// <param name="mean">Takes the result, and has the length of a row.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Smooth(ReadOnlySpan<double> values, int block, Span<double> mean)
    {
        mean.Clear();
        SpanMath.AddScaled(values.Slice(block * mean.Length, mean.Length), 0.5, mean);
        for (int i = 0; i < Around; i++)
        {
            int neighbor = _neighbors[Around * block + i];
            SpanMath.AddScaled(values.Slice(neighbor * mean.Length, mean.Length), i % 2 == 0 ? 1.0 / 12 : 1.0 / 24, mean);
        }
    }
}
