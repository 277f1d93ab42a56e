using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// Fills holes of any size with a surface close to the solution of Laplace's equation. A map of half the resolution is
/// filled first and interpolated, so only a strip along the rims is left to relax.
/// </summary>
internal static class SmoothFill
{
    // A wider strip and more passes come closer to Laplace's solution at the rims. The time grows as their product.
    private const int StripPixels = 4;
    private const int Relaxations = 24;

    /// <param name="map">A RING map with some pixel present.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HealpixMap Fill(HealpixMap map, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (map.MissingCount == 0 || map.Nside == 1)
        {
            return map.MissingCount == 0 ? map : map.FillMissing(map.Mean());
        }

        HealpixMap coarse = Fill(Halve(map), cancellation);
        double[] values = [.. map.Values];
        ParallelLoop.For(4 * map.Nside - 1, index => Interpolate(coarse, Ring.At(map.Nside, index + 1), values), cancellation);
        Relax(values, PixelSet.MissingFrom(map), cancellation);
        return map.WithStorage(values);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Interpolate(HealpixMap coarse, Ring ring, double[] values)
    {
        var stencil = new BilinearStencil(coarse.Nside, ring.Theta);
        Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
        Span<double> row = values.AsSpan((int)ring.FirstPixel, (int)ring.Length);
        for (int offset = 0; offset < row.Length; offset++)
        {
            if (double.IsNaN(row[offset]))
            {
                stencil.At(ring.PhiAt(offset), terms);
                row[offset] = 0;
                foreach ((long pixel, double weight) in terms)
                {
                    row[offset] += weight * coarse.Storage[pixel];
                }
            }
        }
    }

    private static HealpixMap Halve(HealpixMap map)
    {
        if (map.Nside % 2 == 0)
        {
            return map.Resample(map.Nside / 2);
        }

        var grid = new HealpixGrid(map.Nside / 2);
        (double[] sums, int[] counts) = (new double[grid.PixelCount], new int[grid.PixelCount]);
        foreach (int pixel in PixelSet.MissingFrom(map).Complement().Pixels)
        {
            long parent = grid.PixelAt(map.Grid.VectorOf(pixel));
            sums[parent] += map.Storage[pixel];
            counts[parent]++;
        }

        return HealpixMap.Tabulate(grid, map.Unit, map.Frame, pixel => sums[pixel] / counts[pixel]);
    }

    // Jacobi's iteration, which gives the same bits in any order. A pixel stands in for a neighbour that does not exist.
    private static void Relax(double[] values, PixelSet holes, CancellationToken cancellation)
    {
        HealpixGrid grid = holes.Grid;
        PixelSet reached = holes.Complement().Grow(Angle.FromRadians(StripPixels * grid.PixelSize.Radians));
        int[] strip = [.. holes.Intersect(reached).Pixels];
        int[] neighbors = [.. strip.SelectMany(pixel => grid.NeighborsOf(pixel).Select(other => other < 0 ? pixel : (int)other))];
        double[] means = new double[strip.Length];
        for (int pass = 0; pass < Relaxations; pass++)
        {
            cancellation.ThrowIfCancellationRequested();
            ParallelLoop.Fill(means, MeanAround);
            for (int i = 0; i < strip.Length; i++)
            {
                values[strip[i]] = means[i];
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        double MeanAround(int i)
        {
            double sum = 0;
            foreach (int neighbor in neighbors.AsSpan(8 * i, 8))
            {
                sum += values[neighbor];
            }

            return sum / 8;
        }
    }
}
