namespace Hgmca.Healpix;

/// <summary>Refuses work that cannot fit in memory, before any is taken.</summary>
internal static class MemoryBudget
{
    // Asking the collector costs more than so small a job.
    private const double Negligible = 1 << 20;

    /// <summary>The machine's memory in bytes, or the limit that a container or DOTNET_GCHeapHardLimit sets.</summary>
    public static long Available => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>
    /// The same for work that is partly in native memory. The collector keeps to three quarters of a container, but such work
    /// may fill nine tenths of it. A limit well below the machine's was meant, and holds for both.
    /// </summary>
    public static long AvailableWithNative =>
        GC.GetGCMemoryInfo().HighMemoryLoadThresholdBytes is long full && full > Available && full < 1.3 * Available
            ? full
            : Available;

    public static double MapBytes(int nside) => 12.0 * nside * nside * sizeof(double);

    public static double HarmonicBytes(int lmax) => (lmax + 1.0) * (lmax + 2) * sizeof(double);

    /// <param name="bytes">The estimate.</param>
    /// <param name="work">The subject of the message, such as "a.fits: the map".</param>
    /// <param name="remedy">How to make the work smaller, as a sentence with no full stop.</param>
    /// <param name="limit">The memory that there is; by default <see cref="Available"/>.</param>
    /// <exception cref="InvalidInputException">The estimate is more.</exception>
    public static void Require(double bytes, string work, string remedy, long? limit = null)
    {
        if (bytes > Negligible && bytes > (limit ??= Available))
        {
            throw new InvalidInputException(
                $"{work} needs about {Format(bytes)} of memory, and only {Format(limit.Value)} is available. {remedy}, or use "
                + "a machine with more.");
        }
    }

    /// <summary>
    /// Hands garbage back to the system if memory is tight. The collector does not see a native allocation coming, so the
    /// system could end the process first.
    /// </summary>
    public static void MakeRoomFor(long nativeBytes)
    {
        if (nativeBytes > Negligible && nativeBytes + Environment.WorkingSet > Available / 2)
        {
            BlockPool.ReleaseIdle();
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }

    public static string Format(double bytes) =>
        FormattableString.Invariant(bytes < 1e9 ? (FormattableString)$"{bytes / 1e6:F0} MB" : $"{bytes / 1e9:F1} GB");
}
