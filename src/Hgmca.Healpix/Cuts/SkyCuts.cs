namespace Hgmca.Healpix;

/// <summary>
/// Makes masks, which are 1 where the sky is kept and 0 where it is cut. <see cref="Apodization.Apodize"/> tapers them.
/// </summary>
public static class SkyCuts
{
    /// <summary>Cuts the pixels whose centres are nearer to an equator than a latitude.</summary>
    /// <param name="grid">The mask's grid.</param>
    /// <param name="frame">The mask's frame.</param>
    /// <param name="latitude">From 0 to 90°.</param>
    /// <param name="equator">The frame in which the latitude is measured.</param>
    /// <exception cref="InvalidInputException">The mask does not fit in memory.</exception>
    public static HealpixMap Latitude(
        HealpixGrid grid, CoordinateFrame frame, Angle latitude, CoordinateFrame equator = CoordinateFrame.Galactic)
    {
        // A ring may lie exactly at the latitude, as one does at 30°, and rounding must not split it.
        double min = Math.Sin(Guard.InRange(latitude.Radians, 0, Math.PI / 2, nameof(latitude))) - 1e-14;
        SkyVector pole = SkyRotation.Between(equator, frame).Apply(new SkyVector(0, 0, 1));
        RequireRoom(grid, maps: 1);
        return HealpixMap.Tabulate(grid, null, frame, pixel => Math.Abs(grid.VectorOf(pixel).Dot(pole)) >= min ? 1 : 0);
    }

    /// <summary>Keeps the pixels in which a map is lowest. Smooth a noisy map first.</summary>
    /// <param name="map">The map, whose grid and frame the mask takes. Its missing pixels are cut.</param>
    /// <param name="share">The fraction of the whole sky to keep, from 0 to 1. Equal values are kept or cut together.</param>
    /// <exception cref="InvalidInputException">The work does not fit in memory.</exception>
    public static HealpixMap Faintest(HealpixMap map, double share)
    {
        int wanted = (int)Math.Round(Guard.InRange(share, 0, 1) * Guard.NotNull(map).Grid.PixelCount);
        RequireRoom(map.Grid, maps: 3);
        double[] present = Array.FindAll(map.Storage, value => !double.IsNaN(value));
        Array.Sort(present);
        double firstCut = wanted < present.Length ? present[wanted] : double.PositiveInfinity;
        return HealpixMap.Tabulate(map.Grid, null, map.Frame, pixel => map.Storage[pixel] < firstCut ? 1 : 0);
    }

    /// <summary>Cuts the pixel that holds each source, and those whose centres are within a radius of it.</summary>
    /// <param name="grid">The mask's grid.</param>
    /// <param name="frame">The mask's frame, to which the sources are brought.</param>
    /// <param name="sources">The sources.</param>
    /// <param name="radii">One radius for all the sources, or one for each; zero or more.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The sources state no frame, or the mask does not fit in memory.</exception>
    public static HealpixMap Discs(
        HealpixGrid grid,
        CoordinateFrame frame,
        SourceCatalog sources,
        IReadOnlyList<Angle> radii,
        CancellationToken cancellation = default)
    {
        IReadOnlyList<SkyDirection> centers = Guard.NotNull(sources).ToFrame(frame).Positions;
        if ((Guard.NotNull(radii).Count != 1 && radii.Count != centers.Count) || radii.Any(radius => radius.Radians < 0))
        {
            throw new ArgumentException($"Give one radius, or {centers.Count}, and none below zero.", nameof(radii));
        }

        RequireRoom(grid, maps: 2);
        var rings = new HealpixGrid(grid.Nside);
        double[] values = HealpixMap.Allocate(grid.Nside);
        Array.Fill(values, 1);
        ParallelLoop.For(centers.Count, Cut, cancellation);
        return new HealpixMap(rings, values, null, frame).Reorder(grid.Ordering);

        void Cut(int source)
        {
            values[rings.PixelAt(centers[source])] = 0;
            foreach (long pixel in DiscQuery.RingPixels(grid.Nside, centers[source], radii[source % radii.Count].Radians))
            {
                values[pixel] = 0;
            }
        }
    }

    /// <summary>Cuts whatever any of some masks cuts: it is their product, on the grid of the first.</summary>
    /// <param name="masks">Masks of one nside, in which missing pixels count as cut. Those that state a frame share it.</param>
    /// <exception cref="InvalidInputException">They differ in nside or frame.</exception>
    public static HealpixMap Union(params IReadOnlyList<HealpixMap> masks)
    {
        HealpixGrid grid = Guard.NotNull(Guard.NotEmpty(masks)[0], nameof(masks)).Grid;
        CoordinateFrame frame = masks.Max(mask => Guard.NotNull(mask, nameof(masks)).Frame);
        if (masks.Any(mask => mask.Nside != grid.Nside || mask.Frame.ConflictsWith(frame)))
        {
            throw new InvalidInputException(
                "Masks must share their nside and frame to be joined, but these have "
                + $"{string.Join(" and ", masks.Select(mask => $"[{mask.Nside}, {mask.Frame}]").Distinct())}. "
                + "Convert them first.");
        }

        RequireRoom(grid, maps: masks.Count + 1);
        double[][] factors = [.. masks.Select(mask => mask.Reorder(grid.Ordering).Storage)];
        return HealpixMap.Tabulate(grid, null, frame, pixel =>
        {
            double product = 1;
            foreach (double[] factor in factors)
            {
                product *= factor[pixel] > 0 ? factor[pixel] : 0;
            }

            return product;
        });
    }

    /// <summary>Also cuts each pixel whose centre is nearer than a distance to that of a cut pixel.</summary>
    /// <param name="mask">A map that is above zero where the sky is kept. Missing pixels count as cut.</param>
    /// <param name="distance">From 0 to 90°.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The work does not fit in memory.</exception>
    public static HealpixMap Grow(HealpixMap mask, Angle distance, CancellationToken cancellation = default)
    {
        double reach = 2 * Math.Sin(Guard.InRange(distance.Radians, 0, Math.PI / 2, nameof(distance)) / 2);
        RequireRoom(Guard.NotNull(mask).Grid, maps: 3);
        double[] chords = Apodization.ChordsToMasked(mask, reach, cancellation);
        return mask.WithStorage(
            ParallelLoop.Fill(chords, pixel => mask.Storage[pixel] > 0 && chords[pixel] >= reach ? mask.Storage[pixel] : 0));
    }

    private static void RequireRoom(HealpixGrid grid, int maps) => MemoryBudget.Require(
        maps * MemoryBudget.MapBytes(Guard.InRange(Guard.NotNull(grid).Nside, 1, HealpixMap.MaxNside, nameof(grid))),
        $"A mask of nside {grid.Nside}",
        "Lower its nside");
}
