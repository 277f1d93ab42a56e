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
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>Three vectors by four sums fill the sixteen registers of AVX2, and hide the multiply-add's latency.</summary>
    public const int Groups = 3;

    private readonly RingMode<TLanes>* _modes;
    private readonly int _firstPair;
    private readonly int[] _lastOrders;
    private readonly int[] _firstBlocks;

    // Where each order's block 0 would lie.
    private readonly long[] _origins;

    /// <summary>Takes the memory. The orders come in runs of a length, which have the same blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RingSpectra(BandShape shape, int orderRun, Scratch scratch)
    {
        (Pairs, _firstPair, Lmax, MapCount) = (shape.Pairs, shape.FirstPair, shape.Lmax, shape.Maps);
        (_firstBlocks, _origins) = (new int[Lmax + 1], new long[Lmax + 1]);
        _lastOrders = new int[BlocksFor(Math.Min(shape.PairCount, Pairs.Count - _firstPair))];
        for (int block = 0; block < BlockCount; block++)
        {
            int last = Pairs.MaxOrder(PairOf((block + 1) * Groups) - 1, Lmax, TLanes.IsSingle);
            _lastOrders[block] = Math.Min(Lmax, (last / orderRun + 1) * orderRun - 1);
        }

        long count = 0;
        for (int m = 0, first = 0; m <= Lmax; m++)
        {
            while (first < BlockCount && _lastOrders[first] < m)
            {
                first++;
            }

            (_firstBlocks[m], _origins[m]) = (first, count - first * MapCount * Groups);
            count += (BlockCount - first) * MapCount * Groups;
        }

        _modes = scratch.Take<RingMode<TLanes>>(count);
    }

    /// <summary>The pairs in a block.</summary>
    public static int BlockLength => Groups * TLanes.Count;

    public RingPairs Pairs { get; }

    public int Lmax { get; }

    public int MapCount { get; }

    public int BlockCount => _lastOrders.Length;

    public int GroupCount => BlockCount * Groups;

    /// <summary>The blocks that some pairs take.</summary>
    public static int BlocksFor(int pairs) => (pairs + BlockLength - 1) / BlockLength;

    /// <summary>The last order that is stored for a group.</summary>
    public int LastOrderOf(int group) => _lastOrders[group / Groups];

    /// <summary>The first block for which an order is stored. It is stored for all later ones.</summary>
    public int FirstBlockOf(int m) => _firstBlocks[m];

    public int PairOf(int group) => _firstPair + group * TLanes.Count;

    /// <summary>The modes of one group in one map, by order.</summary>
    public Series Of(int group, int map) => new(_modes + (group / Groups * MapCount + map) * Groups + group % Groups, _origins);

    /// <summary>The modes of an order, in all its blocks.</summary>
    public Span<RingMode<TLanes>> Row(int m) => new(StartOf(m), (BlockCount - _firstBlocks[m]) * MapCount * Groups);

    /// <summary>Where that <see cref="Row"/> starts. The next one follows it.</summary>
    public RingMode<TLanes>* StartOf(int m) => _modes + _origins[m] + _firstBlocks[m] * MapCount * Groups;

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
            // In orders. A nearer prefetch would arrive too late, and a farther one be evicted before its use.
            const int Ahead = 24;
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
    where TLanes : unmanaged, ILanes<TLanes>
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
/// <param name="Spin">0, or 2 if the maps are pairs of Q and U.</param>
/// <param name="IsSingle">Whether the modes have single precision.</param>
internal sealed record BandShape(RingPairs Pairs, int FirstPair, int PairCount, int Lmax, int Maps, int Spin, bool IsSingle);
