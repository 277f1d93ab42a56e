using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>Sums Fourier modes onto rings of 4q pixels, where q may differ in every lane, and takes the adjoint.</summary>
/// <remarks>
/// The two rings of a pair are one complex signal, north + i·south, with orders of both signs.
/// The orders m = 4k + s fall into four classes s. Each class is summed over k on one quadrant of the ring, and a
/// radix-4 butterfly turns the four sums into the four quadrants. When all lanes share a q that the FFT supports, k is
/// folded modulo q. Otherwise the sum is a chirp-z convolution (Bluestein), whose FFT length all lanes can share.
/// </remarks>
internal sealed unsafe class QuadrantTransform<TLanes, TWide>
    where TLanes : unmanaged, ILanes<TLanes>
    where TWide : unmanaged, ILanes<TWide, double>
{
    private readonly ComplexLanes<TLanes>* _before;
    private readonly ComplexLanes<TLanes>* _filter;
    private readonly ComplexLanes<TLanes>* _after;
    private readonly ComplexLanes<TLanes>* _twist;
    private readonly int[] _slots;
    private readonly TLanes* _cosTheta;
    private FftPlan _plan = FftPlan.AtLeast(1);
    private bool _isConvolution;
    private int _maxOrder;
    private int _firstK;
    private int _minQuarter;

    public QuadrantTransform(int maxQuarter, int maxOrder, Scratch scratch)
    {
        _slots = new int[maxOrder / 2 + 2];
        int longest = FftPlan.LengthAtLeast(_slots.Length + maxQuarter);
        _before = scratch.Take<ComplexLanes<TLanes>>(_slots.Length);
        _filter = scratch.Take<ComplexLanes<TLanes>>(longest);
        _after = scratch.Take<ComplexLanes<TLanes>>(maxQuarter);
        _twist = scratch.Take<ComplexLanes<TLanes>>(maxQuarter);
        _cosTheta = scratch.Take<TLanes>(1);
        Quadrants = scratch.Take<ComplexLanes<TLanes>>(4 * (longest + 1));
    }

    /// <summary>The pixel values, one quadrant after another.</summary>
    public ComplexLanes<TLanes>* Quadrants { get; }

    /// <summary>The distance between quadrants, padded so that they do not share cache sets.</summary>
    public int Stride => _plan.Length + 1;

    /// <summary>The largest q among the lanes.</summary>
    private int Quarter { get; set; }

    /// <summary>Makes the tables for a group of rings, sorted by length. All maps share them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Prepare(ReadOnlySpan<Ring> rings, int maxOrder)
    {
        (_maxOrder, _firstK, Quarter) = (maxOrder, -maxOrder >> 2, (int)rings[^1].Length / 4);
        int terms = (maxOrder >> 2) - _firstK + 1;
        _minQuarter = (int)rings[0].Length / 4;
        _isConvolution = _minQuarter != Quarter || FftPlan.LengthAtLeast(Quarter) != Quarter;
        _plan = FftPlan.AtLeast(_isConvolution ? terms + Quarter - 1 : Quarter);
        for (int i = 0, folded = (_firstK % Quarter + Quarter) % Quarter; i < terms; i++)
        {
            _slots[i] = _isConvolution ? i : _plan.Positions[folded];
            folded = folded + 1 < Quarter ? folded + 1 : 0;
        }

        for (int half = 0; half < Lanes.Halves<TLanes>(); half++)
        {
            WriteChirps(rings.Slice(half * TWide.Count, TWide.Count), terms, half);
        }

        if (_isConvolution)
        {
            LaneFft<TLanes>.Forward(_plan, _filter);
            TLanes norm = TLanes.Of(1.0 / _plan.Length);
            for (int j = 0; j < Quarter; j++)
            {
                _after[j] *= norm;
            }
        }
    }

    /// <summary>Fills <see cref="Quadrants"/> from the modes.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Synthesize(RingSpectra<TLanes>.Series modes)
    {
        new Span<ComplexLanes<TLanes>>(Quadrants, 4 * Stride).Clear();
        AddModes(modes);
        for (ComplexLanes<TLanes>* sums = Quadrants; sums < Quadrants + 4 * Stride; sums += Stride)
        {
            if (_isConvolution)
            {
                LaneFft<TLanes>.Forward(_plan, sums);
                Multiply(sums, _filter, _plan.Length, conjugate: false);
                LaneFft<TLanes>.Backward(_plan, sums);
                Multiply(sums, _after, Quarter, conjugate: false);
            }
            else
            {
                LaneFft<TLanes>.Backward(_plan, sums);
            }
        }

        CombineClasses();
    }

    /// <summary>Sets to zero what lies in <see cref="Quadrants"/> past the shortest ring's pixels.</summary>
    public void ClearPadding()
    {
        for (int quadrant = 0; quadrant < 4; quadrant++)
        {
            new Span<ComplexLanes<TLanes>>(Quadrants + quadrant * Stride, Stride)[_minQuarter..].Clear();
        }
    }

    /// <summary>Finds the modes from <see cref="Quadrants"/>, in which all but the pixels must be zero.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Adjoint(RingSpectra<TLanes>.Series modes)
    {
        SplitClasses();
        for (ComplexLanes<TLanes>* sums = Quadrants; sums < Quadrants + 4 * Stride; sums += Stride)
        {
            if (_isConvolution)
            {
                Multiply(sums, _after, Quarter, conjugate: true);
                LaneFft<TLanes>.Forward(_plan, sums);
                Multiply(sums, _filter, _plan.Length, conjugate: true);
                LaneFft<TLanes>.Backward(_plan, sums);
            }
            else
            {
                LaneFft<TLanes>.Forward(_plan, sums);
            }
        }

        TakeModes(modes);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Multiply(ComplexLanes<TLanes>* values, ComplexLanes<TLanes>* factors, int count, bool conjugate)
    {
        TLanes sign = TLanes.Of(conjugate ? -1 : 1);
        for (int i = 0; i < count; i++)
        {
            values[i] *= new ComplexLanes<TLanes>(factors[i].Real, factors[i].Imaginary * sign);
        }
    }

    // Their phases reach thousands of turns, so they are made in double precision.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void WriteChirps(ReadOnlySpan<Ring> rings, int terms, int half)
    {
        TWide q = default, inverseQ = default, shift = default, cosTheta = default;
        for (int lane = 0; lane < rings.Length; lane++)
        {
            ((double*)&q)[lane] = rings[lane].Length / 4.0;
            ((double*)&inverseQ)[lane] = 4.0 / rings[lane].Length;
            ((double*)&shift)[lane] = rings[lane].IsShifted ? 1 : 0;
            ((double*)&cosTheta)[lane] = rings[lane].CosTheta;
        }

        Lanes.StoreWide(cosTheta, _cosTheta, half);

        // Pixel j lies at φ = π(j + shift/2)/2q, and 2kj = k² + j² − (j − k)².
        new Chirp<TWide>(0, TWide.Of(0.5), shift * TWide.Of(0.25), q, inverseQ).Write(0, Quarter, _twist, half);
        new Chirp<TWide>(_isConvolution ? 1 : 0, shift, default, q, inverseQ).Write(_firstK, terms, _before, half);
        if (_isConvolution)
        {
            new Chirp<TWide>(1, default, default, q, inverseQ).Write(0, Quarter, _after, half);
            var lags = new Chirp<TWide>(-1, default, default, q, inverseQ);
            int wrapped = _plan.Length - Quarter;
            lags.Write(-_firstK, Quarter, _filter, half);
            lags.Write(-_firstK - wrapped, wrapped, _filter + Quarter, half);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void AddModes(RingSpectra<TLanes>.Series modes)
    {
        TLanes x = *_cosTheta;
        for (int m = 0; m <= _maxOrder; m++)
        {
            modes.PrefetchAfter(m, _maxOrder);
            ComplexLanes<TLanes> even = modes[m]->Even, odd = modes[m]->Odd * x, north = even + odd, south = even - odd;
            *SumOf(m) += north.PlusITimes(south) * FactorOf(m);
            if (m > 0)
            {
                *SumOf(-m) += new ComplexLanes<TLanes>(north.Real + south.Imaginary, south.Real - north.Imaginary) * FactorOf(-m);
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void TakeModes(RingSpectra<TLanes>.Series modes)
    {
        TLanes half = TLanes.Of(0.5), halfX = *_cosTheta * half;
        for (int m = 0; m <= _maxOrder; m++)
        {
            modes.PrefetchAfter(m, _maxOrder);

            // Both are twice the ring's mode.
            ComplexLanes<TLanes> up = SumOf(m)->TimesConjugate(FactorOf(m)), down = SumOf(-m)->TimesConjugate(FactorOf(-m));
            ComplexLanes<TLanes> north = new(up.Real + down.Real, up.Imaginary - down.Imaginary);
            ComplexLanes<TLanes> south = new(up.Imaginary + down.Imaginary, down.Real - up.Real);
            modes[m]->Even = (north + south) * half;
            modes[m]->Odd = (north - south) * halfX;
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void CombineClasses()
    {
        for (int j = 0; j < Quarter; j++)
        {
            ComplexLanes<TLanes> twist = _twist[j], squared = twist * twist;
            LaneFft<TLanes>.BackwardButterfly(Quadrants + j, Stride, twist, squared, squared * twist);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void SplitClasses()
    {
        for (int j = 0; j < Quarter; j++)
        {
            ComplexLanes<TLanes> twist = _twist[j], squared = twist * twist;
            LaneFft<TLanes>.ForwardButterfly(Quadrants + j, Stride, twist, squared, squared * twist);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private ComplexLanes<TLanes>* SumOf(int m) => Quadrants + (m & 3) * Stride + _slots[(m >> 2) - _firstK];

    [MethodImpl(AggressiveInlining)]
    private ComplexLanes<TLanes> FactorOf(int m) => _before[(m >> 2) - _firstK];
}
