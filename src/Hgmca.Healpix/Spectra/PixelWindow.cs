using System.Collections.Concurrent;
using MathNet.Numerics.Integration;

namespace Hgmca.Healpix;

/// <summary>Computes w(ℓ), the mean smoothing that comes of averaging the sky over each pixel.</summary>
/// <remarks>
/// By the addition theorem, w² is the mean of P_ℓ(cos γ) over all pairs of points that share a pixel. In s = sin²(γ/2),
/// P_ℓ = Σ (−1)ᵏ·C(ℓ, k)·C(ℓ + k, k)·sᵏ, so a few moments of s serve every ℓ.
/// </remarks>
internal static class PixelWindow
{
    // The terms of that series. With fewer it fails at a lower ℓ/nside, and each is a product for every pair of points.
    private const int Moments = 24;

    // Gauss-Legendre nodes. More give the higher moments more exactly, but the pairs grow as the fourth power.
    private const int PointsAlongPixel = 7;

    // Shapes change slowly across a face, so on a fine grid an even selection of pixels stands for all.
    private const int MaxPixelsAlongFace = 48;

    private static readonly ConcurrentDictionary<int, double[]> s_windows = new();

    /// <summary>w(ℓ) up to 4·nside. The array is shared: do not write to it.</summary>
    public static double[] Of(int nside) => s_windows.GetOrAdd(nside, Compute);

    private static double[] Compute(int nside)
    {
        int along = Math.Min(nside, MaxPixelsAlongFace);
        double[][] byPixel = new double[2 * along * along][];
        var rule = new GaussLegendreRule(0, 1, PointsAlongPixel);
        ParallelLoop.For(byPixel.Length, i => byPixel[i] = MomentsOf(
            rule, nside, isPolar: i % 2 == 0, Corner(i / 2 % along), Corner(i / 2 / along)));

        // Eight of the twelve faces are polar.
        double[] moments =
        [
            .. Enumerable.Range(0, Moments)
                .Select(k => byPixel.Select((pixel, i) => pixel[k] * (i % 2 == 0 ? 2 : 1)).Sum() / (3 * along * along)),
        ];
        return [.. Enumerable.Range(0, 4 * nside + 1).Select(l => Math.Sqrt(MeanLegendre(l, moments)))];

        double Corner(int index) => (index + 0.5) * nside / along - 0.5;
    }

    private static double MeanLegendre(int l, double[] moments)
    {
        double sum = 0, coefficient = 1;
        for (int k = 0; k < moments.Length; k++)
        {
            sum += coefficient * moments[k];
            coefficient *= -(l - k) * (l + k + 1.0) / ((k + 1) * (k + 1));
        }

        return sum;
    }

    private static double[] MomentsOf(GaussLegendreRule rule, int nside, bool isPolar, double x, double y)
    {
        (SkyVector Point, double Weight)[] nodes =
        [
            .. from i in Enumerable.Range(0, rule.Order)
               from j in Enumerable.Range(0, rule.Order)
               select (
                   OnFace(isPolar, (x + rule.GetAbscissa(i)) / nside, (y + rule.GetAbscissa(j)) / nside),
                   rule.GetWeight(i) * rule.GetWeight(j)),
        ];
        double[] moments = new double[Moments];
        moments[0] = 1;
        for (int i = 0; i < nodes.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                double s = (1 - nodes[i].Point.Dot(nodes[j].Point)) / 2, term = 2 * nodes[i].Weight * nodes[j].Weight;
                for (int k = 1; k < Moments; k++)
                {
                    moments[k] += term *= s;
                }
            }
        }

        return moments;
    }

    // The equal-area map from the unit square onto a face (Górski et al. 2005). (1, 1) is its northern corner.
    private static SkyVector OnFace(bool isPolar, double x, double y)
    {
        double height = isPolar ? x + y : x + y - 1, width = Math.Min(1, 2 - height);
        double z = height > 1 ? 1 - width * width / 3 : 2 * height / 3, radius = Math.Sqrt(1 - z * z);
        (double sin, double cos) = Math.SinCos(Math.PI / 4 * (x - y) / width);
        return new(radius * cos, radius * sin, z);
    }
}
