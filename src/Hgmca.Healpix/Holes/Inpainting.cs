namespace Hgmca.Healpix;

/// <summary>Fills missing pixels from those around them, so that a transform meets no step and does not ring.</summary>
public static class Inpainting
{
    // Single pixels, pairs, lines and blocks of four have this many neighbours present.
    private const int NeighborsOfNarrowHole = 5;

    /// <summary>
    /// The map with every missing pixel filled. Holes of a few pixels are interpolated to high order, and wider ones get a
    /// smooth surface that joins their rims. For given holes the result is linear in the values.
    /// </summary>
    /// <param name="map">The map.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A map with the same grid, in which the present pixels are unchanged.</returns>
    /// <exception cref="InvalidInputException">No pixel is present.</exception>
    public static HealpixMap Inpaint(this HealpixMap map, CancellationToken cancellation = default)
    {
        if (Guard.NotNull(map).MissingCount == 0)
        {
            return map;
        }

        if (map.MissingCount == map.Grid.PixelCount)
        {
            throw new InvalidInputException($"{map.Origin ?? "The map"}: all its pixels are missing. Check the file.");
        }

        HealpixMap rings = map.Reorder(PixelOrdering.Ring);
        var holes = PixelSet.MissingFrom(rings);
        int[] narrow = Array.FindAll(holes.Rim, pixel => IsNarrow(holes, pixel));
        double[] values = [.. rings.Values];
        ParallelLoop.For(narrow.Length, i => values[narrow[i]] = Kriging.Predict(rings, narrow[i]), cancellation);
        return SmoothFill.Fill(rings.WithStorage(values), cancellation).Reorder(map.Ordering);
    }

    /// <summary>Whether the pixels around a missing one determine it well.</summary>
    internal static bool IsNarrow(PixelSet holes, int pixel) => holes.NeighborsOutside(pixel) >= NeighborsOfNarrowHole;
}
