using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// How a mask mixes multipoles: ⟨C̃_ℓ⟩ = Σ M(ℓ, ℓ′)·C_ℓ′, with M = (2ℓ′ + 1)·Σ_L (2L + 1)/4π · W_L · (ℓ ℓ′ L; 0 0 0)². Each
/// polarised field puts (ℓ ℓ′ L; 2 −2 0) in place of one of the two 3j symbols.
/// </summary>
/// <remarks>
/// With 2p = ℓ + ℓ′ + L and g(n) = (2n)!/(2ⁿn!)², the squared 3j symbol is g(p − ℓ)·g(p − ℓ′)·g(p − L) / ((2p + 1)·g(p)), and
/// zero if the sum is odd. So each entry is a product of runs of a few tables.
/// </remarks>
internal sealed class ModeCoupling
{
    private readonly int _lmax;
    private readonly Factors _even;

    // 4ℓ(ℓ + 1)ℓ′(ℓ′ + 1)·(ℓ ℓ′ L − 1; 1 −1 0)², which is the symbol above times 2(p − ℓ)·2(p − ℓ′)·(2(p − L) + 1)·(2p + 1).
    private readonly Factors _odd;

    /// <param name="mask">W_L, up to twice the band limit; it counts as zero beyond its end.</param>
    /// <param name="lmax">The band limit.</param>
    public ModeCoupling(PowerSpectrum mask, int lmax)
    {
        _lmax = lmax;
        double[] g = new double[2 * lmax + 1];
        for (int n = 0; n < g.Length; n++)
        {
            g[n] = n == 0 ? 1 : g[n - 1] * (2 * n - 1) / (2 * n);
        }

        _even = new(g, [.. Enumerable.Reverse(g)], Times(n => 1 / ((2 * n + 1) * g[n] * g[n])), Weights(0), Degrees(0));
        _odd = new(
            Times(n => 2 * n),
            [.. Enumerable.Reverse(Times(n => 2 * n + 1))],
            Times(n => 1 / (g[n] * g[n])),
            Weights(1),
            Degrees(1));

        double[] Times(Func<int, double> factor) => [.. g.Select((value, n) => value * factor(n))];

        double[][] Weights(int below) =>
            ByParity(l => l >= 0 && l <= mask.Lmax ? (2 * l + 1) * mask[l] / (4 * Math.PI) : 0, below);

        double[][] Degrees(int below) => ByParity(l => l * (l + 1.0), below);

        double[][] ByParity(Func<int, double> valueAt, int below) => [.. Enumerable.Range(0, 2)
            .Select(parity => Enumerable.Range(0, lmax + 1).Select(half => valueAt(2 * half + parity - below)).ToArray())];
    }

    /// <summary>Adds a factor times M(ℓ, ℓ′) to a sum, for every ℓ′ that it holds.</summary>
    public void AddRow(int l, double factor, Span<double> sum)
    {
        for (int other = 0; other < Math.Min(sum.Length, _lmax + 1); other++)
        {
            sum[other] += factor * (2 * other + 1) * _even.Moments(l, other, 0, 0).Zeroth;
        }
    }

    /// <summary>
    /// The same, and also for TE, EE + BB and EE − BB. Below ℓ = 2 those are the identity, so that they invert.
    /// </summary>
    /// <remarks>
    /// Put x = ℓ(ℓ + 1), y = ℓ′(ℓ′ + 1) and s = x + y − L(L + 1). By the recurrence in m, the symbol of spin 2 is that of spin 0
    /// times (s(s − 2)/2 − xy)/√(x(x − 2)y(y − 2)) if the sum is even, and that of spin 1 times (s − 2)/√((x − 2)(y − 2)) if not.
    /// </remarks>
    public void AddSpinRows(
        int l, double factor, Span<double> scalar, Span<double> mixed, Span<double> sum, Span<double> difference)
    {
        AddRow(l, factor, l < SpinExpansion.Spin ? scalar : scalar[..SpinExpansion.Spin]);
        if (l < SpinExpansion.Spin)
        {
            mixed[l] = sum[l] = difference[l] = factor;
            return;
        }

        for (int other = SpinExpansion.Spin; other <= _lmax; other++)
        {
            double x = l * (l + 1.0), y = other * (other + 1.0);
            double norm = x * (x - 2) * y * (y - 2), weight = factor * (2 * other + 1);

            // s(s − 2) − 2xy = (s − 1)² − 1 − 2xy.
            (double plain, double once, double even) = _even.Moments(l, other, x + y - 1, 1 + 2 * x * y);
            double odd = _odd.Moments(l, other, x + y - 2, 0).First;
            scalar[other] += weight * plain;
            mixed[other] += weight * once / (2 * Math.Sqrt(norm));
            sum[other] += weight * (even + odd) / (4 * norm);
            difference[other] += weight * (even - odd) / (4 * norm);
        }
    }

    /// <summary>
    /// The tables whose runs multiply to the terms of a sum over L = |ℓ − ℓ′| + 2k, for k up to the lower multipole.
    /// </summary>
    private sealed class Factors(double[] ofSide, double[] reversedOfMask, double[] ofSum, double[][] weights, double[][] degrees)
    {
        // Zeros follow each table, so that a run may end within a vector. Those of the reversed one end the sum.
        private readonly double[] _side = Padded(ofSide), _mask = Padded(reversedOfMask), _sum = Padded(ofSum);
        private readonly double[][] _weights = Array.ConvertAll(weights, Padded), _degrees = Array.ConvertAll(degrees, Padded);

        /// <summary>The sums of the terms times 1, r and r², where r = (centre − L(L + 1))² − offset.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public (double Zeroth, double First, double Second) Moments(int l, int other, double center, double offset)
        {
            // p = the higher multipole + k.
            (int count, int gap, int higher) = (Math.Min(l, other) + 1, Math.Abs(l - other), Math.Max(l, other));
            int length = count + Vector<double>.Count - 1;
            ReadOnlySpan<Vector<double>> near = Run(_side, 0, length), far = Run(_side, gap, length);
            ReadOnlySpan<Vector<double>> sum = Run(_sum, higher, length);
            ReadOnlySpan<Vector<double>> mask = Run(_mask, _mask.Length - Vector<double>.Count - count, length);
            ReadOnlySpan<Vector<double>> weight = Run(_weights[gap % 2], gap / 2, length);
            ReadOnlySpan<Vector<double>> degree = Run(_degrees[gap % 2], gap / 2, length);
            Vector<double> zeroth = default, first = default, second = default, centers = new(center), offsets = new(offset);
            for (int k = 0; k < near.Length; k++)
            {
                Vector<double> term = near[k] * mask[k] * (far[k] * sum[k]) * weight[k], root = centers - degree[k];
                Vector<double> ratio = root * root - offsets;
                zeroth += term;
                first += term * ratio;
                second += term * ratio * ratio;
            }

            return (Vector.Sum(zeroth), Vector.Sum(first), Vector.Sum(second));
        }

        private static double[] Padded(double[] table) => [.. table, .. new double[Vector<double>.Count]];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static ReadOnlySpan<Vector<double>> Run(double[] table, int start, int length) =>
            MemoryMarshal.Cast<double, Vector<double>>(table.AsSpan(start, length));
    }
}
