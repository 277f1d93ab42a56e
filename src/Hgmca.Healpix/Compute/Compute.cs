using System.Runtime.Intrinsics;

namespace Hgmca.Healpix;

/// <summary>
/// The processor resources that Hgmca uses. A setting holds for the calling code and the tasks that it starts, until
/// its scope is disposed; other callers in the process are not affected.
/// </summary>
public static class Compute
{
    /// <summary>The most threads that can be asked for.</summary>
    public static int MaxThreads => 4096;

    private static readonly AsyncLocal<int?> s_threads = new();
    private static readonly AsyncLocal<VectorWidth?> s_width = new();

    /// <summary>The most threads that one call uses. Results have the same bits for any value.</summary>
    public static int Threads => s_threads.Value ?? Environment.ProcessorCount;

    /// <summary>The register width in use: the widest that the processor accelerates.</summary>
    public static VectorWidth VectorWidth => s_width.Value ?? (
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : Vector128.IsHardwareAccelerated ? VectorWidth.Bits128
        : VectorWidth.Scalar);

    /// <summary>Sets <see cref="Threads"/> until the returned scope is disposed.</summary>
    /// <param name="threads">The most threads that one call may use, from 1 to 4096.</param>
    public static IDisposable UseThreads(int threads) =>
        new AmbientScope<int?>(s_threads, Guard.InRange(threads, 1, MaxThreads));

    /// <summary>Forces a width. The runtime emulates those that the processor lacks, so any machine tests all.</summary>
    internal static IDisposable UseVectorWidth(VectorWidth width) => new AmbientScope<VectorWidth?>(s_width, width);
}
