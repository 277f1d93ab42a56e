using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// For each order m, the few rings on which the quadrature is not exact: the <see cref="ErrorRings"/>, and those of a polar cap
/// on which m has an alias. Nearer the equator the aliases of neighbouring rings cancel, up to ℓmax = 2.5·nside.
/// </summary>
internal sealed class FaultyRings<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    // Past the turning point by this many cube roots, a harmonic is below 1e-6, and the product of two is below 1e-7.
    private const int ReachOfOne = 6, ReachOfTwo = 4;

    // Entries in the cache. More hold more memory, and fewer are made again more often.
    private const int MaxKept = 32;

    private static readonly ConcurrentDictionary<(int Nside, int Lmax, int Spin), FaultyRings<TLanes>> s_kept = new();

    private FaultyRings(int nside, int lmax, int spin)
    {
        (Pairs, Ring[] madeUp) = (RingPairs.ForHealpix(nside), ErrorRings.At(nside));
        double[] weights = ErrorRings.Weights(Pairs, madeUp, lmax);
        Aliased = [.. Enumerable.Range(0, nside - 1).Select(pair => AliasesOn(pair, lmax)).TakeWhile(orders => orders.Last >= 0)];
        (int kinkReach, int poleReach) = (RingPairs.MaxOrder(madeUp[ErrorRings.AtKink - 1], lmax, ReachOfTwo),
            RingPairs.MaxOrder(madeUp[^1], lmax, ReachOfTwo));
        Orders = new OrderRings<TLanes>[Math.Max(kinkReach, Aliased.Max(aliases => aliases.Last)) + 1];
        ParallelLoop.For(Orders.Length, () => new TopDegrees(lmax, nside, spin), (m, degrees) =>
        {
            int first = Array.FindIndex(Aliased, aliases => aliases.Last >= m),
                end = Array.FindLastIndex(Aliased, aliases => aliases.First <= m) + 1;
            (first, end) = first < 0 || end < first ? (0, 0) : (first, end);
            int count = m <= poleReach ? madeUp.Length : ErrorRings.AtKink;
            Orders[m] =
                degrees.Describe(m, [.. madeUp.AsSpan(..count), .. Pairs.Rings.AsSpan(first..end)], weights[..count], first);
        }, default);
    }

    public RingPairs Pairs { get; }

    /// <summary>The orders that have an alias on each of the first rings.</summary>
    public (int First, int Last)[] Aliased { get; }

    public OrderRings<TLanes>[] Orders { get; }

    public static FaultyRings<TLanes> Of(int nside, int lmax, int spin)
    {
        if (s_kept.Count > MaxKept)
        {
            s_kept.Clear();
        }

        return s_kept.GetOrAdd((nside, lmax, spin), static key => new(key.Nside, key.Lmax, key.Spin));
    }

    [MethodImpl(AggressiveOptimization)]
    private (int First, int Last) AliasesOn(int pair, int lmax)
    {
        Ring ring = Pairs.Rings[pair];
        int reach = RingPairs.MaxOrder(ring, lmax, ReachOfOne);
        return pair > 0 && 2 * RingPairs.MaxOrder(ring, lmax, ReachOfTwo) < ring.Length
            ? (0, -1)
            : (Math.Max(0, (int)ring.Length - reach), reach);
    }

    /// <summary>One worker's passage from an order's rings to their harmonics around the band limit.</summary>
    private sealed unsafe class TopDegrees : IDisposable
    {
        private const int Block = RingSpectra<TLanes>.Groups;

        private readonly Scratch _scratch = new();
        private readonly int _lmax, _parts;
        private readonly LegendreStage<TLanes, TLanes> _stage;
        private readonly RingMode<TLanes>* _modes;
        private readonly Complex[] _column, _zeros;

        public TopDegrees(int lmax, int nside, int spin)
        {
            int blocks = (nside + ErrorRings.AtKink + ErrorRings.AtPole) / (Block * TLanes.Count) + 1;
            (_lmax, _parts, _column, _zeros) = (lmax, spin == 0 ? 1 : 2, new Complex[lmax + 3], new Complex[lmax + 3]);
            _stage = new(lmax + 2, _parts, blocks, spin);
            _modes = _scratch.Take<RingMode<TLanes>>(_parts * blocks * Block);

            // The real parts get the last degrees that a kernel needs, and the imaginary parts the next.
            (_column[^4], _column[^3]) = (spin == 0 ? 1 : 0, 1);
            (_column[^2], _column[^1]) = (Complex.ImaginaryOne, spin == 0 ? Complex.ImaginaryOne : 0);
        }

        [MethodImpl(AggressiveOptimization)]
        public OrderRings<TLanes> Describe(int m, Ring[] rings, double[] weights, int firstPair)
        {
            int madeUp = weights.Length;
            int groups = ((rings.Length - 1) / (Block * TLanes.Count) + 1) * Block, length = groups * TLanes.Count;
            var places = new Colatitudes(new double[length], new double[length]);
            for (int i = 0; i < length; i++)
            {
                Ring ring = rings[Math.Min(i, rings.Length - 1)];
                (places.CosTheta[i], places.LogSinTheta[i]) = (ring.CosTheta, Math.Log(ring.SinTheta));
            }

            _stage.Start(m, places, firstRing: 0, new(_modes, _parts * groups));
            _stage.Synthesize(new(_column.AsSpan(m), window: null, _lmax - 1), new(_zeros.AsSpan(m), window: null, _lmax - 1));
            Array.Resize(ref weights, length);
            RingKernel<TLanes> kernel = _parts == 1
                ? new ScalarKernel<TLanes>(_lmax, m, places.CosTheta, _modes)
                : new SpinKernel<TLanes>(_lmax, m, places.CosTheta, _modes);
            return new(places, madeUp, rings.Length, weights, firstPair, kernel);
        }

        public void Dispose()
        {
            _stage.Dispose();
            _scratch.Dispose();
        }
    }
}

/// <summary>The <see cref="FaultyRings{TLanes}"/> of one order.</summary>
/// <param name="Places">The made-up rings, then the true ones, then padding that fills the last block.</param>
/// <param name="MadeUp">The number of made-up rings.</param>
/// <param name="Count">The rings without the padding.</param>
/// <param name="Weights">Those of the made-up rings, and zeros for the others.</param>
/// <param name="FirstPair">The first of the true ones.</param>
/// <param name="Kernel">What links them.</param>
internal sealed record OrderRings<TLanes>(
    Colatitudes Places, int MadeUp, int Count, double[] Weights, int FirstPair, RingKernel<TLanes> Kernel)
    where TLanes : unmanaged, ILanes<TLanes, double>;
