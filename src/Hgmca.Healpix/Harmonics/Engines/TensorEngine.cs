using System.Numerics;
using MathNet.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// The transforms of any spin s above 0, as scalar transforms of a tensor's components along fixed axes. They cost 2s + 2 of
/// those, but unlike a <see cref="SpinExpansion"/> they divide by no power of sin θ, and so stay exact at the poles.
/// </summary>
/// <remarks>
/// The field is −Σ (G + iC)_ℓm·ₛY_ℓm. The Clebsch-Gordan series turns ₛY_ℓm into Σ_k c·Y_j,m−k·w_k for k from −s to s, where
/// w_k = (−1)ˢ·dˢ_k,−s(θ)·e^(ikφ). With j = ℓ − s for G and j = ℓ − s + 1 for C, the field is Σ f_k·w_k with f_−k = (−1)ᵏ·f*_k.
/// So each k from 0 to s takes two real maps, the parts of f_k.
/// </remarks>
internal sealed class TensorEngine(RingPairs pairs, int lmax, int spin, CancellationToken cancellation) : ITransformEngine
{
    private readonly HarmonicEngine _scalar = new(pairs, lmax, cancellation) { IsSingle = false };

    private delegate void PixelAction(int pixel, Complex realWeight, Complex imaginaryWeight);

    public int Nside => _scalar.Nside;

    public int Lmax => lmax;

    public int Parts => 2;

    public double PixelArea => _scalar.PixelArea;

    public void Synthesize(FilteredHarmonics[] fields, Memory<double>[] maps)
    {
        Array.ForEach(maps, map => map.Span.Clear());
        ForEachComponent(fields.Length, (field, k, sets, parts) =>
        {
            Expand(k, fields[field], fields[field + 1], sets);
            _scalar.Synthesize(FilteredHarmonics.Plain(sets, lmax), parts);
            ForEachPixel(k, (pixel, realWeight, imaginaryWeight) =>
            {
                Complex term = parts[0].Span[pixel] * realWeight + parts[1].Span[pixel] * imaginaryWeight;
                maps[field].Span[pixel] += term.Real;
                maps[field + 1].Span[pixel] += term.Imaginary;
            });
        });
    }

    public void Adjoint(Memory<double>[] maps, double weight, Memory<Complex>[] results)
    {
        Array.ForEach(results, result => result.Span.Clear());
        ForEachComponent(maps.Length, (field, k, sets, parts) =>
        {
            ForEachPixel(k, (pixel, realWeight, imaginaryWeight) =>
            {
                var conjugate = new Complex(maps[field].Span[pixel], -maps[field + 1].Span[pixel]);
                parts[0].Span[pixel] = (conjugate * realWeight).Real;
                parts[1].Span[pixel] = (conjugate * imaginaryWeight).Real;
            });
            _scalar.Adjoint(parts, weight, sets);
            AddContracted(k, sets, results[field], results[field + 1]);
        });
    }

