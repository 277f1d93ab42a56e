using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Pair = System.Runtime.Intrinsics.Vector128<double>;

namespace Hgmca.Healpix;

/// <summary>The passage, an order at a time, between E and B and the scalar coefficients of Q·sin²θ and U·sin²θ.</summary>
/// <remarks>
/// With the spin harmonics ±2Y = W ∓ X, Q = −Σ (E·W − iB·X) and U = −Σ (B·W + iE·X). W and X are second derivatives of Y, and
/// the recurrences of <see cref="TwoStepRecurrence"/> turn those into neighbouring degrees. With n = √((ℓ − 2)!/(ℓ + 2)!),
/// <code>
/// W·sin²θ/n = ℓ(ℓ−1)·ε_ℓ₊₁·ε_ℓ₊₂·Y_ℓ₊₂ + (2m² − ℓ(ℓ+1) + ℓ(ℓ−1)·ε²_ℓ₊₁ + (ℓ+1)(ℓ+2)·ε²_ℓ)·Y_ℓ + (ℓ+1)(ℓ+2)·ε_ℓ·ε_ℓ₋₁·Y_ℓ₋₂
/// X·sin²θ/n = 2m·((ℓ−1)·ε_ℓ₊₁·Y_ℓ₊₁ − (ℓ+2)·ε_ℓ·Y_ℓ₋₁)
/// </code>
/// </remarks>
internal sealed unsafe class SpinExpansion
{
    /// <summary>The spin, which is also how far the expansion reaches beyond the band limit.</summary>
    public const int Spin = 2;

    private readonly int _lmax;
    private readonly LegendreTables _tables;

    // All are indexed by ℓ. Q and U have room for two degrees below zero, whose weights are zero.
    private readonly Weights* _weights;
    private readonly Pair* _q, _u;
    private int _order;

    public SpinExpansion(int lmax, Scratch scratch)
    {
        (_lmax, _tables) = (lmax, LegendreTables.Covering(lmax + Spin));
        _weights = scratch.Take<Weights>(lmax + 1);
        _q = scratch.Take<Pair>(lmax + 2 * Spin + 1) + Spin;
        _u = scratch.Take<Pair>(lmax + 2 * Spin + 1) + Spin;
    }

    /// <summary>The scalar coefficients of Q·sin²θ, for ℓ = m…ℓmax + 2.</summary>
    public Span<Complex> Q => new(_q + _order, _lmax + Spin + 1 - _order);

    /// <summary>Those of U·sin²θ.</summary>
    public Span<Complex> U => new(_u + _order, _lmax + Spin + 1 - _order);

    /// <summary>One worker's memory.</summary>
    public static double Bytes(int lmax) => (lmax + 1.0) * (sizeof(Weights) + 2 * sizeof(Pair));

    [MethodImpl(AggressiveOptimization)]
    public void SetOrder(int m)
    {
        _order = m;
        int first = Math.Max(m, Spin);
        double order = m, degree = first;
        double before = Epsilon(Math.Max(m, first - 1)), current = Epsilon(first), next = Epsilon(first + 1);
        for (int l = first; l <= _lmax; l++, degree++)
        {
            double afterNext = Epsilon(l + 2), norm = -_tables.SpinNorm[l];
            double rising = degree * (degree - 1), falling = (degree + 1) * (degree + 2);
            _weights[l] = new(
                norm * falling * current * before,
                norm * -2 * order * (degree + 2) * current,
                norm * (2 * order * order - degree * (degree + 1) + rising * next * next + falling * current * current),
                norm * 2 * order * (degree - 1) * next,
                norm * rising * next * afterNext);
            (before, current, next) = (current, next, afterNext);
        }
    }

