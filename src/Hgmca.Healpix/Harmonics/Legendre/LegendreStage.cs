using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static Hgmca.Healpix.TwoStepRecurrence;

namespace Hgmca.Healpix;

/// <summary>
/// One worker's sums over ℓ, between the coefficients of an order m and its mode on each ring of a band. The recurrence
/// runs once, in tiles, and all maps share each tile.
/// </summary>
internal sealed unsafe class LegendreStage<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private const int Groups = RingSpectra<TLanes>.Groups;
    private const int TileSteps = LegendreBlock<TLanes>.TileSteps;

    private readonly Scratch _scratch = new();
    private readonly RingSpectra<TLanes> _spectra;
    private readonly int _sinePower;
    private readonly TwoStepRecurrence _recurrence;
    private readonly LegendreBlock<TLanes>* _blocks;
    private readonly TLanes* _tile;
    private readonly double* _terms;
    private readonly TLanes* _stepSums;
    private TLanes* _row;

    public LegendreStage(RingSpectra<TLanes> spectra, int sinePower)
    {
        (_spectra, _sinePower) = (spectra, sinePower);
        _recurrence = new(spectra.Lmax, _scratch);
        _blocks = _scratch.Take<LegendreBlock<TLanes>>(spectra.BlockCount);
        _tile = _scratch.Take<TLanes>(TileSteps * Groups);
        _terms = _scratch.Take<double>(spectra.MapCount * _recurrence.MaxStepCount * TermLength);
        _stepSums = _scratch.Take<TLanes>(spectra.MapCount * TileSteps * TermLength);
        new Span<TLanes>(_stepSums, spectra.MapCount * TileSteps * TermLength).Clear();
    }

    public void Dispose() => _scratch.Dispose();

    [MethodImpl(AggressiveOptimization)]
    public void Synthesize(int m, FilteredHarmonics[] fields)
    {
        int blockCount = Start(m), lmin = int.MaxValue;
        for (int map = 0; map < fields.Length; map++)
        {
            FilteredHarmonics field = fields[map];
            _recurrence.ToTerms(Column(field.Values, field.Lmax, m), field.Window, Terms(map, 0));
            lmin = Math.Min(lmin, field.Lmin);
        }

        _spectra.Row(m).Clear();
        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k), maps = m + 2 * (k + steps) < lmin ? 0 : fields.Length;
            for (int block = 0; block < blockCount; block++)
            {
                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                for (int map = 0; matters && map < maps; map++)
                {
                    TileProducts<TLanes>.SumOverSteps(_tile, steps, Terms(map, k), Modes(block, map));
                }
            }
        }
    }

    /// <summary>Adds an order's weighted sums over the band to the coefficients.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(int m, double weight, Memory<Complex>[] coefficients)
    {
        int blockCount = Start(m);
        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k);
            for (int block = 0; block < blockCount; block++)
            {
                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                for (int map = 0; matters && map < coefficients.Length; map++)
                {
                    TileProducts<TLanes>.SumOverRings(_tile, steps, Modes(block, map), StepSums(map));
                }
            }

            for (int map = 0; map < coefficients.Length; map++)
            {
                TileProducts<TLanes>.DrainLanes(StepSums(map), steps * TermLength, Terms(map, k));
            }
        }

        for (int map = 0; map < coefficients.Length; map++)
        {
            _recurrence.AddFromTerms(Terms(map, 0), weight, Column(coefficients[map], _spectra.Lmax, m));
        }
    }

    /// <summary>Starts the recurrence on the blocks where an order matters, and returns their number.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private int Start(int m)
    {
        _recurrence.SetOrder(m);
        (int first, int end) = _spectra.BlocksOf(m);
        for (int block = first; block < end; block++)
        {
            _blocks[block - first].Start(_spectra.Pairs, _spectra.PairOf(block * Groups), m + _sinePower, _recurrence.LogStart);
        }

        _row = (TLanes*)Unsafe.AsPointer(ref _spectra.Row(m)[0]);
        return end - first;
    }

    private Span<Complex> Column(Memory<Complex> coefficients, int layoutLmax, int m) =>
        coefficients.Span.Slice(HarmonicCoefficients.IndexOf(layoutLmax, m, m), _spectra.Lmax - m + 1);

    [MethodImpl(AggressiveInlining)]
    private double* Terms(int map, int k) => _terms + (map * _recurrence.MaxStepCount + k) * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* Modes(int block, int map) => _row + (block * _spectra.MapCount + map) * Groups * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* StepSums(int map) => _stepSums + map * TileSteps * TermLength;
}
