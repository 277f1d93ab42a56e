using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// The two inner loops of a transform: products of a tile of p_k, three vectors a step, with one map's four columns.
/// The tile stays in the first-level cache while every map uses it.
/// </summary>
internal static unsafe class TileProducts<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    /// <summary>sums[group, column] += Σ_k tile[k, group] · terms[k, column].</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void SumOverSteps(TLanes* tile, int stepCount, double* terms, TLanes* sums)
    {
        TLanes a0 = sums[0], b0 = sums[1], c0 = sums[2], d0 = sums[3];
        TLanes a1 = sums[4], b1 = sums[5], c1 = sums[6], d1 = sums[7];
        TLanes a2 = sums[8], b2 = sums[9], c2 = sums[10], d2 = sums[11];
        for (TLanes* end = tile + 3 * stepCount; tile < end; tile += 3, terms += 4)
        {
            TLanes p0 = tile[0], p1 = tile[1], p2 = tile[2];
            TLanes term = TLanes.Broadcast(terms[0]);
            a0 = TLanes.MultiplyAdd(p0, term, a0);
            a1 = TLanes.MultiplyAdd(p1, term, a1);
            a2 = TLanes.MultiplyAdd(p2, term, a2);
            term = TLanes.Broadcast(terms[1]);
            b0 = TLanes.MultiplyAdd(p0, term, b0);
            b1 = TLanes.MultiplyAdd(p1, term, b1);
            b2 = TLanes.MultiplyAdd(p2, term, b2);
            term = TLanes.Broadcast(terms[2]);
            c0 = TLanes.MultiplyAdd(p0, term, c0);
            c1 = TLanes.MultiplyAdd(p1, term, c1);
            c2 = TLanes.MultiplyAdd(p2, term, c2);
            term = TLanes.Broadcast(terms[3]);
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

    /// <summary>Adds up the lanes of each of some sums, which come in eights, and leaves the sums at zero.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void DrainLanes(TLanes* sums, int count, double* totals)
    {
        // Each round halves the lanes of a sum, and packs twice as many sums into a vector.
        for (int vectors = count / 2; vectors * TLanes.Count >= count; vectors /= 2)
        {
            for (TLanes* pair = sums, packed = sums, end = sums + vectors; packed < end; pair += 2, packed++)
            {
                *packed = TLanes.EvenLanes(pair[0], pair[1]) + TLanes.OddLanes(pair[0], pair[1]);
            }
        }

        new Span<double>(sums, count).CopyTo(new(totals, count));
        new Span<TLanes>(sums, count).Clear();
    }

    [MethodImpl(AggressiveInlining)]
    public static void Store(TLanes* destination, TLanes a, TLanes b, TLanes c, TLanes d)
    {
        destination[0] = a;
        destination[1] = b;
        destination[2] = c;
        destination[3] = d;
    }
}
