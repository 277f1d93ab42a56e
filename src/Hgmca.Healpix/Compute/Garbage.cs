namespace Hgmca.Healpix;

/// <summary>Has the large arrays of one step of a job serve the next.</summary>
/// <remarks>
/// Left alone, the collector lets them pile up, and each step faults in fresh pages. The peak of LiteBIRD's polarised fit at
/// nside 256 was then 1.8 GB, against 1.1.
/// </remarks>
internal static class Garbage
{
    // A collection must be paid for by the page faults that it saves. It takes longer in a larger heap, which may be a host's.
    private const long MinBytes = 64 << 20;
    private const double MinFraction = 1.0 / 16;

    private static long s_aliveBytes;

    /// <summary>Collects if the heap has grown by much since the last time.</summary>
    public static void Recycle()
    {
        long bytes = GC.GetTotalMemory(forceFullCollection: false);
        long alive = Math.Min(bytes, Volatile.Read(ref s_aliveBytes));
        if (bytes - alive > Math.Max(MinBytes, MinFraction * alive))
        {
            GC.Collect();
            alive = GC.GetTotalMemory(forceFullCollection: false);
        }

        Volatile.Write(ref s_aliveBytes, alive);
    }
}
