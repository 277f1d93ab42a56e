using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Moves numbers between arrays and lanes.</summary>
internal static class Lanes
{
    /// <summary>2⁵². Added to a small whole number, it leaves that number in the low bits.</summary>
    public const double WholeInLowBits = 1L << 52;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Load<TLanes>(ReadOnlySpan<double> values, int start)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        MemoryMarshal.Read<TLanes>(MemoryMarshal.AsBytes(values.Slice(start, TLanes.Count)));
}
