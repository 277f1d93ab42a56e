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
    private const int Groups = LegendreBlock<TLanes>.Groups;
    private const int TileSteps = LegendreBlock<TLanes>.TileSteps;

    private readonly Scratch _scratch = new();
    private readonly RingSpectra<TLanes> _spectra;
    private readonly TwoStepRecurrence _recurrence;
    private readonly int _blockCount;
    private readonly LegendreBlock<TLanes>* _blocks;
    private readonly TLanes* _tile;
    private readonly double* _terms;
    private readonly TLanes* _ringSums;
    private readonly TLanes* _stepSums;

    public LegendreStage(RingSpectra<TLanes> spectra)
    {
        _spectra = spectra;
        _recurrence = new(spectra.Lmax, _scratch);
        _blockCount = spectra.GroupCount / Groups;
        _blocks = _scratch.Take<LegendreBlock<TLanes>>(_blockCount);
        _tile = _scratch.Take<TLanes>(TileSteps * Groups);
        _terms = _scratch.Take<double>(spectra.MapCount * _recurrence.MaxStepCount * TermLength);
        _ringSums = _scratch.Take<TLanes>(spectra.MapCount * spectra.GroupCount * TermLength);
        _stepSums = _scratch.Take<TLanes>(spectra.MapCount * TileSteps * TermLength);
    }

    public void Dispose() => _scratch.Dispose();

    [MethodImpl(AggressiveOptimization)]
    public void Synthesize(int m, Complex[][] coefficients)
    {
        int firstBlock = Start(m);
        for (int map = 0; map < coefficients.Length; map++)
        {
            _recurrence.ToTerms(Column(coefficients[map], m), Terms(map, 0));
            new Span<TLanes>(RingSums(map, firstBlock * Groups), (_blockCount - firstBlock) * Groups * TermLength).Clear();
        }

        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k);
            for (int block = firstBlock; block < _blockCount; block++)
            {
                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                for (int map = 0; matters && map < coefficients.Length; map++)
                {
                    TileProducts<TLanes>.SumOverSteps(_tile, steps, Terms(map, k), RingSums(map, block * Groups));
                }
            }
        }

        for (int map = 0; map < coefficients.Length; map++)
        {
            StoreModes(map, m, firstBlock * Groups);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(int m, double weight, Complex[][] coefficients)
    {
        int firstBlock = Start(m);
        for (int map = 0; map < coefficients.Length; map++)
        {
            LoadModes(map, m, firstBlock * Groups);
        }

        new Span<TLanes>(_stepSums, coefficients.Length * TileSteps * TermLength).Clear();
        for (int k = 0; k < _recurrence.StepCount; k += TileSteps)
        {
            int steps = Math.Min(TileSteps, _recurrence.StepCount - k);
            for (int block = firstBlock; block < _blockCount; block++)
            {
                bool matters = _blocks[block].Advance(_recurrence.Steps + k, steps, _tile);
                for (int map = 0; matters && map < coefficients.Length; map++)
                {
                    TileProducts<TLanes>.SumOverRings(_tile, steps, RingSums(map, block * Groups), StepSums(map));
                }
            }

            for (int map = 0; map < coefficients.Length; map++)
            {
                DrainLanes(StepSums(map), steps * TermLength, Terms(map, k));
            }
        }

        for (int map = 0; map < coefficients.Length; map++)
        {
            // LoadModes doubled everything.
            _recurrence.AddFromTerms(Terms(map, 0), weight / 2, Column(coefficients[map], m));
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void DrainLanes(TLanes* sums, int count, double* totals)
    {
        for (int i = 0; i < count; i++)
        {
            totals[i] = TLanes.Sum(sums[i]);
            sums[i] = default;
        }
    }

    /// <summary>Starts the recurrence, and returns the first block on which this order matters.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Start(int m)
    {
        _recurrence.SetOrder(m);
        int block = _blockCount;
        while (block > 0 && _spectra.MaxOrder(block * Groups - 1) >= m)
        {
            block--;
            _blocks[block].Start(_spectra.Pairs, _spectra.PairOf(block * Groups), m, _recurrence.LogStart);
        }

        return block;
    }

    // north = even + x·odd and south = even − x·odd, packed as north + i·south.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void StoreModes(int map, int m, int firstGroup)
    {
        for (int group = firstGroup; group < _spectra.GroupCount; group++)
        {
            var sums = (ComplexLanes<TLanes>*)RingSums(map, group);
            ComplexLanes<TLanes> odd = sums[1] * Lanes.Load<TLanes>(_spectra.Pairs.CosTheta, _spectra.PairOf(group));
            ComplexLanes<TLanes> north = sums[0] + odd, south = sums[0] - odd;
            RingSpectra<TLanes>.Mode* mode = _spectra[map, group] + m;
            mode->Positive = north.PlusITimes(south);
            mode->Negative = new(north.Real + south.Imaginary, south.Real - north.Imaginary);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void LoadModes(int map, int m, int firstGroup)
    {
        for (int group = firstGroup; group < _spectra.GroupCount; group++)
        {
            var sums = (ComplexLanes<TLanes>*)RingSums(map, group);
            if (m > _spectra.MaxOrder(group))
            {
                sums[0] = sums[1] = default;
                continue;
            }

            RingSpectra<TLanes>.Mode* mode = _spectra[map, group] + m;
            ComplexLanes<TLanes> up = mode->Positive, down = mode->Negative;
            ComplexLanes<TLanes> north = new(up.Real + down.Real, up.Imaginary - down.Imaginary);
            ComplexLanes<TLanes> south = new(up.Imaginary + down.Imaginary, down.Real - up.Real);
            sums[0] = north + south;
            sums[1] = (north - south) * Lanes.Load<TLanes>(_spectra.Pairs.CosTheta, _spectra.PairOf(group));
        }
    }

    private Span<Complex> Column(Complex[] coefficients, int m) =>
        coefficients.AsSpan(HarmonicCoefficients.IndexOf(_spectra.Lmax, m, m), _spectra.Lmax - m + 1);

    [MethodImpl(AggressiveInlining)]
    private double* Terms(int map, int k) => _terms + (map * _recurrence.MaxStepCount + k) * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* RingSums(int map, int group) => _ringSums + (map * _spectra.GroupCount + group) * TermLength;

    [MethodImpl(AggressiveInlining)]
    private TLanes* StepSums(int map) => _stepSums + map * TileSteps * TermLength;
}
