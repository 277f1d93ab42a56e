using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
internal sealed class SpinExpansion(int lmax)
{
    /// <summary>The spin, which is also how far the expansion reaches beyond the band limit.</summary>
    public const int Spin = 2;

    private readonly LegendreTables _tables = LegendreTables.Covering(lmax + Spin);

    /// <summary>Overwrites an order of the scalar coefficients.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Expand(int m, FilteredHarmonics e, FilteredHarmonics b, Memory<Complex> scalarQ, Memory<Complex> scalarU)
    {
        Span<Pair> q = Order(scalarQ, lmax + Spin, m), u = Order(scalarU, lmax + Spin, m);
        q[m..].Clear();
        u[m..].Clear();
        if (m > lmax)
        {
            return;
        }

        Span<Pair> es = Order(e.Values, e.Lmax, m), bs = Order(b.Values, b.Lmax, m);
        for (int l = Math.Max(m, Spin); l <= lmax; l++)
        {
            Shares shares = SharesOf(l, m);
            Pair oneE = es[l] * (e.Window?[l] ?? 1), oneB = bs[l] * (b.Window?[l] ?? 1);
            Spread(q, l, m, shares, oneE, -TimesI(oneB));
            Spread(u, l, m, shares, oneB, TimesI(oneE));
        }
    }

    /// <summary>The transpose of <see cref="Expand"/>, added to an order of E and B.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddContracted(int m, Memory<Complex> scalarQ, Memory<Complex> scalarU, Memory<Complex> e, Memory<Complex> b)
    {
        Span<Pair> q = Order(scalarQ, lmax + Spin, m), u = Order(scalarU, lmax + Spin, m);
        Span<Pair> es = Order(e, lmax, m), bs = Order(b, lmax, m);
        for (int l = Math.Max(m, Spin); l <= lmax; l++)
        {
            Shares shares = SharesOf(l, m);
            ((Pair evenQ, Pair oddQ), (Pair evenU, Pair oddU)) = (Gather(q, l, m, shares), Gather(u, l, m, shares));
            es[l] += evenQ - TimesI(oddU);
            bs[l] += evenU + TimesI(oddQ);
        }
    }

    // Indexed by ℓ, so the entries below m belong to another order.
    private static Span<Pair> Order(Memory<Complex> values, int limit, int m) =>
        MemoryMarshal.Cast<Complex, Pair>(values.Span.Slice(HarmonicCoefficients.IndexOf(limit, 0, m), limit + 1));

    [MethodImpl(AggressiveInlining)]
    private static Pair TimesI(Pair value) => Vector128.Shuffle(value, Vector128.Create(1L, 0)) * Vector128.Create(-1.0, 1);

    // A share that would fall below ℓ = m is zero, so it may go to ℓ = m.
    [MethodImpl(AggressiveInlining)]
    private static void Spread(Span<Pair> sums, int l, int m, in Shares shares, Pair even, Pair odd)
    {
        sums[Math.Max(m, l - 2)] += even * shares.TwoBelow;
        sums[Math.Max(m, l - 1)] += odd * shares.Below;
        sums[l] += even * shares.Own;
        sums[l + 1] += odd * shares.Above;
        sums[l + 2] += even * shares.TwoAbove;
    }

    [MethodImpl(AggressiveInlining)]
    private static (Pair Even, Pair Odd) Gather(Span<Pair> sums, int l, int m, in Shares shares) => (
        sums[Math.Max(m, l - 2)] * shares.TwoBelow + sums[l] * shares.Own + sums[l + 2] * shares.TwoAbove,
        sums[Math.Max(m, l - 1)] * shares.Below + sums[l + 1] * shares.Above);

    [MethodImpl(AggressiveInlining)]
    private Shares SharesOf(int l, int m)
    {
        double degree = l, order = m, own = Epsilon(l, m), next = Epsilon(l + 1, m);
        double rising = degree * (degree - 1), falling = (degree + 1) * (degree + 2), norm = -1 / Math.Sqrt(rising * falling);
        return new(
            norm * falling * own * Epsilon(Math.Max(m, l - 1), m),
            norm * -2 * order * (degree + 2) * own,
            norm * (2 * order * order - degree * (degree + 1) + rising * next * next + falling * own * own),
            norm * 2 * order * (degree - 1) * next,
            norm * rising * next * Epsilon(l + 2, m));
    }

    [MethodImpl(AggressiveInlining)]
    private double Epsilon(int l, int m) =>
        _tables.Root[l - m] * _tables.Root[l + m] * _tables.InverseRootOfFourSquaredLessOne[l];

    /// <summary>The shares of the degrees around ℓ in −W·sin²θ, and at odd distances in −X·sin²θ.</summary>
    private readonly record struct Shares(double TwoBelow, double Below, double Own, double Above, double TwoAbove);
}
