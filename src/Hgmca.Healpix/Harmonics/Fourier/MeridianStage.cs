using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// One worker's passage between the modes on the nodes of a <see cref="MeridianGrid"/> and those on a map's rings. It takes as
/// many neighbouring orders as there are lanes, and in between it gives each a lane.
/// </summary>
internal sealed unsafe class MeridianStage<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes>
{
    private const int Groups = RingSpectra<TLanes>.Groups, Columns = 4;

    // The rings' modes come from memory. They are taken a block at a time, so that the sums of one hide the wait for a later one.
    private const int BlocksAhead = 2;

    private readonly Scratch _scratch = new();
    private readonly MeridianPlan _plan;
    private readonly RingSpectra<TLanes> _spectra;

    // The nodes' modes, which lie as the rings' do.
    private readonly RingMode<TLanes>* _nodeRows;

    // These have an order in each lane: the modes of the nodes or the rings, those of the fine nodes, and two whole meridians.
    private readonly RingMode<TLanes>* _modes, _fineModes;
    private readonly ComplexLanes<TLanes>* _coarse, _fine;
    private MeridianGrid _grid = null!;
    private Rows _nodes, _rings;

    public MeridianStage(MeridianPlan plan, RingSpectra<TLanes> spectra)
    {
        (_plan, _spectra) = (plan, spectra);

        // Each step is done with its input before the next one writes, so two places serve in turn. All lie in one block, which
        // is large enough to get a huge page.
        int nodes = plan.MaxNodes * spectra.MapCount, fine = plan.MaxFineLength / 2 + RingPairs.Padding;
        int count = nodes + fine + Math.Max(Math.Max(fine, plan.MaxNodes), spectra.Pairs.Rings.Length);
        _nodeRows = _scratch.Take<RingMode<TLanes>>(Math.Max(count, LargeMemory.HugePage / sizeof(RingMode<TLanes>)));
        _fineModes = _nodeRows + nodes;
        _modes = _fineModes + fine;
        _coarse = (ComplexLanes<TLanes>*)_fineModes;
        _fine = (ComplexLanes<TLanes>*)_modes;
    }

    /// <summary>The first node on which the orders are summed.</summary>
    public int FirstNode => _nodes.FirstRing;

    public void Dispose() => _scratch.Dispose();

    /// <summary>Turns to the orders from one on.</summary>
    public void Start(MeridianGrid grid, int firstOrder)
    {
        double reach = MeridianSampling.ReachOf(firstOrder, _spectra.Lmax, TLanes.IsSingle);
        int blocks = RingSpectra<TLanes>.BlocksFor(grid.Nodes.CosTheta.Length);
        int usedBlocks = RingSpectra<TLanes>.BlocksFor((grid.Sampling with { Reach = reach }).NodeCount);
        _grid = grid;
        _nodes = new(_nodeRows, blocks - usedBlocks, blocks, _spectra.MapCount);
        _rings = new(_spectra.StartOf(firstOrder), _spectra.FirstBlockOf(firstOrder), _spectra.BlockCount, _spectra.MapCount);
    }

    /// <summary>The modes of one of the orders, from the <see cref="FirstNode"/> on.</summary>
    public Span<RingMode<TLanes>> NodeRow(int lane) => new(_nodeRows + lane * _nodes.Length, _nodes.Length);

    /// <summary>Overwrites the rings' modes in one map.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Synthesize(int map)
    {
        (int first, int equator) = (FirstTrueNode, _nodes.EndRing - 1);
        Exchange<Analysing>(_nodes, map, FirstNode, _nodes.EndRing, _grid.NodeCosines);
        _modes[equator].Even *= TLanes.Of(0.5);
        Unfold(_modes + first, equator + 1 - first, equator - first, _coarse, _grid.Coarse.Length);
        LaneFft<TLanes>.Forward(_grid.Coarse, _coarse);
        new Span<ComplexLanes<TLanes>>(_fine, _grid.Fine.Length).Clear();
        Deconvolve<Synthesising>();
        LaneFft<TLanes>.Backward(_grid.Fine, _fine);
        Fold(_fine, _grid.Fine.Length, _fineModes, _grid.FineCount, _grid.FineEquator);
        for (int ring = _rings.FirstRing; ring < _rings.EndRing; ring += BlockLength)
        {
            Prefetch(map, ring + BlocksAhead * BlockLength);
            _grid.ToRings.Multiply(_fineModes, _modes, ring, ring + BlockLength);
            Exchange<Synthesising>(_rings, map, ring, ring + BlockLength, _plan.RingSecants);
        }
    }