    public void RoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results)
    {
        using var scratch = new Scratch();
        Memory<double>[] maps = scratch.TakeRows<double>(fields.Length, pairs.PixelCount);
        Synthesize(FilteredHarmonics.Plain(fields, lmax), maps);
        Adjoint(maps, PixelArea, results);
    }

    private static int Parity(int n) => n % 2 == 0 ? 1 : -1;

    // For either sign of m, and zero outside the set.
    private Complex At(FilteredHarmonics set, int l, int m)
    {
        if (l > lmax || l < Math.Abs(m))
        {
            return 0;
        }

        Complex stored = set.Values.Span[HarmonicCoefficients.IndexOf(set.Lmax, l, Math.Abs(m))] * (set.Window?[l] ?? 1);
        return m > 0 ? stored : m == 0 ? stored.Real : Parity(m) * Complex.Conjugate(stored);
    }

    // The body is given the index of a field's first part, k, and memory for the coefficients and the maps of f_k.
    private void ForEachComponent(int maps, Action<int, int, Memory<Complex>[], Memory<double>[]> body)
    {
        using var scratch = new Scratch();
        Memory<Complex>[] sets = scratch.TakeRows<Complex>(2, HarmonicCoefficients.CountFor(lmax));
        Memory<double>[] parts = scratch.TakeRows<double>(2, pairs.PixelCount);
        for (int field = 0; field < maps; field += Parts)
        {
            for (int k = 0; k <= spin; k++)
            {
                body(field, k, sets, parts);
            }
        }
    }

    // The weights are those of Re f_k and Im f_k in f_k·w_k + f_−k·w_−k, which at k = 0 counts its one term twice.
    private void ForEachPixel(int k, PixelAction action)
    {
        double norm = Math.Sqrt(SpecialFunctions.Binomial(2 * spin, spin + k)) / (k == 0 ? 2 : 1);
        ParallelLoop.For(4 * Nside - 1, OnRing, cancellation);

        void OnRing(int index)
        {
            var ring = Ring.At(Nside, index + 1);
            (double sin, double cos) = Math.SinCos(ring.Theta / 2);
            double rising = Parity(k) * norm * Math.Pow(sin, spin + k) * Math.Pow(cos, spin - k);
            double falling = norm * Math.Pow(sin, spin - k) * Math.Pow(cos, spin + k);
            for (int offset = 0; offset < ring.Length; offset++)
            {
                var phase = Complex.FromPolarCoordinates(1, k * ring.PhiAt(offset));
                (Complex plus, Complex minus) = (rising * phase, falling * Complex.Conjugate(phase));
                action((int)ring.FirstPixel + offset, plus + minus, Complex.ImaginaryOne * (plus - minus));
            }
        }
    }

    // Overwrites the coefficients of Re f_k and Im f_k.
    private void Expand(int k, FilteredHarmonics gradient, FilteredHarmonics curl, Memory<Complex>[] sets)
    {
        ParallelLoop.For(lmax + 1, ExpandOrder, cancellation);

        void ExpandOrder(int m)
        {
            for (int j = m, index = HarmonicCoefficients.IndexOf(lmax, m, m); j <= lmax; j++, index++)
            {
                (Complex plus, Complex minus) = (Component(j, m, k), Parity(k) * Component(j, m, -k));
                (sets[0].Span[index], sets[1].Span[index]) = ((plus + minus) / 2, (minus - plus) * Complex.ImaginaryOne / 2);
            }
        }

        Complex Component(int j, int m, int signedK) =>
            -GradientFactor(j, m, signedK) * At(gradient, j + spin, m + signedK)
            - CurlFactor(j, m, signedK) * Complex.ImaginaryOne * At(curl, j + spin - 1, m + signedK);
    }

    // The transpose of Expand.
    private void AddContracted(int k, Memory<Complex>[] sets, Memory<Complex> gradient, Memory<Complex> curl)
    {
        FilteredHarmonics[] parts = FilteredHarmonics.Plain(sets, lmax);
        ParallelLoop.For(lmax + 1, ContractOrder, cancellation);

        void ContractOrder(int m)
        {
            for (int l = Math.Max(m, spin); l <= lmax; l++)
            {
                int index = HarmonicCoefficients.IndexOf(lmax, l, m), j = l - spin;
                gradient.Span[index] -=
                    GradientFactor(j, m - k, k) * Plus(j, m - k) + GradientFactor(j, m + k, -k) * Minus(j, m + k);
                curl.Span[index] += Complex.ImaginaryOne
                    * (CurlFactor(j + 1, m - k, k) * Plus(j + 1, m - k) + CurlFactor(j + 1, m + k, -k) * Minus(j + 1, m + k));
            }
        }

        Complex Plus(int j, int m) => (At(parts[0], j, m) + Complex.ImaginaryOne * At(parts[1], j, m)) / 2;

        Complex Minus(int j, int m) => Parity(k) * (At(parts[0], j, m) - Complex.ImaginaryOne * At(parts[1], j, m)) / 2;
    }

    // √((2ℓ + 1)/(2j + 1))·⟨j m, s k | ℓ m + k⟩/⟨j 0, s −s | ℓ −s⟩ at ℓ = j + s.
    private double GradientFactor(int j, int m, int k)
    {
        double squared = Math.Abs(m) > j ? 0 : (2.0 * (j + spin) + 1) / (2 * j + 1);
        for (int i = 1; i <= spin + k; i++)
        {
            squared *= (j + m + i) * (spin - k + (double)i) / ((double)(j + i) * i);
        }

        for (int i = 1; i <= spin - k; i++)
        {
            squared *= (double)(j - m + i) / (j + spin + k + i);
        }

        return Math.Sqrt(squared);
    }

    // The same at ℓ = j + s − 1.
    private double CurlFactor(int j, int m, int k)
    {
        double top = j + spin, room = top * top - (double)(m + k) * (m + k);
        return j == 0 || room <= 0
            ? 0
            : GradientFactor(j, m, k) * (spin * m - j * k) / (j * spin)
                * Math.Sqrt((2 * top - 1) / (2 * top + 1) * (top * top - spin * spin) / room);
    }
}
