namespace Hgmca.Healpix;

/// <summary>Softens the edges of masks, so that they spread less power from one multipole to another.</summary>
public static class Apodization
{
    // NaMaster's discs take in the pixels that they might touch, which adds 1.2 pixels to their radius on average.
    private const double GrowthInSigmas = 2.5, GrowthInPixels = 1.2;

    /// <summary>
    /// Multiplies a mask by (1 − cos πx)/2, where x runs from 0 at the nearest masked pixel to 1 at a distance from it.
    /// </summary>
    /// <param name="mask">A map that is above zero where the sky is kept. Missing pixels count as masked.</param>
    /// <param name="width">The distance, from 0 to 90°.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A map on the same grid, with zero in every masked pixel.</returns>
    public static HealpixMap Apodize(this HealpixMap mask, Angle width, CancellationToken cancellation = default) =>
        mask.Taper(width, TaperShape.C2, cancellation);

    /// <summary>Multiplies a mask by a taper of any shape (NaMaster's mask_apodization).</summary>
    /// <param name="mask">A map that is above zero where the sky is kept. Missing pixels count as masked.</param>
    /// <param name="width">The taper's scale, from 0 to 90°.</param>
    /// <param name="shape">Its shape. <see cref="TaperShape.C2"/> is that of <see cref="Apodize"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A map on the same grid, with zero in every masked pixel.</returns>
    public static HealpixMap Taper(this HealpixMap mask, Angle width, TaperShape shape, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(mask);
        double reach = ChordOf(Guard.InRange(width.Radians, 0, Math.PI / 2, nameof(width)));
        if (Guard.Defined(shape) == TaperShape.Smooth && reach > 0)
        {
            return Blur(mask, width.Radians, cancellation);
        }

        double[] chords = ChordsToMasked(mask, reach, cancellation);
        return mask.WithStorage(ParallelLoop.Fill(chords, pixel =>
            !(mask.Storage[pixel] > 0) ? 0
            : chords[pixel] < reach ? mask.Storage[pixel] * Rise(chords[pixel] / reach)
            : mask.Storage[pixel]));

        double Rise(double x) => shape == TaperShape.C1 ? x - double.SinPi(2 * x) / Math.Tau : (1 - double.CosPi(x)) / 2;
    }

    /// <summary>
    /// The distance from each pixel's centre to that of the nearest masked pixel (healpy's dist2holes). A few distances are too
    /// long, by a small fraction of a pixel.
    /// </summary>
    /// <param name="mask">A map that is above zero where the sky is kept. Missing pixels count as masked.</param>
    /// <param name="maxDistance">The value of all pixels that are farther, from 0 to 180°; by default 180°.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A map on the same grid, in radians.</returns>
    public static HealpixMap DistanceToHoles(
        this HealpixMap mask, Angle? maxDistance = null, CancellationToken cancellation = default)
    {
        double limit = Guard.InRange(maxDistance?.Radians ?? Math.PI, 0, Math.PI, nameof(maxDistance)), reach = ChordOf(limit);
        double[] chords = ChordsToMasked(Guard.NotNull(mask), reach, cancellation);
        double[] distances = ParallelLoop.Fill(chords, pixel => chords[pixel] < reach ? 2 * Math.Asin(chords[pixel] / 2) : limit);
        return new(mask.Grid, distances, "rad", mask.Frame);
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
        while (front.TryDequeue(out (long Pixel, SkyVector Source) next, out double distance))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (long pixel in distance > chords[next.Pixel] ? [] : grid.NeighborsOf(next.Pixel))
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

    private static double ChordOf(double radians) => 2 * Math.Sin(radians / 2);

    // The band limit and the iterations are NaMaster's. What rings beyond 0 or 1 is clipped, since a weight is never negative.
    private static HealpixMap Blur(HealpixMap mask, double sigma, CancellationToken cancellation)
    {
        double reach = ChordOf(Math.Min(Math.PI, GrowthInSigmas * sigma + GrowthInPixels * mask.Grid.PixelSize.Radians));
        double[] chords = ChordsToMasked(mask, reach, cancellation);
        HealpixMap grown = mask.WithStorage(ParallelLoop.Fill(chords, pixel => chords[pixel] < reach ? 0 : 1));
        var beam = Beam.Gaussian(Angle.FromRadians(sigma * Math.Sqrt(8 * Math.Log(2))));
        double[] smooth = grown.Smooth(beam, 3 * mask.Nside - 1, AnalysisOptions.Healpy(), cancellation).Storage;
        return mask.WithStorage(ParallelLoop.Fill(smooth, pixel =>
            mask.Storage[pixel] > 0 ? mask.Storage[pixel] * Math.Clamp(smooth[pixel], 0, 1) : 0));
    }
}
