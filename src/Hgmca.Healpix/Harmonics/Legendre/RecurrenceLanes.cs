using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>The running state of <see cref="TwoStepRecurrence"/> on one vector of ring pairs, in either precision.</summary>
internal unsafe struct RecurrenceLanes<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>The most steps in one call of <see cref="AdvanceSix"/>.</summary>
    public const int TileSteps = 32;

    private const int Groups = RingSpectra<TLanes>.Groups;

    public TLanes XSquared;
    public TLanes Current;
    public TLanes Previous;

    public readonly TLanes Size
    {
        [MethodImpl(AggressiveInlining)]
        get => TLanes.Abs(Current) + TLanes.Abs(Previous);
    }

    /// <summary>
    /// Writes the next values of p_k of two blocks, as three vectors a step. One block's chains alone would leave the processor
    /// waiting.
    /// </summary>
    /// <param name="g">The three groups of the first block.</param>
    /// <param name="h">Those of the second.</param>
    /// <param name="steps">The slope and the offset of each step, in the lanes' precision.</param>
    /// <param name="stepCount">Their number, which is even.</param>
    /// <param name="tile">A tile for each block in turn; or one of a lower precision, which holds both.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void AdvanceSix<TStored>(
        RecurrenceLanes<TLanes>* g, RecurrenceLanes<TLanes>* h, void* steps, int stepCount, TStored* tile)
        where TStored : unmanaged, ILanes<TStored>
    {
        TLanes p0 = g[0].Current, p1 = g[1].Current, p2 = g[2].Current, p3 = h[0].Current, p4 = h[1].Current, p5 = h[2].Current;
        TLanes q0 = g[0].Previous, q1 = g[1].Previous, q2 = g[2].Previous;
        TLanes q3 = h[0].Previous, q4 = h[1].Previous, q5 = h[2].Previous;
        int second = typeof(TStored) == typeof(TLanes) ? Groups * TileSteps : Groups;
        int row = typeof(TStored) == typeof(TLanes) ? Groups : 2 * Groups;
        for (nint at = 0; at < 2 * stepCount; at += 4, tile += 2 * Groups)
        {
            TLanes slope = TLanes.BroadcastAt(steps, at), offset = TLanes.BroadcastAt(steps, at + 1);
            q0 = StoreAndStep(tile, 0, g, slope, offset, p0, q0);
            q1 = StoreAndStep(tile, 1, g + 1, slope, offset, p1, q1);
            q2 = StoreAndStep(tile, 2, g + 2, slope, offset, p2, q2);
            q3 = StoreAndStep(tile, second, h, slope, offset, p3, q3);
            q4 = StoreAndStep(tile, second + 1, h + 1, slope, offset, p4, q4);
            q5 = StoreAndStep(tile, second + 2, h + 2, slope, offset, p5, q5);
            slope = TLanes.BroadcastAt(steps, at + 2);
            offset = TLanes.BroadcastAt(steps, at + 3);
            p0 = StoreAndStep(tile, row, g, slope, offset, q0, p0);
            p1 = StoreAndStep(tile, row + 1, g + 1, slope, offset, q1, p1);
            p2 = StoreAndStep(tile, row + 2, g + 2, slope, offset, q2, p2);
            p3 = StoreAndStep(tile, row + second, h, slope, offset, q3, p3);
            p4 = StoreAndStep(tile, row + second + 1, h + 1, slope, offset, q4, p4);
            p5 = StoreAndStep(tile, row + second + 2, h + 2, slope, offset, q5, p5);
        }

        g[0].Set(p0, q0);
        g[1].Set(p1, q1);
        g[2].Set(p2, q2);
        h[0].Set(p3, q3);
        h[1].Set(p4, q4);
        h[2].Set(p5, q5);
    }

    [MethodImpl(AggressiveInlining)]
    public void Set(TLanes current, TLanes previous)
    {
        Current = current;
        Previous = previous;
    }

    [MethodImpl(AggressiveInlining)]
    private static TLanes StoreAndStep<TStored>(
        TStored* tile, int index, RecurrenceLanes<TLanes>* group, TLanes slope, TLanes offset, TLanes current, TLanes previous)
        where TStored : unmanaged, ILanes<TStored>
    {
        if (typeof(TStored) == typeof(TLanes))
        {
            ((TLanes*)tile)[index] = current;
        }
        else
        {
            TLanes.StoreSingles(current, (float*)tile + index * TLanes.Count);
        }

        return TLanes.MultiplyAdd(TLanes.MultiplyAdd(slope, group->XSquared, offset), current, previous);
    }
}
