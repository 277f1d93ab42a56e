using System.Collections.Concurrent;

namespace Hgmca.Healpix;

/// <summary>
/// Which orders of a HEALPix transform are summed on fewer rings than the map has, and on which <see cref="MeridianGrid"/>.
/// </summary>
/// <remarks>
/// The choice rests on a count of operations that knows nothing of the processor, the threads or the number of maps, so none
/// of those changes a result.
/// </remarks>
internal sealed class MeridianPlan
{
    /// <summary>The orders that share a grid and their blocks. They fill the widest vector.</summary>
    public const int OrderRun = 16;

    // At nside 256 a plan saved a tenth for one map and nothing for four, which does not repay its tables.
    private const int MinNside = 384;

    // A grid's tables take about half a megabyte at nside 1024. So the next is made only when it saves each of its orders this
    // fraction of the work of order 0.
    private const double MinGridSaving = 0.012;

    // A plan must save this fraction of the transform, because it holds the modes of all rings at once.
    private const double MinSaving = 0.08;

    // Costs in multiply-adds: a step of the recurrence with its products, between those for one map and for four; an FFT's
    // element and binary digit; a tap; the transpositions and copies of a mode; and a pixel's part in the FFT of its ring.
    // They follow a profile on AVX2 at nside 1024.
    private const double StepCost = 5.5, FftCost = 3, TapCost = 6, MoveCost = 50, PixelCost = 60;

    // Plans in the cache. More hold more memory, and fewer are made again more often.
    private const int MaxKept = 32;

    private static readonly ConcurrentDictionary<(int Nside, int Lmax, int Spin, bool IsSingle), MeridianPlan?> s_kept = new();

    private readonly MeridianGrid?[] _grids;

    private MeridianPlan(RingPairs pairs, MeridianSampling?[] samplings, bool isSingle)
    {
        MeridianSampling[] distinct = [.. samplings.OfType<MeridianSampling>().Distinct()];
        MeridianGrid[] grids = ParallelLoop.Select(distinct.Length, i => new MeridianGrid(pairs, distinct[i]));
        _grids = Array.ConvertAll(samplings, sampling => Array.Find(grids, grid => grid.Sampling == sampling));
        (MaxNodes, MaxFineLength) = (grids.Max(grid => grid.Nodes.CosTheta.Length), grids.Max(grid => grid.Fine.Length));
        RingSecants = Lanes.Pack(Array.ConvertAll(pairs.Colatitudes.CosTheta, x => x == 0 ? 0 : 1 / x), isSingle);
    }

    public int MaxNodes { get; }

    public int MaxFineLength { get; }

    /// <summary>1/cos θ of each pair, packed. It is zero on the equator, whose odd part counts for nothing.</summary>
    public byte[] RingSecants { get; }

    /// <summary>Whether there can be a plan: the nodes are about half as many as the band limit.</summary>
    public static bool MayPay(int nside, int lmax) => nside >= MinNside && lmax < 3.5 * nside;

    /// <summary>The plan, or null where sums on every ring are about as fast.</summary>
    public static MeridianPlan? Of(int nside, int lmax, int spin, bool isSingle)
    {
        if (s_kept.Count > MaxKept)
        {
            s_kept.Clear();
        }

        return MayPay(nside, lmax)
            ? s_kept.GetOrAdd((nside, lmax, spin, isSingle), static key => Choose(key.Nside, key.Lmax, key.Spin, key.IsSingle))
            : null;
    }

    /// <summary>The grid of an order, or null if it is summed on the map's rings.</summary>
    public MeridianGrid? GridOf(int m) => m / OrderRun < _grids.Length ? _grids[m / OrderRun] : null;

    private static MeridianPlan? Choose(int nside, int lmax, int spin, bool isSingle)
    {
        var samplings = new MeridianSampling?[(lmax + 1) / OrderRun];
        double firstCost = StepCost * lmax * nside, total = OrderRun * firstCost + PixelCost * 12 * nside * nside, saved = 0;
        MeridianSampling? current = null;
        for (int run = 1; run < samplings.Length; run++)
        {
            int m = run * OrderRun;
            var tightest = MeridianSampling.Of(m, lmax, spin, isSingle);
            double rings = 2 * nside - Ring.NumberAt(nside, Math.PI / 2 - tightest.Reach);
            double steps = (lmax - m - OrderRun / 2) / 2.0;
            bool keepsGrid = current is not null && CostOn(current.Value) - CostOn(tightest) < MinGridSaving * firstCost;
            MeridianSampling sampling = keepsGrid ? current!.Value : tightest;
            double direct = StepCost * steps * rings, saving = direct - CostOn(sampling);
            total += OrderRun * direct;
            if (saving > (keepsGrid ? 0 : MinGridSaving * firstCost))
            {
                samplings[run] = current = sampling;
                saved += OrderRun * saving;
            }

            double CostOn(MeridianSampling grid)
            {
                double nodes = tightest.Reach / grid.Spacing, length = (1 + MeridianSampling.Refinement) * grid.FftLength;
                return nodes * (StepCost * steps + MoveCost) + FftCost * length * Math.Log2(length)
                    + rings * (TapCost * grid.Taps + MoveCost);
            }
        }

        return saved > MinSaving * total ? new(RingPairs.ForHealpix(nside), samplings, isSingle) : null;
    }
}
