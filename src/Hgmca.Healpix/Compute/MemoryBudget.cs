using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>Refuses work that cannot fit in memory, before any is taken.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class MemoryBudget
{
    // Asking the collector costs more than so small a job.
    private const double Negligible = 1 << 20;

    // Below this, to fault the pages in again would cost more than the memory is worth.
    private const double WorthReclaiming = 1 << 29;

    // What the collector needs for itself under a cap. Less lets it crash, and more refuses tables that would fit.
    private const long CollectorReserve = 20 << 20;

    private static readonly AsyncLocal<MemoryShare?> s_share = new();

    /// <summary>The machine's memory in bytes, or the limit that a container, DOTNET_GCHeapHardLimit or a share sets.</summary>
    public static long Available => WithinFraction(OfHeap);

    /// <summary>
    /// The same for work that is partly in native memory. The collector keeps to three quarters of a container, but such work
    /// may fill nine tenths of it. A limit well below the machine's was meant, and holds for both.
    /// </summary>
    public static long AvailableWithNative => WithinFraction(OfMachine > OfHeap && OfMachine < 1.3 * OfHeap ? OfMachine : OfHeap);

    /// <summary>What all the processes of the machine or the container may fill together.</summary>
    public static long OfMachine => GC.GetGCMemoryInfo().HighMemoryLoadThresholdBytes;

    private static long OfHeap => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>Keeps the calling code, and the tasks that it starts, to a share until the scope is disposed.</summary>
    public static IDisposable Use(MemoryShare? share) => new AmbientScope<MemoryShare?>(s_share, share);

    internal static double MapBytes(int nside) => 12.0 * nside * nside * sizeof(double);

    internal static double HarmonicBytes(int lmax) => (lmax + 1.0) * (lmax + 2) * sizeof(double);

    /// <param name="bytes">The estimate.</param>
    /// <param name="work">The subject of the message, such as "a.fits: the map".</param>
    /// <param name="remedy">How to make the work smaller, as a sentence with no full stop.</param>
    /// <param name="limit">The memory that there is; by default <see cref="Available"/>.</param>
    /// <exception cref="InvalidInputException">The estimate is more.</exception>
    internal static void Require(double bytes, string work, string remedy, long? limit = null)
    {
        if (bytes > Negligible && bytes > (limit ??= Available))
        {
            (string whose, string more) = s_share.Value is { } share && share.Bytes == limit
                ? ($" {share.Whose}", share.Remedy)
                : ("", "use a machine with more");
            throw new InvalidInputException(
                $"{work} needs about {Format(bytes)} of memory, and only {Format(limit.Value)} is available{whose}. "
                + $"{remedy}, or {more}.");
        }
    }

    /// <summary>
    /// For a reader that cannot know its need beforehand. It stops while there is room, since the runtime itself may crash
    /// when small objects fill a capped heap.
    /// </summary>
    /// <param name="rowsRead">The rows so far. Only every few hundred is the heap measured.</param>
    /// <exception cref="InsufficientMemoryException">The heap is nearly full.</exception>
    internal static void RequireRoomAfter(int rowsRead)
    {
        if (rowsRead % 256 != 255)
        {
            return;
        }

        double room = Math.Max(OfHeap - CollectorReserve, OfHeap / 4);
        if (GC.GetTotalMemory(forceFullCollection: false) > 0.8 * room
            && GC.GetTotalMemory(forceFullCollection: true) > 0.7 * room)
        {
            throw new InsufficientMemoryException();
        }
    }

    /// <summary>
    /// Hands garbage back to the system if memory is tight. The collector does not see a native allocation coming, so the
    /// system could end the process first.
    /// </summary>
    internal static void MakeRoomFor(long nativeBytes)
    {
        if (nativeBytes > Negligible && nativeBytes + Environment.WorkingSet > Available / 2)
        {
            BlockPool.ReleaseIdle();
            CollectAll();
        }
    }

    /// <summary>
    /// Says that a stage has let go of about so much. If that is large, it is freed before the next takes more.
    /// </summary>
    internal static void Reclaim(double garbageBytes)
    {
        if (garbageBytes > WorthReclaiming)
        {
            BlockPool.ReleaseIdle();
            CollectAll();
        }
    }

    /// <summary>A number of bytes in MB or GB, as messages give it.</summary>
    public static string Format(double bytes) =>
        FormattableString.Invariant(bytes < 1e9 ? (FormattableString)$"{bytes / 1e6:F0} MB" : $"{bytes / 1e9:F1} GB");

    private static void CollectAll() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    private static long WithinFraction(long bytes) => Math.Min(bytes, s_share.Value?.Bytes ?? bytes);
}
