using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Moves numbers between arrays and lanes.</summary>
internal static unsafe class Lanes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Load<TLanes>(ReadOnlySpan<double> values, int start)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        MemoryMarshal.Read<TLanes>(MemoryMarshal.AsBytes(values.Slice(start, TLanes.Count)));

    /// <summary>A table for <see cref="ILanes{TSelf}.BroadcastAt"/>, in either precision.</summary>
    public static byte[] Pack(double[] values, bool isSingle)
    {
        if (!isSingle)
        {
            return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
        }

        byte[] table = new byte[values.Length * sizeof(float)];
        TensorPrimitives.ConvertTruncating<double, float>(values, MemoryMarshal.Cast<byte, float>(table.AsSpan()));
        return table;
    }

    /// <summary>The vectors of doubles that have as many lanes as one vector of a precision, at the same width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Halves<TLanes>()
        where TLanes : unmanaged, ILanes<TLanes> =>
        TLanes.IsSingle ? 2 : 1;

    /// <summary>Reads vectors of either precision as vectors of doubles, and takes the one at an index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TWide LoadWide<TLanes, TWide>(TLanes* source, nint index)
        where TLanes : unmanaged, ILanes<TLanes>
        where TWide : unmanaged, ILanes<TWide, double> =>
        TLanes.IsSingle ? TWide.LoadSingles((float*)source + index * TWide.Count) : ((TWide*)source)[index];

    /// <summary>The inverse of <see cref="LoadWide"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreWide<TLanes, TWide>(TWide value, TLanes* destination, nint index)
        where TLanes : unmanaged, ILanes<TLanes>
        where TWide : unmanaged, ILanes<TWide, double>
    {
        if (TLanes.IsSingle)
        {
            TWide.StoreSingles(value, (float*)destination + index * TWide.Count);
        }
        else
        {
            ((TWide*)destination)[index] = value;
        }
    }

    /// <summary>Transposes the square that as many vectors as lanes make. The strides count vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transpose<TLanes>(TLanes* source, nint sourceStride, TLanes* destination, nint stride)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        if (TLanes.Count == 1)
        {
            *destination = *source;
        }
        else if (TLanes.Count == 2)
        {
            SwapTwo(source, sourceStride, destination, stride, run: 1);
        }
        else
        {
            for (nint row = 0; row < TLanes.Count; row += 4)
            {
                SwapFour(source + row * sourceStride, sourceStride, destination + row * stride, stride, run: 1);
            }

            for (TLanes* row = destination; TLanes.Count > 4 && row < destination + 4 * stride; row += stride)
            {
                if (TLanes.Count == 8)
                {
                    SwapTwo(row, 4 * stride, row, 4 * stride, run: 4);
                }
                else
                {
                    SwapFour(row, 4 * stride, row, 4 * stride, run: 4);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapTwo<TLanes>(TLanes* source, nint sourceStride, TLanes* destination, nint stride, int run)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes a = source[0], b = source[sourceStride];
        TLanes.SwapRuns(ref a, ref b, run);
        destination[0] = a;
        destination[stride] = b;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapFour<TLanes>(TLanes* source, nint sourceStride, TLanes* destination, nint stride, int run)
        where TLanes : unmanaged, ILanes<TLanes>
    {
        TLanes a = source[0], b = source[sourceStride], c = source[2 * sourceStride], d = source[3 * sourceStride];
        TLanes.SwapRuns(ref a, ref b, run);
        TLanes.SwapRuns(ref c, ref d, run);
        TLanes.SwapRuns(ref a, ref c, 2 * run);
        TLanes.SwapRuns(ref b, ref d, 2 * run);
        destination[0] = a;
        destination[stride] = b;
        destination[2 * stride] = c;
        destination[3 * stride] = d;
    }
}