    /// <summary>The adjoint of <see cref="Synthesize"/>, which overwrites the nodes' modes.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(int map)
    {
        (int first, int equator) = (FirstTrueNode, _nodes.EndRing - 1);
        new Span<RingMode<TLanes>>(_modes, _rings.FirstRing).Clear();
        new Span<RingMode<TLanes>>(_modes, _spectra.Pairs.Rings.Length)[_rings.EndRing..].Clear();
        int done = 0;
        for (int ring = _rings.FirstRing; ring < _rings.EndRing; ring += BlockLength)
        {
            Prefetch(map, ring + BlocksAhead * BlockLength);
            Exchange<Analysing>(_rings, map, ring, ring + BlockLength, _plan.RingSecants);
            int ready = _grid.FromRings.EndOfRowsWithin(done, ring + BlockLength);
            _grid.FromRings.Multiply(_modes, _fineModes, done, ready);
            done = ready;
        }

        _grid.FromRings.Multiply(_modes, _fineModes, done, _grid.FineCount);
        Unfold(_fineModes, _grid.FineCount, _grid.FineEquator, _fine, _grid.Fine.Length);
        LaneFft<TLanes>.Forward(_grid.Fine, _fine);
        Deconvolve<Analysing>();
        LaneFft<TLanes>.Backward(_grid.Coarse, _coarse);
        new Span<RingMode<TLanes>>(_modes, first)[FirstNode..].Clear();
        Fold(_coarse, _grid.Coarse.Length, _modes + first, equator + 1 - first, equator - first);
        _modes[equator].Even *= TLanes.Of(0.5);
        Exchange<Synthesising>(_nodes, map, FirstNode, _nodes.EndRing, _grid.NodeCosines);
    }

    private static int BlockLength => RingSpectra<TLanes>.BlockLength;

    // The first block may hold padding.
    private int FirstTrueNode => Math.Max(FirstNode, _nodes.EndRing - _grid.Sampling.NodeCount);

    // A meridian gets Even + Odd in the north and Even − Odd in the south. Its middle is the equator, which gets both.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Unfold(RingMode<TLanes>* modes, int count, int equator, ComplexLanes<TLanes>* meridian, int length)
    {
        new Span<ComplexLanes<TLanes>>(meridian, length).Clear();
        ComplexLanes<TLanes>* north = meridian + length / 2 - equator, south = meridian + length / 2 + equator;
        for (RingMode<TLanes>* end = modes + count; modes < end; modes++, north++, south--)
        {
            ComplexLanes<TLanes> even = modes->Even, odd = modes->Odd;
            *north += even + odd;
            *south += even - odd;
        }
    }

    // The transpose of Unfold.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Fold(ComplexLanes<TLanes>* meridian, int length, RingMode<TLanes>* modes, int count, int equator)
    {
        ComplexLanes<TLanes>* north = meridian + length / 2 - equator, south = meridian + length / 2 + equator;
        for (RingMode<TLanes>* end = modes + count; modes < end; modes++, north++, south--)
        {
            ComplexLanes<TLanes> above = *north, below = *south;
            modes->Even = above + below;
            modes->Odd = above - below;
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Deconvolve<TDirection>()
    {
        int[] places = _grid.FinePlaces;
        ComplexLanes<TLanes>* coarse = _coarse, fine = _fine;
        fixed (byte* factors = _grid.Deconvolution)
        {
            for (int k = 0; k < places.Length; k++)
            {
                if (typeof(TDirection) == typeof(Synthesising))
                {
                    fine[places[k]] = coarse[k] * TLanes.BroadcastAt(factors, k);
                }
                else
                {
                    coarse[k] = fine[places[k]] * TLanes.BroadcastAt(factors, k);
                }
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Prefetch(int map, int firstRing)
    {
        RingMode<TLanes>* block = _rings.At(firstRing, map);
        for (int lane = 0; firstRing < _rings.EndRing && lane < TLanes.Count; lane++, block += _rings.Length)
        {
            for (byte* line = (byte*)block; line < block + Groups; line += Scratch.CacheLine)
            {
                LargeMemory.Prefetch(line);
            }
        }
    }

    // Moves a map's modes to the rows in a synthesis, and else from them. Each ring's odd part takes a factor on the way.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Exchange<TDirection>(in Rows rows, int map, int firstRing, int endRing, byte[] oddFactors)
    {
        nint stride = Columns * rows.Length;
        RingMode<TLanes>* block = rows.At(firstRing, map);
        fixed (byte* factors = oddFactors)
        {
            for (int ring = firstRing; ring < endRing; block += rows.Maps * Groups)
            {
                for (int group = 0; group < Groups; group++, ring += TLanes.Count)
                {
                    TLanes* ofRings = (TLanes*)(block + group), ofOrders = (TLanes*)(_modes + ring);
                    for (int column = 0; typeof(TDirection) == typeof(Analysing) && column < Columns; column++)
                    {
                        Lanes.Transpose(ofRings + column, stride, ofOrders + column, Columns);
                    }

                    for (int lane = 0; lane < TLanes.Count; lane++)
                    {
                        ((RingMode<TLanes>*)ofOrders)[lane].Odd *= TLanes.BroadcastAt(factors, ring + lane);
                    }

                    for (int column = 0; typeof(TDirection) == typeof(Synthesising) && column < Columns; column++)
                    {
                        Lanes.Transpose(ofOrders + column, Columns, ofRings + column, stride);
                    }
                }
            }
        }
    }

    /// <summary>The modes of the orders, one after another, each by block, map and group.</summary>
    private readonly struct Rows(RingMode<TLanes>* start, int firstBlock, int endBlock, int maps)
    {
        public int FirstRing { get; } = firstBlock * BlockLength;

        public int EndRing { get; } = endBlock * BlockLength;

        public int Maps { get; } = maps;

        /// <summary>That of one order's row.</summary>
        public int Length { get; } = (endBlock - firstBlock) * maps * Groups;

        /// <summary>The first order's modes in the block that starts at a ring.</summary>
        public RingMode<TLanes>* At(int ring, int map) => start + ((ring - FirstRing) / BlockLength * Maps + map) * Groups;
    }
}
