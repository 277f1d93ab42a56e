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
    private static readonly AsyncLocal<bool> s_singleTransforms = new();

    /// <summary>The most threads that one call uses. Results have the same bits for any value.</summary>
    public static int Threads => s_threads.Value ?? Environment.ProcessorCount;

    /// <summary>The register width in use: the widest that the processor accelerates.</summary>
    public static VectorWidth VectorWidth => s_width.Value ?? (
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : Vector128.IsHardwareAccelerated ? VectorWidth.Bits128
        : VectorWidth.Scalar);

    /// <summary>Whether the calling code is within <see cref="UseSingleTransforms"/>.</summary>
    internal static bool UsesSingleTransforms => s_singleTransforms.Value;

    /// <summary>Sets <see cref="Threads"/> until the returned scope is disposed.</summary>
    /// <param name="threads">The most threads that one call may use, from 1 to 4096.</param>
    public static IDisposable UseThreads(int threads) =>
        new AmbientScope<int?>(s_threads, Guard.InRange(threads, 1, MaxThreads));

    /// <summary>Forces a width. The runtime emulates those that the processor lacks, so any machine tests all.</summary>
    internal static IDisposable UseVectorWidth(VectorWidth width) => new AmbientScope<VectorWidth?>(s_width, width);

    /// <summary>
    /// Lets the transforms of spin 0 and 2 work in single precision until the scope is disposed, whatever types they are given.
    /// They then err by 1e-6 of each map's bright parts, even where it is faint. That suits noise, but not channels whose
    /// foregrounds must cancel. Nothing that is kept for later use should be made within it.
    /// </summary>
    internal static IDisposable UseSingleTransforms() => new AmbientScope<bool>(s_singleTransforms, true);
}
