using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// The recurrence of Ishioka (2018) for one order m, which advances two degrees with two multiply-adds.
/// </summary>
/// <remarks>
/// With x = cos θ and ε_ℓ² = (ℓ² − m²)/(4ℓ² − 1), the normalised Legendre functions obey
/// x·λ_ℓ = ε_ℓ₊₁·λ_ℓ₊₁ + ε_ℓ·λ_ℓ₋₁. For ℓ = m + 2k, put λ_ℓ₊₁ = x·α_k·p_k. Then
/// λ_ℓ = ε_ℓ₊₁·α_k·p_k + ε_ℓ·α_k₋₁·p_k₋₁, and the α_k can be chosen so that p_k₊₁ = (a_k·x² + b_k)·p_k + p_k₋₁, with
/// p₀ = |λ_mm|. A sum over ℓ becomes Σ p_k·(even_k + x·odd_k), and the mirror ring differs only in the sign of x.
/// </remarks>
internal sealed unsafe class TwoStepRecurrence
{
    /// <summary>The numbers in a term: the real and imaginary parts of even_k, then of odd_k.</summary>
    public const int TermLength = 4;

    private readonly LegendreTables _tables;
    private readonly int _lmax;
    private readonly Basis* _basis;
    private int _order;

    public TwoStepRecurrence(int lmax, Scratch scratch)
    {
        _tables = LegendreTables.Covering(lmax);
        _lmax = lmax;
        MaxStepCount = lmax / 2 + 2;
        _basis = scratch.Take<Basis>(MaxStepCount);

        // The widest vector holds four steps, and may be read from the last two.
        Steps = scratch.Take<Step>(MaxStepCount + 2);
    }

    public int MaxStepCount { get; }

    /// <summary>The number of values of k, made even so that kernels can take two steps at a time.</summary>
    public int StepCount { get; private set; }

    public Step* Steps { get; }

    /// <summary>ln |λ_mm / sinᵐθ|.</summary>
    public double LogStart => _tables.LogSectoralNorm[_order];

    [MethodImpl(AggressiveOptimization)]
    public void SetOrder(int m)
    {
        _order = m;
        StepCount = ((_lmax - m) / 2 + 2) & ~1;
        double[] root = _tables.Root;
        double[] inverseRoot = _tables.InverseRootOfFourSquaredLessOne;
        double below = root[2 * m + 1] * inverseRoot[m + 1];

        // The Condon-Shortley sign goes into α₀.
        double alpha = (m % 2 == 0 ? 1 : -1) / below;
        double sign = 1;
        for (int k = 0, l = m; k < StepCount; k++, l += 2, sign = -sign)
        {
            double middle = root[l + 2 - m] * root[l + 2 + m] * inverseRoot[l + 2];
            double above = root[l + 3 - m] * root[l + 3 + m] * inverseRoot[l + 3];
            double slope = sign * alpha * alpha;
            Steps[k] = new(slope, -slope * (below * below + middle * middle));
            _basis[k] = new(alpha * below, alpha, alpha * middle);
            (alpha, below) = (sign / (middle * above * alpha), above);
        }
    }

    /// <summary>Turns a_ℓm for ℓ = m…ℓmax into <see cref="StepCount"/> terms.</summary>
    /// <param name="coefficients">a_ℓm.</param>
    /// <param name="window">A factor on each, from ℓ = 0; null for ones.</param>
    /// <param name="lmin">An ℓ below which the product is zero, so that nothing need be read.</param>
    /// <param name="terms">The result.</param>
    [MethodImpl(AggressiveOptimization)]
    public void ToTerms(ReadOnlySpan<Complex> coefficients, double[]? window, int lmin, double* terms)
    {
        ReadOnlySpan<Vector128<double>> pairs = MemoryMarshal.Cast<Complex, Vector128<double>>(coefficients);
        ReadOnlySpan<double> factors = window is null ? [] : window.AsSpan(_order, pairs.Length);
        int skipped = Math.Clamp((lmin - _order - 1) / 2, 0, StepCount);
        new Span<double>(terms, skipped * TermLength).Clear();
        terms += skipped * TermLength;
        Vector128<double> first = At(pairs, factors, 2 * skipped);
        Basis* basis = _basis + skipped;
        int index = 2 * skipped + 1;
        fixed (Vector128<double>* values = pairs)
        fixed (double* factor = factors)
        {
            for (; index + 1 < pairs.Length; index += 2, basis++, terms += TermLength)
            {
                (double odd, double even) = factor is null ? (1, 1) : (factor[index], factor[index + 1]);
                Vector128<double> third = values[index + 1] * even;
                (first * basis->First + third * basis->Third).Store(terms);
                (values[index] * (odd * basis->Second)).Store(terms + 2);
                first = third;
            }
        }

        for (; index < 2 * StepCount; index += 2, basis++, terms += TermLength, first = default)
        {
            (first * basis->First).Store(terms);
            (At(pairs, factors, index) * basis->Second).Store(terms + 2);
        }
    }

    /// <summary>The transpose of <see cref="ToTerms"/>, weighted and added to a_ℓm.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddFromTerms(double* terms, double weight, Span<Complex> coefficients)
    {
        Span<Vector128<double>> pairs = MemoryMarshal.Cast<Complex, Vector128<double>>(coefficients);
        Vector128<double> carried = default;
        for (int k = 0; 2 * k < pairs.Length; k++, terms += TermLength)
        {
            Basis basis = _basis[k];
            Vector128<double> even = Vector128.Load(terms) * weight;
            pairs[2 * k] += even * basis.First + carried;
            carried = even * basis.Third;
            if (2 * k + 1 < pairs.Length)
            {
                pairs[2 * k + 1] += Vector128.Load(terms + 2) * (weight * basis.Second);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> At(ReadOnlySpan<Vector128<double>> pairs, ReadOnlySpan<double> factors, int index) =>
        (uint)index >= (uint)pairs.Length ? default
        : (uint)index < (uint)factors.Length ? pairs[index] * factors[index]
        : pairs[index];

    /// <summary>a_k and b_k.</summary>
    public readonly record struct Step(double Slope, double Offset);

    /// <summary>The shares of p_k in λ_ℓ, λ_ℓ₊₁/x and λ_ℓ₊₂.</summary>
    private readonly record struct Basis(double First, double Second, double Third);
}
