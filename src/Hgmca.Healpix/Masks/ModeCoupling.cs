using System.Numerics.Tensors;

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
        double[] terms = new double[l + 1];
        for (int other = 0; other < Math.Min(sum.Length, _lmax + 1); other++)
        {
            sum[other] += factor * (2 * other + 1) * _even.Sum(l, other, terms);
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

        double[] termBuffer = new double[l + 1], ratioBuffer = new double[l + 1];
        for (int other = SpinExpansion.Spin; other <= _lmax; other++)
        {
            double x = l * (l + 1.0), y = other * (other + 1.0);
            double norm = x * (x - 2) * y * (y - 2), weight = factor * (2 * other + 1);
            Span<double> terms = _even.Terms(l, other, termBuffer), ratios = ratioBuffer.AsSpan(0, terms.Length);
            scalar[other] += weight * TensorPrimitives.Sum<double>(terms);

            // s(s − 2) − 2xy = (s − 1)² − 1 − 2xy.
            TensorPrimitives.Subtract(x + y - 1, _even.Degrees(l, other), ratios);
            TensorPrimitives.MultiplyAdd(ratios, ratios, -1 - 2 * x * y, ratios);
            TensorPrimitives.Multiply(terms, ratios, terms);
            mixed[other] += weight * TensorPrimitives.Sum<double>(terms) / (2 * Math.Sqrt(norm));
            double even = TensorPrimitives.Dot<double>(terms, ratios);

            TensorPrimitives.Subtract(x + y - 2, _odd.Degrees(l, other), ratios);
            TensorPrimitives.Multiply(ratios, ratios, ratios);
            double odd = TensorPrimitives.Dot<double>(_odd.Terms(l, other, termBuffer), ratios);
            sum[other] += weight * (even + odd) / (4 * norm);
            difference[other] += weight * (even - odd) / (4 * norm);
        }
    }

    /// <summary>
    /// The tables whose runs multiply to the terms of a sum over L = |ℓ − ℓ′| + 2k, for k up to the lower multipole.
    /// </summary>
    private sealed class Factors(double[] ofSide, double[] reversedOfMask, double[] ofSum, double[][] weights, double[][] degrees)
    {
        public double Sum(int l, int other, double[] buffer) =>
            TensorPrimitives.Dot(Symbols(l, other, buffer), Run(weights, l, other));

        public Span<double> Terms(int l, int other, double[] buffer)
        {
            Span<double> terms = Symbols(l, other, buffer);
            TensorPrimitives.Multiply(terms, Run(weights, l, other), terms);
            return terms;
        }

        /// <summary>L(L + 1) of each term.</summary>
        public ReadOnlySpan<double> Degrees(int l, int other) => Run(degrees, l, other);

        private static ReadOnlySpan<double> Run(double[][] byParity, int l, int other) =>
            byParity[(l + other) % 2].AsSpan(Math.Abs(l - other) / 2, Math.Min(l, other) + 1);

        private Span<double> Symbols(int l, int other, double[] buffer)
        {
            // p = the higher multipole + k.
            (int count, int gap) = (Math.Min(l, other) + 1, Math.Abs(l - other));
            Span<double> symbols = buffer.AsSpan(0, count);
            TensorPrimitives.Multiply(ofSide.AsSpan(0, count), reversedOfMask.AsSpan(^count), symbols);
            TensorPrimitives.Multiply(symbols, ofSide.AsSpan(gap, count), symbols);
            TensorPrimitives.Multiply(symbols, ofSum.AsSpan(Math.Max(l, other), count), symbols);
            return symbols;
        }
    }
}
