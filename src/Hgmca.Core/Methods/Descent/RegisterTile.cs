using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Core;

/// <summary>Four vectors of one row of a block, held in registers so that each weight is loaded once for all four.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct RegisterTile<TLanes>(TLanes a, TLanes b, TLanes c, TLanes d)
    where TLanes : unmanaged, ILanes<TLanes, float>
{
    public const int Length = 4;

    private readonly TLanes _a = a, _b = b, _c = c, _d = d;

    /// <summary>The vectors from one row of a block to the next.</summary>
    public static int RowStride => SampleBlocks.BlockLength / TLanes.Count;

    [MethodImpl(AggressiveInlining)]
    public static RegisterTile<TLanes> Load(TLanes* row) => new(row[0], row[1], row[2], row[3]);

    /// <summary>start + Σ weight · row, over consecutive rows.</summary>
    [MethodImpl(AggressiveInlining)]
    public static RegisterTile<TLanes> Combine(RegisterTile<TLanes> start, TLanes* row, ReadOnlySpan<float> weights)
    {
        // Two sums take the rows in turn, because one would wait for its own multiply-adds.
        TLanes a = start._a, b = start._b, c = start._c, d = start._d, e = default, f = default, g = default, h = default;
        ref float weight = ref MemoryMarshal.GetReference(weights);
        TLanes* end = row + weights.Length * RowStride;
        for (; row + RowStride < end; row += 2 * RowStride, weight = ref Unsafe.Add(ref weight, 2))
        {
            TLanes first = TLanes.Broadcast(weight), second = TLanes.Broadcast(Unsafe.Add(ref weight, 1));
            a = TLanes.MultiplyAdd(first, row[0], a);
            b = TLanes.MultiplyAdd(first, row[1], b);
            c = TLanes.MultiplyAdd(first, row[2], c);
            d = TLanes.MultiplyAdd(first, row[3], d);
            e = TLanes.MultiplyAdd(second, row[RowStride], e);
            f = TLanes.MultiplyAdd(second, row[RowStride + 1], f);
            g = TLanes.MultiplyAdd(second, row[RowStride + 2], g);
            h = TLanes.MultiplyAdd(second, row[RowStride + 3], h);
        }

        if (row < end)
        {
            TLanes last = TLanes.Broadcast(weight);
            e = TLanes.MultiplyAdd(last, row[0], e);
            f = TLanes.MultiplyAdd(last, row[1], f);
            g = TLanes.MultiplyAdd(last, row[2], g);
            h = TLanes.MultiplyAdd(last, row[3], h);
        }

        return new(a + e, b + f, c + g, d + h);
    }

    /// <summary>Copies the first rows of a block, and asks the memory for those of a later one, which need not exist.</summary>
    /// <param name="block">The block.</param>
    /// <param name="rowCount">All its rows.</param>
    /// <param name="rows">The rows to copy.</param>
    /// <param name="copy">The destination, which may be the block itself.</param>
    [MethodImpl(AggressiveInlining)]
    public static void Fetch(TLanes* block, int rowCount, int rows, TLanes* copy)
    {
        // A nearer prefetch would arrive too late, and a farther one be evicted before its use.
        const int BlocksAhead = 2;
        for (TLanes* end = block + rows * RowStride; block < end; block += Length, copy += Length)
        {
            for (int offset = 0; Sse.IsSupported && offset < Length * sizeof(TLanes); offset += Scratch.CacheLine)
            {
                Sse.Prefetch0((byte*)(block + BlocksAhead * rowCount * RowStride) + offset);
            }

            Load(block).Store(copy);
        }
    }

    /// <summary>The soft threshold, which is a value less its clamp.</summary>
    [MethodImpl(AggressiveInlining)]
    public RegisterTile<TLanes> Shrink(TLanes low, TLanes high) =>
        new(
            _a - TLanes.Min(TLanes.Max(_a, low), high),
            _b - TLanes.Min(TLanes.Max(_b, low), high),
            _c - TLanes.Min(TLanes.Max(_c, low), high),
            _d - TLanes.Min(TLanes.Max(_d, low), high));

    [MethodImpl(AggressiveInlining)]
    public RegisterTile<TLanes> KeepAbove(TLanes level) =>
        new(
            TLanes.KeepAbove(_a, level),
            TLanes.KeepAbove(_b, level),
            TLanes.KeepAbove(_c, level),
            TLanes.KeepAbove(_d, level));

    [MethodImpl(AggressiveInlining)]
    public void Store(TLanes* row)
    {
        row[0] = _a;
        row[1] = _b;
        row[2] = _c;
        row[3] = _d;
    }

    /// <summary>Adds the products with each of some consecutive rows to a sum of its own.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AddProducts(TLanes* row, int count, TLanes* sums)
    {
        for (TLanes* end = sums + count; sums < end; sums++, row += RowStride)
        {
            TLanes sum = TLanes.MultiplyAdd(_c, row[2], TLanes.MultiplyAdd(_d, row[3], *sums));
            *sums = TLanes.MultiplyAdd(_a, row[0], TLanes.MultiplyAdd(_b, row[1], sum));
        }
    }

    [MethodImpl(AggressiveInlining)]
    public TLanes SumOfSquares() => TLanes.MultiplyAdd(_a, _a, _b * _b) + TLanes.MultiplyAdd(_c, _c, _d * _d);

    [MethodImpl(AggressiveInlining)]
    public TLanes SumOfMagnitudes() => TLanes.Abs(_a) + TLanes.Abs(_b) + (TLanes.Abs(_c) + TLanes.Abs(_d));
}
