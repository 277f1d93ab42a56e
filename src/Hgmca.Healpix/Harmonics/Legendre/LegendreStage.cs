using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static Hgmca.Healpix.TwoStepRecurrence;

namespace Hgmca.Healpix;

/// <summary>
/// One worker's sums over ℓ, between the coefficients of an order m and its mode on each of some rings. The recurrence
/// runs once, in tiles, and all maps share each tile.
/// </summary>
/// <remarks>
/// The recurrence starts in double precision. Its wide blocks advance in twos, and two make one narrow block of single precision,
/// which takes half the products. But the terms of a sum cancel to a fraction cos θ, and for spin 2 to sin²θ, so near the equator
/// and the poles the blocks stay wide. Further from both, a <see cref="SingleRecurrence{TLanes, TWide}"/> takes over.
/// </remarks>
/// <typeparam name="TLanes">The lanes of the modes, of either precision.</typeparam>
/// <typeparam name="TWide">Lanes of doubles of the same width.</typeparam>
internal sealed unsafe class LegendreStage<TLanes, TWide> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes>
    where TWide : unmanaged, ILanes<TWide, double>
{
    private const int Groups = RingSpectra<TLanes>.Groups;
    private const int TileSteps = RecurrenceLanes<TWide>.TileSteps;
    private const int TileLength = TileSteps * Groups, SumsLength = TileSteps * TermLength, BlockModes = Groups * TermLength;
    private const int SingleBlocks = SingleRecurrence<TLanes, TWide>.Blocks;

    // Sums in single precision err by about 1e-7 over the fraction that is left of their terms.
    private const double MinNarrowFraction = 0.03;

    private readonly Scratch _scratch = new();
    private readonly int _lmax;
    private readonly int _maps;
    private readonly int _spin;
    private readonly OrderTerms _terms;
    private readonly TwoStepRecurrence _recurrence;
    private readonly LegendreBlock<TWide>* _blocks;
    private readonly TWide* _tiles;
    private readonly TWide* _stepSums;

    // These serve single precision alone.
    private readonly SingleRecurrence<TLanes, TWide>* _singles;
    private readonly TLanes* _narrowTiles, _narrowSteps, _narrowStepSums;
    private readonly float* _narrowTerms;
    private readonly TWide* _widened;
    private TLanes* _row;
    private int _order;

    // All count wide blocks.
    private int _blockCount, _firstNarrow, _endNarrow, _firstSingle, _endSingle;

    public LegendreStage(int lmax, int maps, int maxBlocks, int spin)
    {
        (_lmax, _maps, _spin, _terms) = (lmax, maps, spin, new(lmax, maps, spin, _scratch));
        _recurrence = _terms.Recurrence;
        _blocks = _scratch.Take<LegendreBlock<TWide>>(Lanes.Halves<TLanes>() * maxBlocks + 1);
        _tiles = _scratch.Take<TWide>(2 * TileLength);
        _stepSums = _scratch.Take<TWide>(maps * SumsLength);
        new Span<TWide>(_stepSums, maps * SumsLength).Clear();
        if (TLanes.IsSingle)
        {
            _singles = _scratch.Take<SingleRecurrence<TLanes, TWide>>(maxBlocks);
            _narrowTiles = _scratch.Take<TLanes>(2 * TileLength);
            _narrowSteps = _scratch.Take<TLanes>(TileSteps);
            _narrowTerms = _scratch.Take<float>(maps * _recurrence.MaxStepCount * TermLength);
            _widened = _scratch.Take<TWide>(2 * maxBlocks * maps * BlockModes);
            _narrowStepSums = _scratch.Take<TLanes>(maps * SumsLength);
            new Span<TLanes>(_narrowStepSums, maps * SumsLength).Clear();
        }
    }

    private static int WideLength => Groups * TWide.Count;

    public void Dispose() => _scratch.Dispose();

    /// <summary>
    /// Starts an order on whole blocks of rings, whose modes lie by block, map and group. In single precision the rings must run
    /// from the pole to the equator.
    /// </summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Start(int m, Colatitudes rings, int firstRing, Span<RingMode<TLanes>> modes)
    {
        _terms.SetOrder(m);
        (_order, _blockCount) = (m, Lanes.Halves<TLanes>() * modes.Length / (_maps * Groups));
        for (int block = 0; block < _blockCount; block++)
        {
            _blocks[block].Start(rings, firstRing + block * WideLength, m - _spin, _recurrence.LogStart);
        }

        // An odd block out advances beside a copy of itself.
        _blocks[_blockCount] = _blocks[_blockCount - 1];
        _row = (TLanes*)Unsafe.AsPointer(ref modes[0]);
        if (TLanes.IsSingle)
        {
            ChoosePrecisions(rings.CosTheta.AsSpan(firstRing));
        }
    }

    public void Synthesize(FilteredHarmonics[] fields) => SumTerms(_terms.Write(fields));

    /// <summary>The same for one field, from the order's coefficients. Only spin 2 has a second column.</summary>
    public void Synthesize(OrderColumn first, OrderColumn second) => SumTerms(_terms.Write(map: 0, first, second));

    /// <summary>Adds the order's weighted sums over the rings to the coefficients.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(double weight, Memory<Complex>[] coefficients)
    {
        if (TLanes.IsSingle)
        {
            ConvertWideModes<Analysing>();
        }

        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k), count = steps * TermLength;
            bool matters = Sweep<Analysing>(k, steps, _maps);
            for (int map = 0; map < _maps; map++)
            {
                new Span<double>(_terms.Of(map, k), count).Clear();
                if (matters)
                {
                    TileProducts<TWide>.DrainLanes<TWide>(_stepSums + map * SumsLength, count, _terms.Of(map, k));
                }

                if (matters && TLanes.IsSingle)
                {
                    TileProducts<TLanes>.DrainLanes<TWide>(_narrowStepSums + map * SumsLength, count, _terms.Of(map, k));
                }
            }
        }

        _terms.AddTo(coefficients, weight);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Multiply<TDirection, T>(T* tile, int steps, void* terms, T* modes, T* stepSums)
        where T : unmanaged, ILanes<T>
    {
        if (typeof(TDirection) == typeof(Synthesising))
        {
            TileProducts<T>.SumOverSteps(tile, steps, terms, TermLength, 1, modes);
        }
        else
        {
            TileProducts<T>.SumOverRings(tile, steps, modes, stepSums);
        }
    }

    // The wide blocks, in twos, whose rings all have at least a cosine and a sine.
    private (int First, int End) BlocksWithin(ReadOnlySpan<double> cosTheta, double minCosine, double minSine)
    {
        (int first, int end) = (0, _blockCount);
        while (end > 0 && cosTheta[end * WideLength - 1] < minCosine)
        {
            end -= 2;
        }

        while (first < end && 1 - cosTheta[first * WideLength] * cosTheta[first * WideLength] < minSine * minSine)
        {
            first += 2;
        }

        return (first, end);
    }

    [MethodImpl(AggressiveOptimization)]
    private void ChoosePrecisions(ReadOnlySpan<double> cosTheta)
    {
        double minSine = _spin == 0 ? 0 : Math.Sqrt(MinNarrowFraction);
        (double singleCosine, double singleSine) = SingleRecurrence<TLanes, TWide>.Limits(_lmax);
        (_firstNarrow, _endNarrow) = BlocksWithin(cosTheta, MinNarrowFraction, minSine);
        (int first, int end) = BlocksWithin(cosTheta, Math.Max(MinNarrowFraction, singleCosine), Math.Max(minSine, singleSine));
        double spacing = first < end ? cosTheta[end * WideLength - 2] - cosTheta[end * WideLength - 1] : 0;
        bool suits = SingleRecurrence<TLanes, TWide>.Suits(_order, _lmax, spacing);
        (_firstSingle, _endSingle) = (suits ? first + (end - first) % SingleBlocks : end, end);
        for (int block = _firstSingle; block < _endSingle; block += SingleBlocks)
        {
            _singles[block / SingleBlocks].IsRunning = false;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SumTerms(int lmin)
    {
        new Span<TLanes>(_row, _blockCount / Lanes.Halves<TLanes>() * _maps * BlockModes).Clear();
        if (TLanes.IsSingle)
        {
            ConvertWideModes<Analysing>();
            NarrowTerms();
        }

        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k);
            _terms.PrefetchNextOrder(k, steps);
            Sweep<Synthesising>(k, steps, _order + 2 * (k + steps) < lmin ? 0 : _maps);
        }

        if (TLanes.IsSingle)
        {
            ConvertWideModes<Synthesising>();
        }
    }

    // Takes all blocks through a tile's steps, with the products of some maps, and tells whether any block mattered.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private bool Sweep<TDirection>(int k, int steps, int maps)
    {
        bool matters = false;
        for (int first = 0; first < _blockCount; first += 2)
        {
            if (!IsNarrow(first))
            {
                matters |= SweepWide<TDirection>(first, k, steps, maps);
            }
            else if (RunsInSingle(first))
            {
                _singles[first / SingleBlocks].Advance(_recurrence.Steps + k, steps, _narrowSteps, _narrowTiles);
                MultiplyNarrow<TDirection>(_narrowTiles, first, k, steps, maps);
                first += 2;
                MultiplyNarrow<TDirection>(_narrowTiles + TileLength, first, k, steps, maps);
                matters = true;
            }
            else if (AdvanceNarrow(_blocks + first, k, steps))
            {
                MultiplyNarrow<TDirection>(_narrowTiles, first, k, steps, maps);
                matters = true;
            }
        }

        return matters;
    }

    [MethodImpl(AggressiveInlining)]
    private bool RunsInSingle(int block) =>
        block >= _firstSingle && block < _endSingle && (block - _firstSingle) % SingleBlocks == 0
        && (_singles[block / SingleBlocks].IsRunning || _singles[block / SingleBlocks].TryStart(_blocks + block));

    [MethodImpl(AggressiveInlining)]
    private void MultiplyNarrow<TDirection>(TLanes* tile, int block, int k, int steps, int maps)
    {
        for (int map = 0; map < maps; map++)
        {
            TLanes* stepSums = _narrowStepSums + map * SumsLength;
            Multiply<TDirection, TLanes>(tile, steps, NarrowTerms(map, k), NarrowModes(block, map), stepSums);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private bool SweepWide<TDirection>(int first, int k, int steps, int maps)
    {
        int end = Math.Min(first + 2, _blockCount);

        // Only AVX-512 has the registers to do without a tile.
        if (typeof(TWide) == typeof(Lanes512<double>) && maps == 1 && _blocks[first].IsInRange && _blocks[end - 1].IsInRange)
        {
            for (int block = first; block < end; block++)
            {
                _blocks[block].AdvanceAndMultiply<TDirection>(
                    _recurrence.Steps + k, steps, WideModes(block, 0), _terms.Of(0, k), _stepSums);
            }

            return true;
        }

        bool matters = false;
        LegendreBlock<TWide>.AdvanceTwo(_blocks + first, _recurrence.Steps + k, steps, _tiles);
        for (int block = first; block < first + 2; block++)
        {
            TWide* tile = _tiles + (block - first) * TileLength;
            if (_blocks[block].Matters(tile, steps, TLanes.IsSingle) && block < end)
            {
                matters = true;
                for (int map = 0; map < maps; map++)
                {
                    TWide* stepSums = _stepSums + map * SumsLength;
                    Multiply<TDirection, TWide>(tile, steps, _terms.Of(map, k), WideModes(block, map), stepSums);
                }
            }
        }

        return matters;
    }

    // Fills the narrow tile from two blocks, unless both are negligible.
    [MethodImpl(AggressiveOptimization)]
    private bool AdvanceNarrow(LegendreBlock<TWide>* blocks, int k, int steps)
    {
        if (blocks[0].IsInRange && blocks[1].IsInRange)
        {
            LegendreBlock<TWide>.AdvanceTwo(blocks, _recurrence.Steps + k, steps, _narrowTiles);
            return true;
        }

        LegendreBlock<TWide>.AdvanceTwo(blocks, _recurrence.Steps + k, steps, _tiles);
        bool firstMatters = blocks[0].Matters(_tiles, steps, isSingle: true);
        bool secondMatters = blocks[1].Matters(_tiles + TileLength, steps, isSingle: true);
        for (int half = 0; (firstMatters || secondMatters) && half < 2; half++)
        {
            bool matters = half == 0 ? firstMatters : secondMatters;
            TWide threshold = TWide.Broadcast(matters ? LegendreBlock<TWide>.MinSingle : double.PositiveInfinity);
            TWide* values = _tiles + half * TileLength;
            for (TLanes* row = _narrowTiles, end = row + steps * Groups; row < end; row += Groups, values += Groups)
            {
                Lanes.StoreWide(TWide.KeepAbove(values[0], threshold), row, half * Groups);
                Lanes.StoreWide(TWide.KeepAbove(values[1], threshold), row, half * Groups + 1);
                Lanes.StoreWide(TWide.KeepAbove(values[2], threshold), row, half * Groups + 2);
            }
        }

        return firstMatters || secondMatters;
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void NarrowTerms()
    {
        for (int map = 0; map < _maps; map++)
        {
            (nint terms, nint narrow) = ((nint)_terms.Of(map, 0), (nint)NarrowTerms(map, 0));
            for (int i = 0; i < _recurrence.StepCount * TermLength / TWide.Count; i++)
            {
                Lanes.StoreWide(((TWide*)terms)[i], (TLanes*)narrow, i);
            }
        }
    }

    // Moves the wide blocks' modes to the row in a synthesis, and else from it.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void ConvertWideModes<TDirection>()
    {
        for (int block = 0; block < _blockCount; block++)
        {
            for (int map = 0; !IsNarrow(block) && map < _maps; map++)
            {
                for (int i = 0; i < BlockModes; i++)
                {
                    // Among the six wide groups of a narrow block, each two make one narrow group.
                    int group = block % 2 * Groups + i / TermLength;
                    TLanes* narrow = NarrowModes(block, map) + group / 2 * TermLength + i % TermLength;
                    if (typeof(TDirection) == typeof(Synthesising))
                    {
                        Lanes.StoreWide(WideModes(block, map)[i], narrow, group % 2);
                    }
                    else
                    {
                        WideModes(block, map)[i] = Lanes.LoadWide<TLanes, TWide>(narrow, group % 2);
                    }
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private bool IsNarrow(int block) => TLanes.IsSingle && block >= _firstNarrow && block < _endNarrow;

    [MethodImpl(AggressiveInlining)]
    private float* NarrowTerms(int map, int k) => _narrowTerms + (map * _recurrence.MaxStepCount + k) * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* NarrowModes(int block, int map) => _row + (block / 2 * _maps + map) * BlockModes;

    [MethodImpl(AggressiveInlining)]
    private TWide* WideModes(int block, int map) =>
        (TLanes.IsSingle ? _widened : (TWide*)_row) + (block * _maps + map) * BlockModes;
}
