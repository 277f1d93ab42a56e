using System.Buffers;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Uninitialised working memory from the pools, aligned to cache lines and valid until disposal.</summary>
internal sealed unsafe class Scratch : IDisposable
{
    public const int CacheLine = 64;

    // Rows in blocks of their own would all start in one cache set. They are shifted by multiples of an odd number of lines, for
    // up to 67 kB more each.
    private const int Staggers = 16, Stagger = 67 * CacheLine;

    private readonly List<GCHandle> _small = [];
    private readonly List<BlockPool.Block> _large = [];

    public T* Take<T>(long count)
        where T : unmanaged =>
        (T*)TakeBytes(count * sizeof(T));

    public Span<T> TakeSpan<T>(int length)
        where T : unmanaged =>
        new(Take<T>(length), length);

    /// <summary>Several rows of one length.</summary>
    public Memory<T>[] TakeRows<T>(int count, int length)
        where T : unmanaged
    {
        // The rows are often read side by side, so an odd number of lines keeps them out of each other's cache sets.
        long stride = CacheLine * (((long)length * sizeof(T) / CacheLine + 1) | 1);

        // Long rows have a block each, which then serves any later stage however many rows it has.
        bool areApart = stride > 2 * LargeMemory.HugePage;
        nint start = areApart ? 0 : TakeBytes(count * stride);
        var rows = new Memory<T>[count];
        for (int row = 0; row < count; row++)
        {
            long offset = areApart ? row % Staggers * Stagger : row * stride;
            rows[row] = new Row<T>((T*)((areApart ? TakeBytes(stride + Staggers * Stagger) : start) + offset), length).Memory;
        }

        return rows;
    }

    public void Dispose()
    {
        foreach (GCHandle pin in _small)
        {
            byte[] array = (byte[])pin.Target!;
            pin.Free();
            ArrayPool<byte>.Shared.Return(array);
        }

        _large.ForEach(BlockPool.Return);
        _small.Clear();
        _large.Clear();
    }

    private nint TakeBytes(long bytes)
    {
        if (bytes >= LargeMemory.HugePage / 2)
        {
            _large.Add(BlockPool.Rent(bytes));
            return _large[^1].Start;
        }

        _small.Add(GCHandle.Alloc(ArrayPool<byte>.Shared.Rent((int)bytes + CacheLine), GCHandleType.Pinned));
        return (_small[^1].AddrOfPinnedObject() + CacheLine - 1) & -CacheLine;
    }

    private sealed class Row<T>(T* start, int length) : MemoryManager<T>
        where T : unmanaged
    {
        public override Span<T> GetSpan() => new(start, length);

        public override MemoryHandle Pin(int elementIndex = 0) => new(start + elementIndex);

        public override void Unpin()
        {
        }

        protected override void Dispose(bool disposing)
        {
        }
    }
}
