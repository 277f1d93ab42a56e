using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// Q and U on the innermost rings of a fine map, straight from Wigner's d^ℓ_m,±2. A <see cref="SpinExpansion"/> divides its
/// rounding by sin²θ, which there would reach 1e-10 of the map.
/// </summary>
internal static class PolarSpinPixels
{
    // Two rings at each pole for each multiple of this nside. More rings would cut the rounding further, at lmax² steps each.
    private const int NsidePerRing = 1024;

    private const int Spin = SpinExpansion.Spin;

    /// <summary>Overwrites those rings in the RING maps of one field.</summary>
    public static void Write(FilteredHarmonics e, FilteredHarmonics b, int nside, int lmax, Memory<double> q, Memory<double> u)
    {
        int rings = nside < NsidePerRing ? 0 : 2 * (nside / NsidePerRing);
        ParallelLoop.For(rings, index =>
        {
            (Ring north, Ring south) = (Ring.At(nside, index + 1), Ring.At(nside, 4 * nside - 1 - index));
            Modes[] modes =
                [.. Enumerable.Range(0, RingPairs.MaxOrder(north, lmax, cubeRoots: 12) + 1)
                    .Select(m => Sum(e, b, north, lmax, m))];
            for (int offset = 0; offset < north.Length; offset++)
            {
                (int above, int below) = ((int)north.FirstPixel + offset, (int)south.FirstPixel + offset);
                (q.Span[above], u.Span[above]) = (At(ring => ring.NorthQ), At(ring => ring.NorthU));
                (q.Span[below], u.Span[below]) = (At(ring => ring.SouthQ), At(ring => ring.SouthU));

                double At(Func<Modes, Complex> part) => modes
                    .Select((ofOrder, m) =>
                        (part(ofOrder) * Complex.FromPolarCoordinates(m == 0 ? 1 : 2, m * north.PhiAt(offset))).Real)
                    .Sum();
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Modes Sum(FilteredHarmonics e, FilteredHarmonics b, Ring ring, int lmax, int m)
    {
        int first = Math.Max(m, Spin);
        (double sin, double cos) = Math.SinCos(ring.Theta / 2);
        (double plus, double minus, double plusBefore, double minusBefore, double root) = (Start(-Spin), Start(Spin), 0, 0, 0);
        ReadOnlySpan<Complex> es = e.Values.Span[HarmonicCoefficients.IndexOf(e.Lmax, 0, m)..];
        ReadOnlySpan<Complex> bs = b.Values.Span[HarmonicCoefficients.IndexOf(b.Lmax, 0, m)..];
        (Complex northQ, Complex northU, Complex southQ, Complex southU) = (0, 0, 0, 0);
        for (int l = first; l <= lmax; l++)
        {
            (double degree, double norm, double mirror) =
                (l, -Math.Sqrt((2 * l + 1) / (16 * Math.PI)), (l + m) % 2 == 0 ? 1 : -1);
            (Complex oneE, Complex oneB) = (es[l] * (e.Window?[l] ?? 1), bs[l] * (b.Window?[l] ?? 1));
            (double w, Complex x) = (norm * (plus + minus), new(0, norm * (plus - minus)));
            northQ += oneE * w + oneB * x;
            northU += oneB * w - oneE * x;
            southQ += mirror * (oneE * w - oneB * x);
            southU += mirror * (oneB * w + oneE * x);

            double squared = (degree + 1) * (degree + 1), next = Math.Sqrt((squared - m * m) * (squared - Spin * Spin));
            (double along, double across) =
                ((2 * degree + 1) * degree * (degree + 1) * ring.CosTheta, (2 * degree + 1) * m * Spin);
            (plus, plusBefore) = (((along + across) * plus - (degree + 1) * root * plusBefore) / (degree * next), plus);
            (minus, minusBefore) = (((along - across) * minus - (degree + 1) * root * minusBefore) / (degree * next), minus);
            root = next;
        }

        return new(northQ, northU, southQ, southU);

        double Start(int s) => (m > s && (m - s) % 2 != 0 ? -1 : 1)
            * Math.Exp(SpecialFunctions.BinomialLn(2 * first, Math.Abs(m - s)) / 2)
            * Math.Pow(sin, Math.Abs(m - s)) * Math.Pow(cos, Math.Abs(m + s));
    }

    private readonly record struct Modes(Complex NorthQ, Complex NorthU, Complex SouthQ, Complex SouthU);
}
