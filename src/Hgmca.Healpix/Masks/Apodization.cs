namespace Hgmca.Healpix;

/// <summary>Softens the edges of masks, so that they spread less power from one multipole to another.</summary>
public static class Apodization
{
    /// <summary>
    /// Multiplies a mask by (1 − cos πx)/2, where x runs from 0 at the nearest masked pixel to 1 at a distance from it.
    /// </summary>
    /// <param name="mask">A map that is above zero where the sky is kept. Missing pixels count as masked.</param>
    /// <param name="width">The distance, from 0 to 90°.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A map on the same grid, with zero in every masked pixel.</returns>
    public static HealpixMap Apodize(this HealpixMap mask, Angle width, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(mask);
        double reach = 2 * Math.Sin(Guard.InRange(width.Radians, 0, Math.PI / 2, nameof(width)) / 2);
        double[] chords = ChordsToMasked(mask, reach, cancellation);
        return mask.WithStorage(ParallelLoop.Fill(chords, pixel =>
            !(mask.Storage[pixel] > 0) ? 0
            : chords[pixel] < reach ? mask.Storage[pixel] * (1 - double.CosPi(chords[pixel] / reach)) / 2
            : mask.Storage[pixel]));
    }

    // Each pixel hands its nearest masked pixel on to its neighbours, the nearest first. Chords end at the reach.
    internal static double[] ChordsToMasked(HealpixMap mask, double reach, CancellationToken cancellation)
    {
        (HealpixGrid grid, double[] values) = (mask.Grid, mask.Storage);
        double[] chords = ParallelLoop.Fill(HealpixMap.Allocate(grid.Nside), pixel => values[pixel] > 0 ? reach : 0);
        HealpixMap rings = mask.Reorder(PixelOrdering.Ring);
        IEnumerable<long> rim =
            PixelSet.CutBy(rings).Rim.Select(pixel => grid == rings.Grid ? pixel : grid.PixelAt(rings.Grid.VectorOf(pixel)));
        var front = new PriorityQueue<(long Pixel, SkyVector Source), double>(
            rim.Order().Select(pixel => ((pixel, grid.VectorOf(pixel)), 0.0)));
        while (front.TryDequeue(out (long Pixel, SkyVector Source) next, out double own))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (long pixel in own > chords[next.Pixel] ? [] : grid.NeighborsOf(next.Pixel))
            {
                if (pixel >= 0 && Math.Sqrt(Math.Max(0, 2 - 2 * grid.VectorOf(pixel).Dot(next.Source))) is var chord
                    && chord < chords[pixel])
                {
                    chords[pixel] = chord;
                    front.Enqueue((pixel, next.Source), chord);
                }
            }
        }

        return chords;
    }
}
