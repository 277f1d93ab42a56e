using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// Turns the coefficients of one degree by −90° about y: b_k = Σ_m Δ_mk·a_m, where Δ is Wigner's d(π/2), which is never stored.
/// </summary>
/// <remarks>
/// A column of Δ is an eigenvector of J_x, so r_m·Δ_m−1 = 2k·Δ_m − r_m+1·Δ_m+1 with r_m = √((ℓ + m)(ℓ − m + 1)) (Trapani and
/// Navaza 2006). From m = ℓ down it grows and then oscillates, so it is stable. With Δ_m = s_m·u_m a step is
/// u_m−1 = k·c_m·u_m + u_m+1, and each lane holds one k. For a real field the terms of ±m add up to twice the real part of a_m
/// if ℓ + m + k is even, and twice the imaginary part otherwise.
/// </remarks>
internal sealed unsafe class QuarterTurn<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    // The inner loop is written out for three: their independent recurrences hide its latency, and more would spill registers.
    private const int Vectors = 3;

    // Δ_ℓk falls to 2^−ℓ, so it is held as a number times a power of this. What lies below it adds nothing to a sum.
    private const double Tiny = 1.0 / (1L << 32) / (1L << 32);

    private readonly Scratch _scratch = new();
    private readonly Step* _steps;
    private readonly double* _edge;
    private readonly int* _edgePowers;
    private readonly TLanes* _block;
    private int _degree;

    public QuarterTurn(int lmax)
    {
        _steps = _scratch.Take<Step>(lmax + 2);
        _edge = _scratch.Take<double>(lmax + 1);
        _edgePowers = _scratch.Take<int>(lmax + 1);
        _block = _scratch.Take<TLanes>(5 * Vectors);
    }

    private static int Columns => Vectors * TLanes.Count;

    public void Dispose() => _scratch.Dispose();

    /// <summary>Prepares the recurrence of a degree.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Begin(int l)
    {
        _degree = l;
        double above = 0, scaleAbove = 1, scale = 1, central = 1;
        for (int m = l; m > 0; m--)
        {
            double root = Math.Sqrt((double)(l + m) * (l - m + 1)), below = m == l ? 1 : -scaleAbove * above / root;
            _steps[l - m] = new() { Factor = 2 * scale / (root * below), Weight = 2 * scale };
            (above, scaleAbove, scale) = (root, scale, below);
            central *= (m - 0.5) / m;
        }

        (_steps[l], _steps[l + 1]) = (new() { Weight = scale }, default);

        // Δ_ℓk = (−1)^(ℓ−k)·2^−ℓ·√C(2ℓ, ℓ + k).
        double edge = Math.Sqrt(central) * (l % 2 == 0 ? 1 : -1);
        for (int k = 0, power = 0; k <= l; k++)
        {
            if (Math.Abs(edge) < Tiny)
            {
                (edge, power) = (edge / Tiny, power + 1);
            }

            _edge[k] = edge;
            _edgePowers[k] = power;
            edge *= -Math.Sqrt((l - k) / (l + k + 1.0));
        }
    }

    /// <summary>Multiplies the coefficients of m = 0 to ℓ by phases, and turns them in place.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Apply(ReadOnlySpan<Complex> phases, Span<Complex> row)
    {
        int l = _degree;
        for (int m = 0; m <= l; m++)
        {
            Complex term = row[m] * phases[m] * _steps[l - m].Weight;
            (_steps[l - m].Real, _steps[l - m].Imaginary) = (term.Real, term.Imaginary);
        }

        for (int start = 0; start <= l; start += 2 * Columns)
        {
            for (int first = start; first <= Math.Min(start + 1, l); first++)
            {
                SumColumns(first, row);
            }
        }

        row[0] = row[0].Real;
    }

    /// <summary>Takes the steps in which all columns are too small to count.</summary>
    /// <returns>The first step that is left.</returns>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static Step* Climb(Step* step, Step* end, int power, TLanes* block)
    {
        TLanes u0 = block[3], u1 = block[4], u2 = block[5], v0 = default, v1 = default, v2 = default;
        for (; power > 0 && step < end; step += 2)
        {
            TLanes factor = TLanes.Broadcast(step[0].Factor);
            v0 = TLanes.MultiplyAdd(factor * block[0], u0, v0);
            v1 = TLanes.MultiplyAdd(factor * block[1], u1, v1);
            v2 = TLanes.MultiplyAdd(factor * block[2], u2, v2);
            factor = TLanes.Broadcast(step[1].Factor);
            u0 = TLanes.MultiplyAdd(factor * block[0], v0, u0);
            u1 = TLanes.MultiplyAdd(factor * block[1], v1, u1);
            u2 = TLanes.MultiplyAdd(factor * block[2], v2, u2);

            // Here the lowest k is the largest.
            if (TLanes.AnyGreater(TLanes.Abs(u0), TLanes.Broadcast(1)))
            {
                factor = TLanes.Broadcast(Tiny);
                (u0, u1, u2) = (u0 * factor, u1 * factor, u2 * factor);
                (v0, v1, v2) = (v0 * factor, v1 * factor, v2 * factor);
                power--;
            }
        }

        (block[3], block[4], block[5], block[6], block[7], block[8]) = (u0, u1, u2, v0, v1, v2);
        return step;
    }

    /// <summary>Takes the other steps two at a time, with a sum for the first of each pair and one for the second.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Sum(Step* step, Step* end, double* firstTerm, double* secondTerm, TLanes* block)
    {
        TLanes u0 = block[3], u1 = block[4], u2 = block[5], v0 = block[6], v1 = block[7], v2 = block[8];
        TLanes a0 = default, a1 = default, a2 = default, b0 = default, b1 = default, b2 = default;
        for (; step < end; step += 2, firstTerm += 2 * Step.Length, secondTerm += 2 * Step.Length)
        {
            TLanes each = TLanes.Broadcast(*firstTerm);
            a0 = TLanes.MultiplyAdd(u0, each, a0);
            a1 = TLanes.MultiplyAdd(u1, each, a1);
            a2 = TLanes.MultiplyAdd(u2, each, a2);
            each = TLanes.Broadcast(step[0].Factor);
            v0 = TLanes.MultiplyAdd(each * block[0], u0, v0);
            v1 = TLanes.MultiplyAdd(each * block[1], u1, v1);
            v2 = TLanes.MultiplyAdd(each * block[2], u2, v2);
            each = TLanes.Broadcast(*secondTerm);
            b0 = TLanes.MultiplyAdd(v0, each, b0);
            b1 = TLanes.MultiplyAdd(v1, each, b1);
            b2 = TLanes.MultiplyAdd(v2, each, b2);
            each = TLanes.Broadcast(step[1].Factor);
            u0 = TLanes.MultiplyAdd(each * block[0], v0, u0);
            u1 = TLanes.MultiplyAdd(each * block[1], v1, u1);
            u2 = TLanes.MultiplyAdd(each * block[2], v2, u2);
        }

        (block[9], block[10], block[11], block[12], block[13], block[14]) = (a0, a1, a2, b0, b1, b2);
    }

    // The columns k = first, first + 2 and so on. The block holds k, two rows of u and the two sums.
    [MethodImpl(AggressiveOptimization)]
    private void SumColumns(int first, Span<Complex> row)
    {
        double* lanes = (double*)_block;
        int count = Math.Min(Columns, (_degree - first) / 2 + 1), power = _edgePowers[first];
        new Span<double>(lanes, 2 * Columns).Clear();
        double shift = 1;
        for (int i = 0, k = first, reached = power; i < count; i++, k += 2)
        {
            (shift, reached) = _edgePowers[k] > reached ? (shift * Tiny, reached + 1) : (shift, reached);
            (lanes[i], lanes[Columns + i]) = (k, _edge[k] * shift);
        }

        Step* end = _steps + _degree + 1, step = Climb(_steps, end, power, _block);
        bool isEven = first % 2 == 0;
        Sum(step, end, isEven ? &step[0].Real : &step[0].Imaginary, isEven ? &step[1].Imaginary : &step[1].Real, _block);
        double* real = lanes + (isEven ? 3 : 4) * Columns, imaginary = lanes + (isEven ? 4 : 3) * Columns;
        for (int i = 0; i < count; i++)
        {
            row[first + 2 * i] = new(real[i], imaginary[i]);
        }
    }

    /// <summary>One order m: c_m, then s_m times the orders that it stands for, and a_m times that.</summary>
    private struct Step
    {
        public const int Length = 4;

        public double Factor, Weight, Real, Imaginary;
    }
}
