using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Large blocks of native memory. One stage of a job takes over those of the stage before, because the page faults of fresh
/// memory cost as much as the transform that fills it. Blocks that nobody asks for go back to the system, and at most an
/// eighth of the memory waits.
/// </summary>
internal static unsafe class BlockPool
{
    // Blocks up to this size are rounded up generously. Before a larger one is made, the pool shrinks to this size.
    private const long Modest = 128 << 20;

    private static readonly TimeSpan s_patience = TimeSpan.FromSeconds(3);
    private static readonly Lock s_lock = new();
    private static readonly List<Block> s_idle = [];
    private static readonly Timer s_expiry = new(static _ => ReleaseIdle());

    /// <summary>The smallest idle block that is large enough, or else a new one. Its contents are undefined.</summary>
    public static Block Rent(long bytes)
    {
        lock (s_lock)
        {
            if (s_idle.FindIndex(block => block.Bytes >= bytes) is int index and >= 0)
            {
                Block found = s_idle[index];
                s_idle.RemoveAt(index);
                return found;
            }

            Trim(bytes > Modest ? Modest : long.MaxValue);
        }

        MemoryBudget.MakeRoomFor(bytes);

        // Pages that are never touched cost nothing, so room is left for a later, larger use.
        bytes = bytes > Modest ? bytes : Math.Max(LargeMemory.HugePage, (long)BitOperations.RoundUpToPowerOf2((ulong)bytes));
        void* start = NativeMemory.AlignedAlloc((nuint)bytes, LargeMemory.HugePage);
        LargeMemory.PreferHugePages(start, bytes);
        return new((nint)start, bytes);
    }

    public static void Return(Block block)
    {
        lock (s_lock)
        {
            s_idle.Insert(s_idle.FindLastIndex(idle => idle.Bytes < block.Bytes) + 1, block);
            Trim(MemoryBudget.Available / 8);
            s_expiry.Change(s_patience, Timeout.InfiniteTimeSpan);
        }
    }

    public static void ReleaseIdle()
    {
        lock (s_lock)
        {
            Trim(0);
        }
    }

    // The list is sorted by size, and the largest go first: their faults weigh least against the work that is done in them.
    private static void Trim(long bytes)
    {
        long total = 0;
        int kept = s_idle.FindIndex(block => (total += block.Bytes) > bytes);
        while (kept >= 0 && s_idle.Count > kept)
        {
            NativeMemory.AlignedFree((void*)s_idle[^1].Start);
            s_idle.RemoveAt(s_idle.Count - 1);
        }
    }

    public sealed record Block(nint Start, long Bytes);
}
