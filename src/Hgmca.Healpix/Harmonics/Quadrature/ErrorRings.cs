using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>The error of HEALPix's sum over rings, as a sum over a few made-up ones.</summary>
/// <remarks>
/// The rings are evenly spaced but for the poles and a kink at the edge of each cap, so by the Euler-Maclaurin formula their sum
/// errs only there. Rings that lie closer than the true ones can stand for that error in every product of two harmonics.
/// </remarks>
internal static class ErrorRings
{
    /// <summary>The first of the rings lie around the kink, and the others at the pole.</summary>
    public const int AtKink = 16, AtPole = 12;

    // Under a low band limit the rings are nearly alike, and this keeps their weights small.
    private const double Ridge = 1e-11;

    /// <summary>The northern rings, a third and a half of a true spacing apart, and never on a true ring.</summary>
    public static Ring[] At(int nside) =>
    [
        .. Enumerable.Range(0, AtKink).Select(i => OfNumber(nside, nside + (i - (AtKink - 1) / 2.0) / 3)),
        .. Enumerable.Range(0, AtPole).Select(i => OfNumber(nside, (i + 0.5) / 2)),
    ];

    /// <summary>
    /// The pixels that each counts for, with its mirror image. They are fitted to P_ℓ up to twice the band limit.
    /// </summary>
    public static double[] Weights(RingPairs pairs, Ring[] rings, int lmax)
    {
        // With too few conditions, the weights would fit those alone and lose digits.
        int count = Math.Max(lmax, 4 * rings.Length) + 1;
        var design = CreateMatrix.Dense<double>(count + rings.Length, rings.Length);
        var errors = CreateVector.Dense<double>(design.RowCount);
        ForEvenDegrees(pairs.Colatitudes.CosTheta, count, (k, values) =>
            errors[k] = SpanMath.Dot(values, pairs.PixelsInPair) - (k == 0 ? pairs.PixelCount : 0));
        ForEvenDegrees(Array.ConvertAll(rings, ring => ring.CosTheta), count, design.SetRow);
        for (int i = 0; i < rings.Length; i++)
        {
            design[count + i, i] = Ridge;
        }

        return [.. design.QR().Solve(errors)];
    }

    private static Ring OfNumber(int nside, double number)
    {
        double drop = number * number / (3.0 * nside * nside);
        return new(FirstPixel: 0, Length: 0, IsShifted: false, 1 - drop, Math.Sqrt(drop * (2 - drop)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ForEvenDegrees(double[] x, int count, Action<int, double[]> take)
    {
        (double[] even, double[] odd) = (Array.ConvertAll(x, _ => 1.0), [.. x]);
        for (int k = 0; k < count; k++)
        {
            take(k, even);
            (double first, double second) = (1.0 / (2 * k + 2), 1.0 / (2 * k + 3));
            for (int i = 0; i < x.Length; i++)
            {
                even[i] = (2 - first) * x[i] * odd[i] - (1 - first) * even[i];
                odd[i] = (2 - second) * x[i] * even[i] - (1 - second) * odd[i];
            }
        }
    }
}
