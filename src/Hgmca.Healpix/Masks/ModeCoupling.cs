using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>
/// How a mask mixes multipoles: ⟨C̃_ℓ⟩ = Σ M(ℓ, ℓ′)·C_ℓ′, with M = (2ℓ′ + 1)·Σ_L (2L + 1)/4π · W_L · (ℓ ℓ′ L; 0 0 0)².
/// </summary>
/// <remarks>
/// With 2p = ℓ + ℓ′ + L and g(n) = (2n)!/(2ⁿn!)², the squared 3j symbol is g(p − ℓ)·g(p − ℓ′)·g(p − L) / ((2p + 1)·g(p)), and
/// zero if the sum is odd. So each entry is a product of runs of a few tables.
/// </remarks>
internal sealed class ModeCoupling
{
    private readonly double[] _g;
    private readonly double[] _reversedG;
    private readonly double[] _overSum;
    private readonly double[][] _maskByParity;

    /// <param name="mask">W_L, up to twice the band limit; it counts as zero beyond its end.</param>
    /// <param name="lmax">The band limit.</param>
    public ModeCoupling(PowerSpectrum mask, int lmax)
    {
        Lmax = lmax;
        _g = new double[2 * lmax + 1];
        for (int n = 0; n < _g.Length; n++)
        {
            _g[n] = n == 0 ? 1 : _g[n - 1] * (2 * n - 1) / (2 * n);
        }

        _reversedG = [.. Enumerable.Reverse(_g)];
        _overSum = [.. _g.Select((g, p) => 1 / ((2 * p + 1) * g))];
        _maskByParity = [.. Enumerable.Range(0, 2).Select(parity => Enumerable.Range(0, lmax + 1)
            .Select(half => 2 * half + parity)
            .Select(l => l <= mask.Lmax ? (2 * l + 1) * mask[l] / (4 * Math.PI) : 0)
            .ToArray())];
    }

    public int Lmax { get; }

    /// <summary>Adds a factor times M(ℓ, ℓ′) to a sum, for every ℓ′.</summary>
    public void AddRow(int l, double factor, Span<double> sum)
    {
        double[] first = new double[l + 1], second = new double[l + 1];
        for (int other = 0; other <= Lmax; other++)
        {
            // L = gap + 2k for k from 0 to the lower multipole, and then p = the higher + k.
            (int count, int gap) = (Math.Min(l, other) + 1, Math.Abs(l - other));
            TensorPrimitives.Multiply(_g.AsSpan(0, count), _reversedG.AsSpan(^count), first);
            TensorPrimitives.Multiply(_g.AsSpan(gap, count), _overSum.AsSpan(Math.Max(l, other), count), second);
            TensorPrimitives.Multiply(first.AsSpan(0, count), _maskByParity[gap % 2].AsSpan(gap / 2, count), first);
            sum[other] += factor * (2 * other + 1) * TensorPrimitives.Dot<double>(
                first.AsSpan(0, count), second.AsSpan(0, count));
        }
    }
}