    /// <summary>Overwrites <see cref="Q"/> and <see cref="U"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Expand(OrderColumn e, OrderColumn b)
    {
        int first = Math.Min(_lmax + 1, Math.Max(Math.Max(_order, Spin), Math.Min(e.Lmin, b.Lmin)));
        Q[..Math.Max(0, first - _order)].Clear();
        U[..Math.Max(0, first - _order)].Clear();

        // The sums of ℓ − 2 to ℓ + 1, to which the degree ℓ has yet to add.
        Pair q0 = default, q1 = default, q2 = default, q3 = default, u0 = default, u1 = default, u2 = default, u3 = default;
        for (int l = first; l <= _lmax; l++)
        {
            Weights* weights = _weights + l;
            Pair eMode = Unsafe.BitCast<Complex, Pair>(e.Values[l - _order]) * (e.Window is null ? 1 : e.Window[l]);
            Pair bMode = Unsafe.BitCast<Complex, Pair>(b.Values[l - _order]) * (b.Window is null ? 1 : b.Window[l]);
            _q[l - 2] = Spread(weights, eMode, -TimesI(bMode), ref q0, ref q1, ref q2, ref q3);
            _u[l - 2] = Spread(weights, bMode, TimesI(eMode), ref u0, ref u1, ref u2, ref u3);
        }

        (_q[_lmax - 1], _q[_lmax], _q[_lmax + 1], _q[_lmax + 2]) = (q0, q1, q2, q3);
        (_u[_lmax - 1], _u[_lmax], _u[_lmax + 1], _u[_lmax + 2]) = (u0, u1, u2, u3);
    }

    /// <summary>Sets <see cref="Q"/> and <see cref="U"/> to zero, as sums for <see cref="AddContracted"/>.</summary>
    public void Clear()
    {
        new Span<Pair>(_q + _order - Spin, Q.Length + Spin).Clear();
        new Span<Pair>(_u + _order - Spin, U.Length + Spin).Clear();
    }

    /// <summary>The transpose of <see cref="Expand"/>, added to E and B for ℓ = m…ℓmax.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddContracted(Span<Complex> e, Span<Complex> b)
    {
        for (int l = Math.Max(_order, Spin); l <= _lmax; l++)
        {
            Weights* weights = _weights + l;
            Unsafe.As<Complex, Pair>(ref e[l - _order]) += EvenSum(weights, _q + l) - TimesI(OddSum(weights, _u + l));
            Unsafe.As<Complex, Pair>(ref b[l - _order]) += EvenSum(weights, _u + l) + TimesI(OddSum(weights, _q + l));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static Pair TimesI(Pair value) => Vector128.Shuffle(value, Vector128.Create(1L, 0)) * Vector128.Create(-1.0, 1);

    // Returns the lowest sum, which is complete, and moves the others down.
    [MethodImpl(AggressiveInlining)]
    private static Pair Spread(
        Weights* weights, Pair even, Pair odd, ref Pair first, ref Pair second, ref Pair third, ref Pair last)
    {
        Pair complete = first + even * weights->TwoBelow;
        first = second + odd * weights->Below;
        second = third + even * weights->Same;
        third = last + odd * weights->Above;
        last = even * weights->TwoAbove;
        return complete;
    }

    [MethodImpl(AggressiveInlining)]
    private static Pair EvenSum(Weights* weights, Pair* sums) =>
        sums[-2] * weights->TwoBelow + sums[0] * weights->Same + sums[2] * weights->TwoAbove;

    [MethodImpl(AggressiveInlining)]
    private static Pair OddSum(Weights* weights, Pair* sums) => sums[-1] * weights->Below + sums[1] * weights->Above;

    [MethodImpl(AggressiveInlining)]
    private double Epsilon(int l) =>
        _tables.Root[l - _order] * _tables.Root[l + _order] * _tables.InverseRootOfFourSquaredLessOne[l];

    /// <summary>The weights of the degrees around ℓ in −W·sin²θ, and at odd distances in −X·sin²θ.</summary>
    private readonly record struct Weights(double TwoBelow, double Below, double Same, double Above, double TwoAbove);
}
