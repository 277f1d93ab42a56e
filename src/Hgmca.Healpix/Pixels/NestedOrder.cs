using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>The permutation between the two orderings, kept for each nside.</summary>
internal static class NestedOrder
{
    // The tables up to this nside take 67 MB together, and are kept for good. Larger ones go when memory is wanted.
    private const int MaxHeldNside = 1024;

    private static readonly ConcurrentDictionary<int, WeakReference<int[]?>> s_tables = new();
    private static readonly ConcurrentDictionary<int, int[]> s_held = new();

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

            return nside <= MaxHeldNside ? s_held.GetOrAdd(nside, table) : table;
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
