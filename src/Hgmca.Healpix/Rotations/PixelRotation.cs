using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>Rotates maps onto a grid without a transform: each new pixel looks up the point from which it came.</summary>
/// <param name="rotation">The rotation; null for none.</param>
/// <param name="target">The grid of the results.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class PixelRotation(SkyRotation? rotation, HealpixGrid target, CancellationToken cancellation)
{
    private readonly SkyRotation? _inverse = rotation?.Inverse;

    /// <summary>Each pixel takes the value of the one in which its centre lay.</summary>
    public HealpixMap Nearest(HealpixMap map) => Tabulate(map, point => map.Storage[PixelAt(map.Grid, point)]);

    /// <summary>Bilinear interpolation from the present pixels, or NaN if none is near.</summary>
    public HealpixMap Interpolate(HealpixMap map)
    {
        double[] rings = map.Reorder(PixelOrdering.Ring).Storage;
        return Tabulate(map, point =>
        {
            Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
            Around(map.Nside, point, terms);
            double sum = 0, weights = 0;
            foreach ((long pixel, double weight) in terms)
            {
                (sum, weights) = double.IsNaN(rings[pixel]) ? (sum, weights) : (sum + weight * rings[pixel], weights + weight);
            }

            return sum / weights;
        });
    }

    /// <summary>The same for Q and U. Each of the four pixels is first turned to the new meridian.</summary>
    public HealpixMap[] Interpolate(HealpixMap q, HealpixMap u)
    {
        var grid = new HealpixGrid(q.Nside);
        (double[] oldQ, double[] oldU) = (q.Reorder(PixelOrdering.Ring).Storage, u.Reorder(PixelOrdering.Ring).Storage);
        (double[] newQ, double[] newU) = (HealpixMap.Allocate(target.Nside), HealpixMap.Allocate(target.Nside));
        ForEach(newQ.Length, pixel =>
        {
            SkyVector center = target.VectorOf(pixel);
            (SkyVector south, SkyVector east) = AxesAt(center);
            (south, east) = (Back(south), Back(east));
            Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
            Around(grid.Nside, Back(center), terms);
            (Complex sum, double weights) = (0, 0);
            foreach ((long near, double weight) in terms)
            {
                if (!double.IsNaN(oldQ[near] + oldU[near]))
                {
                    // Along a great circle the new axes stand at α to the pixel's own, and Q + iU gains exp(−2iα).
                    (SkyVector nearSouth, SkyVector nearEast) = AxesAt(grid.VectorOf(near));
                    (double cos, double sin) =
                        (south.Dot(nearSouth) + east.Dot(nearEast), south.Dot(nearEast) - east.Dot(nearSouth));
                    var turn = new Complex(cos * cos - sin * sin, -2 * sin * cos);
                    sum += new Complex(oldQ[near], oldU[near]) * turn * (weight / (cos * cos + sin * sin));
                    weights += weight;
                }
            }

            (newQ[pixel], newU[pixel]) = (sum.Real / weights, sum.Imaginary / weights);
        });
        return [Label(q, newQ), Label(u, newU)];
    }

    /// <summary>
    /// Writes a marker into a fresh result wherever the original has it: in each pixel whose centre lay in a marked one, and in
    /// each that holds the centre of a marked one. The first alone would lose some holes of a single pixel.
    /// </summary>
    /// <param name="original">The map before the rotation.</param>
    /// <param name="marker">NaN or a number.</param>
    /// <param name="result">The map after it, which nobody else has seen.</param>
    public void Carry(HealpixMap original, double marker, HealpixMap result)
    {
        (double[] old, double[] values) = (original.Storage, result.Storage);
        ForEach(values.Length, pixel =>
        {
            if (marker.Equals(old[PixelAt(original.Grid, Back(target.VectorOf(pixel)))]))
            {
                values[pixel] = marker;
            }
        });
        ForEach(old.Length, pixel =>
        {
            if (marker.Equals(old[pixel]))
            {
                SkyVector center = original.Grid.VectorOf(pixel);
                values[PixelAt(target, rotation?.Apply(center) ?? center)] = marker;
            }
        });
    }

    // These are unit vectors. The grid's own methods take any length, which costs as much as the rest of the work.
    private static long PixelAt(HealpixGrid grid, SkyVector point) =>
        grid.IndexOf(FacePixel.Containing(grid.Nside, point.Z, SineOf(point), Math.Atan2(point.Y, point.X)));

    private static void Around(int nside, SkyVector point, Span<(long Pixel, double Weight)> terms)
    {
        double phi = Math.Atan2(point.Y, point.X);
        new BilinearStencil(nside, Math.Atan2(SineOf(point), point.Z)).At(phi < 0 ? phi + Math.Tau : phi, terms);
    }

    private static double SineOf(SkyVector point) => Math.Sqrt(point.X * point.X + point.Y * point.Y);

    // No pixel's centre is at a pole.
    private static (SkyVector South, SkyVector East) AxesAt(SkyVector center)
    {
        (double x, double y, double z) = center;
        double sin = SineOf(center);
        return (new(z * x / sin, z * y / sin, -sin), new(-y / sin, x / sin, 0));
    }

    private SkyVector Back(SkyVector vector) => _inverse?.Apply(vector) ?? vector;

    private HealpixMap Label(HealpixMap original, double[] values) =>
        new(target, values, original.Unit, rotation?.FrameAfter(original.Frame) ?? original.Frame);

    private HealpixMap Tabulate(HealpixMap original, Func<SkyVector, double> valueAt)
    {
        double[] values = HealpixMap.Allocate(target.Nside);
        ForEach(values.Length, pixel => values[pixel] = valueAt(Back(target.VectorOf(pixel))));
        return Label(original, values);
    }

    private void ForEach(int count, Action<int> body) => ParallelLoop.ForEach(count, body, cancellation);
}
