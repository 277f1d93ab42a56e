using System.Collections.Concurrent;

namespace Hgmca.Healpix;

/// <summary>The permutation between the two orderings, kept for each nside until memory is wanted.</summary>
internal static class NestedOrder
{
    private static readonly ConcurrentDictionary<int, WeakReference<int[]>> s_tables = new();

    /// <summary>The RING index of every NESTED pixel. The array is shared: do not write to it.</summary>
    public static int[] RingIndices(int nside)
    {
        if (s_tables.TryGetValue(nside, out WeakReference<int[]>? kept) && kept.TryGetTarget(out int[]? found))
        {
            return found;
        }

        int[] table = ParallelLoop.Fill(
            LargeMemory.Uninitialized<int>(12 * nside * nside), pixel => (int)FacePixel.FromNested(nside, pixel).ToRing(nside));
        s_tables[nside] = new(table);
        return table;
    }
}
