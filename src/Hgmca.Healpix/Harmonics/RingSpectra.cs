namespace Hgmca.Healpix;

/// <summary>
/// What the Legendre and Fourier stages hand each other: the Fourier coefficients of a band of ring pairs. The two
/// rings of a pair are one complex signal, north + i·south. A group is the pairs that share a vector.
/// </summary>
internal sealed unsafe class RingSpectra<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private readonly Mode* _modes;
    private readonly int[] _maxOrders;
    private readonly long _stride;

    public RingSpectra(RingPairs pairs, int firstPair, int pairCount, int lmax, int mapCount, Scratch scratch)
    {
        (Pairs, FirstPair, Lmax, MapCount) = (pairs, firstPair, lmax, mapCount);
        _maxOrders = new int[pairCount / TLanes.Count];
        for (int group = 0; group < _maxOrders.Length; group++)
        {
            _maxOrders[group] = pairs.MaxOrder(PairOf(group + 1) - 1, lmax);
        }

        // An odd stride keeps one order's modes out of each other's cache sets.
        _stride = (lmax + 1) | 1;
        _modes = scratch.Take<Mode>(_stride * GroupCount * mapCount);
    }

    public RingPairs Pairs { get; }

    public int FirstPair { get; }

    public int Lmax { get; }

    public int MapCount { get; }

    public int GroupCount => _maxOrders.Length;

    /// <summary>The modes of a group, for m from 0 to its <see cref="MaxOrder"/>.</summary>
    public Mode* this[int map, int group] => _modes + (map * GroupCount + group) * _stride;

    /// <summary>The last order that is stored for a group. It never falls from one group to the next.</summary>
    public int MaxOrder(int group) => _maxOrders[group];

    public int PairOf(int group) => FirstPair + group * TLanes.Count;

    /// <summary>The coefficients of e^(imφ) and e^(−imφ). For m = 0 they are the same one.</summary>
    public struct Mode
    {
        public ComplexLanes<TLanes> Positive;
        public ComplexLanes<TLanes> Negative;
    }
}
