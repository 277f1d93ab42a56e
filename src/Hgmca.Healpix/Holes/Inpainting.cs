using System.Diagnostics.CodeAnalysis;

namespace Hgmca.Healpix;

/// <summary>Fills holes: smoothly, so that a transform meets no step, or with a Gaussian field like the rest.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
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

    /// <summary>
    /// The map with a constrained Gaussian realisation in its holes, or with the mean of all such. Draws have the spectrum of
    /// the kept sky down to 1e-7 of the map's mean power, but not past a sharp band limit. Monopole and dipole are free.
    /// </summary>
    /// <param name="map">A map that is statistically isotropic where it is kept. What it has in its holes is never read.</param>
    /// <param name="mask">
    /// Of any nside. The holes are the missing pixels, and those in any part of which the mask is not above zero.
    /// </param>
    /// <param name="options">The seed, and any spectrum.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The mask is in another frame or keeps next to nothing, a stated spectrum is impossible, memory is short, or the solve
    /// does not converge.
    /// </exception>
    public static Inpainted<HealpixMap> InpaintGaussian(
        this HealpixMap map, HealpixMap? mask = null, InpaintingOptions? options = null, CancellationToken cancellation = default)
    {
        var draw = new ConstrainedDraw([Guard.NotNull(map)], mask, options ?? new(), cancellation);
        return new(draw.Maps[0], draw);
    }

    /// <summary>The same for Q and U by their EE and BB, and with I by TE too. A hole of Q or U is one of both.</summary>
    /// <inheritdoc cref="InpaintGaussian(HealpixMap, HealpixMap?, InpaintingOptions?, CancellationToken)"
    ///     path="/param|/exception"/>
    public static Inpainted<StokesMap> InpaintGaussian(
        this StokesMap map, HealpixMap? mask = null, InpaintingOptions? options = null, CancellationToken cancellation = default)
    {
        var draw = new ConstrainedDraw(Guard.NotNull(map).Columns, mask, options ?? new(), cancellation);
        return new(StokesMap.Of(draw.Maps), draw);
    }

    /// <summary>Whether the pixels around a missing one determine it well.</summary>
    internal static bool IsNarrow(PixelSet holes, int pixel) => holes.NeighborsOutside(pixel) >= NeighborsOfNarrowHole;
}
