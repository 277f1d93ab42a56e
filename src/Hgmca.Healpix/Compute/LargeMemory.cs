using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Hgmca.Healpix;

/// <summary>
/// Allocates large buffers. On Linux it asks for huge pages, because faulting in a map 4 kB at a time can take longer
/// than the transform that fills it.
/// </summary>
internal static unsafe class LargeMemory
{
    // In bytes, on x86-64.
    public const int HugePage = 2 << 20;

    // Linux's MADV_HUGEPAGE.
    private const int AdviseHugePages = 14;

    // madvise needs whole pages, and those of some ARM systems have 64 kB.
    private const int PageMask = (64 << 10) - 1;

    private static readonly delegate* unmanaged<nint, nint, int, int> s_madvise =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint address)
            ? (delegate* unmanaged<nint, nint, int, int>)address
            : null;

    /// <summary>An array whose contents are undefined.</summary>
    public static T[] Uninitialized<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        fixed (T* start = array)
        {
            PreferHugePages(start, (long)length * sizeof(T));
        }

        return array;
    }

    /// <summary>An array of zeros, whose pages all threads fault in.</summary>
    public static T[] Zeros<T>(int length)
        where T : unmanaged
    {
        if ((long)length * sizeof(T) < HugePage)
        {
            return new T[length];
        }

        T[] array = Uninitialized<T>(length);
        ParallelLoop.ForRanges(length, HugePage / sizeof(T), (start, end) => array.AsSpan(start..end).Clear());
        return array;
    }

    /// <summary>Starts to fetch a cache line that will soon be needed, where the processor has such a hint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>A hint only: it changes no content, and the system may refuse it.</summary>
    public static void PreferHugePages(void* start, long bytes)
    {
        if (bytes >= HugePage && s_madvise != null)
        {
            nint first = ((nint)start + PageMask) & ~PageMask;
            _ = s_madvise(first, (nint)(((nint)start + bytes) & ~PageMask) - first, AdviseHugePages);
        }
    }
}
