using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static Hgmca.Healpix.TwoStepRecurrence;

namespace Hgmca.Healpix;

/// <summary>
/// One worker's sums over ℓ, between the coefficients of an order m and its mode on each of some rings. The recurrence
/// runs once, in tiles, and all maps share each tile.
/// </summary>
internal sealed unsafe class LegendreStage<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private const int Groups = RingSpectra<TLanes>.Groups;
    private const int TileSteps = LegendreBlock<TLanes>.TileSteps;

    private readonly Scratch _scratch = new();
    private readonly int _lmax;
    private readonly int _maps;
    private readonly int _sinePower;
    private readonly TwoStepRecurrence _recurrence;
    private readonly LegendreBlock<TLanes>* _blocks;
    private readonly TLanes* _tile;
    private readonly double* _terms;
    private readonly TLanes* _stepSums;
    private TLanes* _row;
    private int _order;
    private int _blockCount;

    public LegendreStage(int lmax, int maps, int mostBlocks, int sinePower)
    {
        (_lmax, _maps, _sinePower) = (lmax, maps, sinePower);
        _recurrence = new(lmax, _scratch);
        _blocks = _scratch.Take<LegendreBlock<TLanes>>(mostBlocks);
        _tile = _scratch.Take<TLanes>(TileSteps * Groups);
        _terms = _scratch.Take<double>(maps * _recurrence.MaxStepCount * TermLength);
        _stepSums = _scratch.Take<TLanes>(maps * TileSteps * TermLength);
        new Span<TLanes>(_stepSums, maps * TileSteps * TermLength).Clear();
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>Starts an order on whole blocks of rings, whose modes lie by block, map and group.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Start(int m, Colatitudes rings, int firstRing, Span<RingMode<TLanes>> modes)
    {
        _recurrence.SetOrder(m);
        (_order, _blockCount) = (m, modes.Length / (_maps * Groups));
        for (int block = 0; block < _blockCount; block++)
        {
            _blocks[block].Start(rings, firstRing + block * Groups * TLanes.Count, m + _sinePower, _recurrence.LogStart);
        }

        _row = (TLanes*)Unsafe.AsPointer(ref modes[0]);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Synthesize(FilteredHarmonics[] fields)
    {
        int lmin = int.MaxValue;
        for (int map = 0; map < fields.Length; map++)
        {
            FilteredHarmonics field = fields[map];
            _recurrence.ToTerms(Column(field.Values, field.Lmax), field.Window, field.Lmin, Terms(map, 0));
            lmin = Math.Min(lmin, field.Lmin);
        }

        SumTerms(lmin);
    }

    /// <summary>The same for one map, from its a_ℓm for ℓ = m…ℓmax, which are zero below a first ℓ.</summary>
    public void Synthesize(ReadOnlySpan<Complex> column, int lmin)
    {
        _recurrence.ToTerms(column, window: null, lmin, Terms(0, 0));
        SumTerms(lmin);
    }

    /// <summary>Adds the order's weighted sums over the rings to the coefficients.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(double weight, Memory<Complex>[] coefficients)
    {
        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k);
            bool anyMatters = false;
            for (int block = 0; block < _blockCount; block++)
            {
                if (CanFuse(block, _maps))
                {
                    _blocks[block].AdvanceAndMultiply<Analysing>(
                        _recurrence.Steps + k, steps, Modes(block, 0), null, StepSums(0));
                    anyMatters = true;
                    continue;
                }

                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                anyMatters |= matters;
                for (int map = 0; matters && map < _maps; map++)
                {
                    TileProducts<TLanes>.SumOverRings(_tile, steps, Modes(block, map), StepSums(map));
                }
            }

            for (int map = 0; map < _maps; map++)
            {
                if (anyMatters)
                {
                    TileProducts<TLanes>.DrainLanes(StepSums(map), steps * TermLength, Terms(map, k));
                }
                else
                {
                    new Span<double>(Terms(map, k), steps * TermLength).Clear();
                }
            }
        }

        for (int map = 0; map < _maps; map++)
        {
            _recurrence.AddFromTerms(Terms(map, 0), weight, Column(coefficients[map], _lmax));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SumTerms(int lmin)
    {
        new Span<TLanes>(_row, _blockCount * _maps * Groups * TermLength).Clear();
        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k), maps = _order + 2 * (k + steps) < lmin ? 0 : _maps;
            for (int block = 0; block < _blockCount; block++)
            {
                if (CanFuse(block, maps))
                {
                    _blocks[block].AdvanceAndMultiply<Synthesising>(
                        _recurrence.Steps + k, steps, Modes(block, 0), Terms(0, k), null);
                    continue;
                }

                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                for (int map = 0; matters && map < maps; map++)
                {
                    TileProducts<TLanes>.SumOverSteps(_tile, steps, Terms(map, k), Modes(block, map));
                }
            }
        }
    }

    // Only AVX-512 has the registers.
    [MethodImpl(AggressiveInlining)]
    private bool CanFuse(int block, int maps) =>
        typeof(TLanes) == typeof(Lanes512<double>) && maps == 1 && _blocks[block].IsInRange;

    private Span<Complex> Column(Memory<Complex> coefficients, int layoutLmax) =>
        coefficients.Span.Slice(HarmonicCoefficients.IndexOf(layoutLmax, _order, _order), _lmax - _order + 1);

    [MethodImpl(AggressiveInlining)]
    private double* Terms(int map, int k) => _terms + (map * _recurrence.MaxStepCount + k) * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* Modes(int block, int map) => _row + (block * _maps + map) * Groups * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* StepSums(int map) => _stepSums + map * TileSteps * TermLength;
}
