using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Moves numbers between arrays and lanes.</summary>
internal static class Lanes
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TLanes Load<TLanes>(ReadOnlySpan<double> values, int start)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        MemoryMarshal.Read<TLanes>(MemoryMarshal.AsBytes(values.Slice(start, TLanes.Count)));
}
