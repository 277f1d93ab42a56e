using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// The two inner loops of a transform: products of a tile of p_k, three vectors a step, with one map's four columns.
/// The tile stays in the first-level cache while every map uses it.
/// </summary>
internal static unsafe class TileProducts<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>sums[group, column] += Σ_k tile[k, group] · terms[k, column].</summary>
    /// <param name="tile">The tile.</param>
    /// <param name="stepCount">Its steps.</param>
    /// <param name="terms">Numbers of the lanes' precision.</param>
    /// <param name="stepStride">Their distance from step to step.</param>
    /// <param name="columnStride">That from column to column.</param>
    /// <param name="sums">The sums.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void SumOverSteps(TLanes* tile, int stepCount, void* terms, nint stepStride, nint columnStride, TLanes* sums)
    {
        TLanes a0 = sums[0], b0 = sums[1], c0 = sums[2], d0 = sums[3];
        TLanes a1 = sums[4], b1 = sums[5], c1 = sums[6], d1 = sums[7];
        TLanes a2 = sums[8], b2 = sums[9], c2 = sums[10], d2 = sums[11];
        nint third = 2 * columnStride, fourth = 3 * columnStride, stepBytes = stepStride * (sizeof(TLanes) / TLanes.Count);
        for (TLanes* end = tile + 3 * stepCount; tile < end; tile += 3, terms = (byte*)terms + stepBytes)
        {
            TLanes p0 = tile[0], p1 = tile[1], p2 = tile[2];
            TLanes term = TLanes.BroadcastAt(terms, 0);
            a0 = TLanes.MultiplyAdd(p0, term, a0);
            a1 = TLanes.MultiplyAdd(p1, term, a1);
            a2 = TLanes.MultiplyAdd(p2, term, a2);
            term = TLanes.BroadcastAt(terms, columnStride);
            b0 = TLanes.MultiplyAdd(p0, term, b0);
            b1 = TLanes.MultiplyAdd(p1, term, b1);
            b2 = TLanes.MultiplyAdd(p2, term, b2);
            term = TLanes.BroadcastAt(terms, third);
            c0 = TLanes.MultiplyAdd(p0, term, c0);
            c1 = TLanes.MultiplyAdd(p1, term, c1);
            c2 = TLanes.MultiplyAdd(p2, term, c2);
            term = TLanes.BroadcastAt(terms, fourth);
            d0 = TLanes.MultiplyAdd(p0, term, d0);
            d1 = TLanes.MultiplyAdd(p1, term, d1);
            d2 = TLanes.MultiplyAdd(p2, term, d2);
        }

        Store(sums, a0, b0, c0, d0);
        Store(sums + 4, a1, b1, c1, d1);
        Store(sums + 8, a2, b2, c2, d2);
    }

    /// <summary>sums[k, column] += Σ_group tile[k, group] · values[group, column], with the lanes still apart.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void SumOverRings(TLanes* tile, int stepCount, TLanes* values, TLanes* sums)
    {
        TLanes a0 = values[0], b0 = values[1], c0 = values[2], d0 = values[3];
        TLanes a1 = values[4], b1 = values[5], c1 = values[6], d1 = values[7];
        TLanes a2 = values[8], b2 = values[9], c2 = values[10], d2 = values[11];
        for (TLanes* end = tile + 3 * stepCount; tile < end; tile += 3, sums += 4)
        {
            TLanes p0 = tile[0], p1 = tile[1], p2 = tile[2];
            sums[0] = TLanes.MultiplyAdd(p2, a2, TLanes.MultiplyAdd(p1, a1, TLanes.MultiplyAdd(p0, a0, sums[0])));
            sums[1] = TLanes.MultiplyAdd(p2, b2, TLanes.MultiplyAdd(p1, b1, TLanes.MultiplyAdd(p0, b0, sums[1])));
            sums[2] = TLanes.MultiplyAdd(p2, c2, TLanes.MultiplyAdd(p1, c1, TLanes.MultiplyAdd(p0, c0, sums[2])));
            sums[3] = TLanes.MultiplyAdd(p2, d2, TLanes.MultiplyAdd(p1, d1, TLanes.MultiplyAdd(p0, d0, sums[3])));
        }
    }

    /// <summary>Adds the lanes of each of some sums, which come in eights, to its total. It leaves the sums at zero.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void DrainLanes<TWide>(TLanes* sums, int count, double* totals)
        where TWide : unmanaged, ILanes<TWide, double>
    {
        int vectors = (count + TLanes.Count - 1) / TLanes.Count * TLanes.Count;
        Halve(sums, vectors, run: 1);
        Halve(sums, vectors, run: 2);
        Halve(sums, vectors, run: 4);
        Halve(sums, vectors, run: 8);
        for (int i = 0; i < count / TWide.Count; i++)
        {
            ((TWide*)totals)[i] += Lanes.LoadWide<TLanes, TWide>(sums, i);
        }

        new Span<TLanes>(sums, vectors).Clear();
    }

    [MethodImpl(AggressiveInlining)]
    public static void Store(TLanes* destination, TLanes a, TLanes b, TLanes c, TLanes d)
    {
        destination[0] = a;
        destination[1] = b;
        destination[2] = c;
        destination[3] = d;
    }

    // Each round halves the lanes of a sum, and packs twice as many sums into a vector.
    [MethodImpl(AggressiveInlining)]
    private static void Halve(TLanes* sums, int vectors, int run)
    {
        for (nint i = 0; run < TLanes.Count && i < vectors / (2 * run); i++)
        {
            TLanes first = sums[2 * i], second = sums[2 * i + 1];
            TLanes.SwapRuns(ref first, ref second, run);
            sums[i] = first + second;
        }
    }
}
