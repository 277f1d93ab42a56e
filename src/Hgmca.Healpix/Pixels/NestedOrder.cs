using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>The permutation between the two orderings, kept for each nside until memory is wanted.</summary>
internal static class NestedOrder
{
    private static readonly ConcurrentDictionary<int, WeakReference<int[]?>> s_tables = new();

    /// <summary>The RING index of every NESTED pixel. The array is shared: do not write to it.</summary>
    public static int[] RingIndices(int nside)
    {
        // Maps that are read side by side wait for one table, and do not each make their own.
        WeakReference<int[]?> kept = s_tables.GetOrAdd(nside, static _ => new(null));
        lock (kept)
        {
            if (!kept.TryGetTarget(out int[]? table))
            {
                kept.SetTarget(table = Tabulate(nside));
            }

            return table;
        }
    }

    private static int[] Tabulate(int nside)
    {
        int[] table = LargeMemory.Uninitialized<int>(12 * nside * nside);
        ParallelLoop.ForRanges(table.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int pixel = start; pixel < end; pixel++)
            {
                table[pixel] = (int)FacePixel.FromNested(nside, pixel).ToRing(nside);
            }
        });
        return table;
    }
}
