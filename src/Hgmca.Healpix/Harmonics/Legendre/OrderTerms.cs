using System.Numerics;
using System.Runtime.CompilerServices;
using static Hgmca.Healpix.TwoStepRecurrence;

namespace Hgmca.Healpix;

/// <summary>
/// One worker's passage between the coefficients of an order m and each map's terms of the <see cref="TwoStepRecurrence"/>.
/// For spin 2 the coefficients are E and B in turn, the maps are Q and U, and the terms are those of a
/// <see cref="SpinExpansion"/>. So Q and U share one recurrence, and cost what two temperature maps do.
/// </summary>
internal sealed unsafe class OrderTerms
{
    private readonly int _lmax;
    private readonly SpinExpansion? _expansion;
    private readonly double* _terms;

    // Where each map's coefficients of the next order were last seen. They are only ever prefetched.
    private readonly nint[] _nextColumns;
    private int _order;

    public OrderTerms(int lmax, int maps, int spin, Scratch scratch)
    {
        (_lmax, Recurrence, _expansion) = (lmax, new(lmax + spin, scratch), spin == 0 ? null : new(lmax, scratch));
        _nextColumns = new nint[maps];
        _terms = scratch.Take<double>(maps * Recurrence.MaxStepCount * TermLength);
    }

    public TwoStepRecurrence Recurrence { get; }

    /// <summary>The terms of a map, from a step on.</summary>
    public double* Of(int map, int step) => _terms + (map * Recurrence.MaxStepCount + step) * TermLength;

    public void SetOrder(int m)
    {
        _order = m;
        Recurrence.SetOrder(m);
        _expansion?.SetOrder(m);
    }

    /// <summary>Overwrites the terms.</summary>
    /// <returns>An ℓ below which they are all zero.</returns>
    public int Write(FilteredHarmonics[] fields)
    {
        for (int map = 0; map < fields.Length; map++)
        {
            fixed (Complex* column = ValuesOf(fields[map].Values, fields[map].Lmax))
            {
                _nextColumns[map] = (nint)(column + fields[map].Lmax + 1 - _order);
            }
        }

        int lmin = int.MaxValue;
        for (int map = 0; map < fields.Length; map += _expansion is null ? 1 : 2)
        {
            lmin = Math.Min(lmin, Write(map, ColumnOf(fields[map]), _expansion is null ? default : ColumnOf(fields[map + 1])));
        }

        return lmin;
    }

    /// <summary>The same for the field that starts at a map. Only spin 2 has a second column.</summary>
    public int Write(int map, OrderColumn first, OrderColumn second)
    {
        if (_expansion is null)
        {
            Recurrence.ToTerms(first.Values, first.Window, first.Lmin, Of(map, 0));
            return first.Lmin;
        }

        int lmin = Math.Min(first.Lmin, second.Lmin) - SpinExpansion.Spin;
        _expansion.Expand(first, second);
        Recurrence.ToTerms(_expansion.Q, window: null, lmin, Of(map, 0));
        Recurrence.ToTerms(_expansion.U, window: null, lmin, Of(map + 1, 0));
        return lmin;
    }

    /// <summary>Starts to fetch the next order's coefficients for some steps, which hides their wait behind the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PrefetchNextOrder(int firstStep, int steps)
    {
        foreach (nint column in _nextColumns)
        {
            // Two steps are four degrees, which fill a cache line.
            for (int step = firstStep; column != 0 && step < firstStep + steps; step += 2)
            {
                LargeMemory.Prefetch((Complex*)column + 2 * step);
            }
        }
    }

    /// <summary>The transpose of <see cref="Write(FilteredHarmonics[])"/>, weighted and added to the coefficients.</summary>
    public void AddTo(Memory<Complex>[] coefficients, double weight)
    {
        for (int map = 0; _expansion is null && map < coefficients.Length; map++)
        {
            Recurrence.AddFromTerms(Of(map, 0), weight, ValuesOf(coefficients[map], _lmax));
        }

        for (int map = 0; _expansion is not null && map < coefficients.Length; map += 2)
        {
            _expansion.Clear();
            Recurrence.AddFromTerms(Of(map, 0), weight, _expansion.Q);
            Recurrence.AddFromTerms(Of(map + 1, 0), weight, _expansion.U);
            _expansion.AddContracted(ValuesOf(coefficients[map], _lmax), ValuesOf(coefficients[map + 1], _lmax));
        }
    }

    private OrderColumn ColumnOf(FilteredHarmonics field) => new(ValuesOf(field.Values, field.Lmax), field.Window, field.Lmin);

    private Span<Complex> ValuesOf(Memory<Complex> coefficients, int layoutLmax) =>
        coefficients.Span.Slice(HarmonicCoefficients.IndexOf(layoutLmax, _order, _order), _lmax - _order + 1);
}

/// <summary>One order of some <see cref="FilteredHarmonics"/>.</summary>
internal readonly ref struct OrderColumn(ReadOnlySpan<Complex> values, double[]? window, int lmin)
{
    /// <summary>a_ℓm for ℓ = m…ℓmax.</summary>
    public ReadOnlySpan<Complex> Values { get; } = values;

    /// <summary>A factor on each, from ℓ = 0; null for ones.</summary>
    public double[]? Window { get; } = window;

    /// <summary>An ℓ below which the product is zero.</summary>
    public int Lmin { get; } = lmin;
}
