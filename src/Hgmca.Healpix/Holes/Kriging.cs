namespace Hgmca.Healpix;

/// <summary>The best linear prediction of a pixel from those near it, for a sky that its pixels sample well.</summary>
/// <remarks>
/// The mean squared difference of two points is taken as √(r² + c²) − c, Hardy's multiquadric. Its spectrum falls as ℓ⁻³,
/// like the Galaxy's, and is cut off at the scale c, like a beam. Differences from one neighbour are what is regressed,
/// so the weights add up to 1.
/// </remarks>
internal static class Kriging
{
    // In pixels. More neighbours predict a little better, but the solve grows as the sixth power of the radius.
    private const double Radius = 3.6;

    // c, in pixels. A larger one suits a smoother sky, and amplifies the noise of a rougher one.
    private const double Cutoff = 3.5;

    // A trace of white noise in the model keeps the regression well posed.
    private const double Nugget = 1e-7;

    /// <param name="map">A RING map.</param>
    /// <param name="pixel">A pixel with some neighbour present.</param>
    public static double Predict(HealpixMap map, int pixel)
    {
        double size = map.Grid.PixelSize.Radians;
        long[] known =
        [
            .. DiscQuery.RingPixels(map.Nside, map.Grid.DirectionOf(pixel), Radius * size)
                .Where(other => !double.IsNaN(map.Storage[other])),
        ];
        SkyVector origin = map.Grid.VectorOf(known[0]);
        SkyVector[] points = [.. known.Skip(1).Append(pixel).Select(map.Grid.VectorOf)];
        double[] fromOrigin = Array.ConvertAll(points, point => Variogram(point, origin, size));

        Span<double> moments = stackalloc double[PackedSystem.RowStart(points.Length)];
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                moments[PackedSystem.RowStart(i) + j] =
                    fromOrigin[i] + fromOrigin[j] + Nugget - Variogram(points[i], points[j], size);
            }
        }

        ReadOnlySpan<double> weights = PackedSystem.Regress(moments, points.Length - 1, Nugget);
        double first = map.Storage[known[0]], prediction = first;
        for (int i = 0; i < weights.Length; i++)
        {
            prediction += weights[i] * (map.Storage[known[i + 1]] - first);
        }

        return prediction;
    }

    private static double Variogram(SkyVector a, SkyVector b, double pixelSize)
    {
        var gap = new SkyVector(a.X - b.X, a.Y - b.Y, a.Z - b.Z);
        return Math.Sqrt(gap.Dot(gap) / (pixelSize * pixelSize) + Cutoff * Cutoff) - Cutoff;
    }
}
