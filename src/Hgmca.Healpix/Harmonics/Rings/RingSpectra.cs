using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// What the Legendre and Fourier stages hand each other: the Fourier modes of a band of ring pairs. A group is the pairs that
/// share a vector, and a block is the groups that share a tile.
/// </summary>
/// <remarks>
/// The modes lie by order, block, map and group, so the Legendre stage sums straight into them. An order has room only for
/// the blocks on which it matters.
/// </remarks>
internal sealed unsafe class RingSpectra<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    /// <summary>Three vectors by four sums fill the sixteen registers of AVX2, and hide the multiply-add's latency.</summary>
    public const int Groups = 3;

    private readonly RingMode<TLanes>* _modes;
    private readonly int _firstPair;
    private readonly OrderRange[] _orders;
    private readonly int[] _firstBlocks;
    private readonly int[] _endBlocks;

    // Where each order's block 0 would lie.
    private readonly long[] _origins;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RingSpectra(BandShape shape, Scratch scratch)
    {
        (Pairs, _firstPair, Lmax, MapCount) = (shape.Pairs, shape.FirstPair, shape.Lmax, shape.Maps);
        (_firstBlocks, _endBlocks, _origins) = (new int[Lmax + 1], new int[Lmax + 1], new long[Lmax + 1]);
        _orders = new OrderRange[shape.PairCount / TLanes.Count / Groups];
        for (int block = 0; block < BlockCount; block++)
        {
            int first = PairOf(block * Groups), last = PairOf((block + 1) * Groups) - 1;
            _orders[block] =
                shape.AliasesOnly ? OrderRange.Aliased(Pairs, first, last, Lmax) : OrderRange.Whole(Pairs, last, Lmax);
            for (int m = _orders[block].First; m <= _orders[block].Last; m++)
            {
                _firstBlocks[m] = _endBlocks[m] == 0 ? block : _firstBlocks[m];
                _endBlocks[m] = block + 1;
            }
        }

        long count = 0;
        for (int m = 0; m <= Lmax; m++)
        {
            _endBlocks[m] = m < OrderRange.PolarOrders ? BlockCount : _endBlocks[m];
            _origins[m] = count - _firstBlocks[m] * MapCount * Groups;
            count += (_endBlocks[m] - _firstBlocks[m]) * MapCount * Groups;
        }

        _modes = scratch.Take<RingMode<TLanes>>(count);
    }

    public RingPairs Pairs { get; }

    public int Lmax { get; }

    public int MapCount { get; }

    public int BlockCount => _orders.Length;

    public int GroupCount => BlockCount * Groups;

    /// <summary>The orders that are stored for a group, besides the <see cref="OrderRange.PolarOrders"/>.</summary>
    public OrderRange OrdersOf(int group) => _orders[group / Groups];

    /// <summary>The blocks for which an order is stored.</summary>
    public (int First, int End) BlocksOf(int m) => (_firstBlocks[m], _endBlocks[m]);

    public int PairOf(int group) => _firstPair + group * TLanes.Count;

    /// <summary>The modes of one group in one map, by order.</summary>
    public Series Of(int group, int map) => new(_modes + (group / Groups * MapCount + map) * Groups + group % Groups, _origins);

    /// <summary>The modes of an order, in all its blocks.</summary>
    public Span<RingMode<TLanes>> Row(int m) =>
        new(_modes + _origins[m] + _firstBlocks[m] * MapCount * Groups, (_endBlocks[m] - _firstBlocks[m]) * MapCount * Groups);

    public readonly struct Series(RingMode<TLanes>* start, long[] origins)
    {
        public RingMode<TLanes>* this[int m]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => start + origins[m];
        }

        /// <summary>Each order lies on another page, so the processor cannot foresee the next.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void PrefetchAfter(int m, int last)
        {
            const int Ahead = 12;
            byte* mode = (byte*)this[Math.Min(m + Ahead, last)];
            for (int line = 0; line < sizeof(RingMode<TLanes>); line += Scratch.CacheLine)
            {
                LargeMemory.Prefetch(mode + line);
            }
        }
    }
}

/// <summary>
/// The coefficient of e^(imφ) on a pair of rings. With x = cos θ, a synthesis gives Even + x·Odd in the north and
/// Even − x·Odd in the south, and an adjoint takes north + south and x·(north − south).
/// </summary>
internal struct RingMode<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    public ComplexLanes<TLanes> Even;
    public ComplexLanes<TLanes> Odd;
}

/// <summary>The extent of some <see cref="RingSpectra{TLanes}"/>.</summary>
/// <param name="Pairs">The grid.</param>
/// <param name="FirstPair">The band's first pair.</param>
/// <param name="PairCount">Its pairs, a multiple of <see cref="RingPairs.Padding"/>.</param>
/// <param name="Lmax">The band limit.</param>
/// <param name="Maps">The number of maps.</param>
/// <param name="SinePower">The power of sin θ that multiplies every harmonic.</param>
/// <param name="AliasesOnly">Whether it serves <see cref="SpinEngine.NearRoundTrip"/>.</param>
internal sealed record BandShape(
    RingPairs Pairs, int FirstPair, int PairCount, int Lmax, int Maps, int SinePower, bool AliasesOnly = false);
