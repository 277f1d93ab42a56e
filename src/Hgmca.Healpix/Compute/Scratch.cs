using System.Buffers;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Uninitialised working memory, aligned to cache lines and valid until disposal. It is pooled because the page faults
/// of fresh memory cost as much as a small transform.
/// </summary>
internal sealed unsafe class Scratch : IDisposable
{
    private const int CacheLine = 64;

    private readonly List<GCHandle> _pinned = [];

    public T* Take<T>(long count)
        where T : unmanaged
    {
        long[] array = ArrayPool<long>.Shared.Rent(checked((int)((count * sizeof(T) + 2 * CacheLine) / sizeof(long))));
        var pin = GCHandle.Alloc(array, GCHandleType.Pinned);
        _pinned.Add(pin);
        LargeMemory.PreferHugePages((void*)pin.AddrOfPinnedObject(), count * sizeof(T));
        return (T*)((pin.AddrOfPinnedObject() + CacheLine - 1) & -CacheLine);
    }

    public void Dispose()
    {
        foreach (GCHandle pin in _pinned)
        {
            long[] array = (long[])pin.Target!;
            pin.Free();
            ArrayPool<long>.Shared.Return(array);
        }

        _pinned.Clear();
    }
}
