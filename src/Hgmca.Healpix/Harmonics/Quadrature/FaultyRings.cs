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
    private const int MostKept = 16;

    private static readonly ConcurrentDictionary<(int Nside, int Lmax), FaultyRings<TLanes>> s_kept = new();

    private FaultyRings(int nside, int lmax)
    {
        (Pairs, Ring[] madeUp) = (RingPairs.ForHealpix(nside), ErrorRings.At(nside));
        double[] weights = ErrorRings.Weights(Pairs, madeUp, lmax);
        Aliased = [.. Enumerable.Range(0, nside - 1).Select(pair => AliasesOn(pair, lmax)).TakeWhile(own => own.Last >= 0)];
        (int kinkReach, int poleReach) = (RingPairs.MaxOrder(madeUp[ErrorRings.AtKink - 1], lmax, ReachOfTwo),
            RingPairs.MaxOrder(madeUp[^1], lmax, ReachOfTwo));
        Orders = new OrderRings[Math.Max(kinkReach, Aliased.Max(own => own.Last)) + 1];
        ParallelLoop.For(Orders.Length, () => new TopDegrees(lmax, nside), (m, degrees) =>
        {
            int first = Array.FindIndex(Aliased, own => own.Last >= m),
                end = Array.FindLastIndex(Aliased, own => own.First <= m) + 1;
            (first, end) = first < 0 || end < first ? (0, 0) : (first, end);
            int count = m <= poleReach ? madeUp.Length : ErrorRings.AtKink;
            Orders[m] =
                degrees.Describe(m, [.. madeUp.AsSpan(..count), .. Pairs.Rings.AsSpan(first..end)], weights[..count], first);
        }, default);
    }

    public RingPairs Pairs { get; }

    /// <summary>The orders that have an alias on each of the first rings.</summary>
    public OrderRange[] Aliased { get; }

    public OrderRings[] Orders { get; }

    public static FaultyRings<TLanes> Of(int nside, int lmax)
    {
        if (s_kept.Count > MostKept)
        {
            s_kept.Clear();
        }

        return s_kept.GetOrAdd((nside, lmax), static key => new(key.Nside, key.Lmax));
    }

    [MethodImpl(AggressiveOptimization)]
    private OrderRange AliasesOn(int pair, int lmax)
    {
        Ring ring = Pairs.Rings[pair];
        int reach = RingPairs.MaxOrder(ring, lmax, ReachOfOne);
        return pair > 0 && 2 * RingPairs.MaxOrder(ring, lmax, ReachOfTwo) < ring.Length
            ? new(0, -1)
            : new(Math.Max(0, (int)ring.Length - reach), reach);
    }

    /// <summary>One worker's passage from an order's rings to their harmonics around the band limit.</summary>
    private sealed unsafe class TopDegrees : IDisposable
    {
        private const int Block = RingSpectra<TLanes>.Groups;

        private readonly Scratch _scratch = new();
        private readonly int _lmax;
        private readonly LegendreStage<TLanes> _stage;
        private readonly RingMode<TLanes>* _modes;
        private readonly Complex[] _column;

        public TopDegrees(int lmax, int nside)
        {
            int blocks = (nside + ErrorRings.AtKink + ErrorRings.AtPole) / (Block * TLanes.Count) + 1;
            (_lmax, _stage, _column) = (lmax, new(lmax + 2, maps: 1, blocks, sinePower: 0), new Complex[lmax + 3]);
            _modes = _scratch.Take<RingMode<TLanes>>(blocks * Block);

            // The real part of each parity gets its last degree, and the imaginary part the next.
            (_column[^4], _column[^3], _column[^2], _column[^1]) = (1, 1, Complex.ImaginaryOne, Complex.ImaginaryOne);
        }

        [MethodImpl(AggressiveOptimization)]
        public OrderRings Describe(int m, Ring[] rings, double[] weights, int firstPair)
        {
            int madeUp = weights.Length;
            int groups = ((rings.Length - 1) / (Block * TLanes.Count) + 1) * Block, length = groups * TLanes.Count;
            var places = new Colatitudes(new double[length], new double[length]);
            for (int i = 0; i < length; i++)
            {
                Ring ring = rings[Math.Min(i, rings.Length - 1)];
                (places.CosTheta[i], places.LogSinTheta[i]) = (ring.CosTheta, Math.Log(ring.SinTheta));
            }

            _stage.Start(m, places, firstRing: 0, new(_modes, groups));
            _stage.Synthesize(_column.AsSpan(m), _lmax - 1);
            Array.Resize(ref weights, length);
            return new(places, madeUp, rings.Length, weights, firstPair, KernelOf(parity: 0), KernelOf(parity: 1));

            RingKernel KernelOf(int parity)
            {
                (double[] last, double[] next) = (new double[length], new double[length]);
                for (int i = 0; i < rings.Length; i++)
                {
                    double* mode = (double*)(_modes + i / TLanes.Count) + 2 * parity * TLanes.Count + i % TLanes.Count;
                    (last[i], next[i]) = (mode[0], mode[TLanes.Count]);
                }

                return RingKernel.Of(_lmax - ((_lmax - m + parity) & 1), m, places.CosTheta, last, next);
            }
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
/// <param name="Even">The kernel of the degrees with even ℓ − m.</param>
/// <param name="Odd">That of the others.</param>
internal sealed record OrderRings(
    Colatitudes Places, int MadeUp, int Count, double[] Weights, int FirstPair, RingKernel Even, RingKernel Odd);
