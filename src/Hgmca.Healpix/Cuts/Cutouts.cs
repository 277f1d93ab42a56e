namespace Hgmca.Healpix;

/// <summary>
/// Squares of a map as numbers, on the plane that touches the sky at their middle. They are indexed [row, column] as in healpy's
/// gnomview: rows run from south to north, and columns from east to west. Q and U are not turned to the square's axes.
/// </summary>
public static class Cutouts
{
    private const int MaxSide = 16384;

    /// <summary>The square around a point (healpy's gnomview with return_projected_map).</summary>
    /// <param name="map">The map.</param>
    /// <param name="center">The middle of the square, in the map's frame.</param>
    /// <param name="cellSize">The width of a cell in the middle; above zero.</param>
    /// <param name="side">The number of rows and of columns, from 1 to 16384.</param>
    /// <param name="interpolate">Whether to interpolate, or else take the pixel that holds each cell's centre.</param>
    /// <returns>Values in the map's unit, NaN where that pixel is missing.</returns>
    /// <exception cref="InvalidInputException">The square does not fit in memory.</exception>
    public static double[,] CutOut(
        this HealpixMap map, SkyDirection center, Angle cellSize, int side, bool interpolate = false) =>
        Average(Guard.NotNull(map), [center], [1], cellSize, side, interpolate, default).Mean;

    /// <summary>The mean of the squares around a catalogue's sources. Each cell leaves out its missing values.</summary>
    /// <param name="map">The map. Use <see cref="HealpixMap.Mask"/> to leave out a part of the sky.</param>
    /// <param name="sources">The sources, which are brought to the map's frame.</param>
    /// <param name="cellSize">The width of a cell in the middle; above zero.</param>
    /// <param name="side">The number of rows and of columns, from 1 to 16384.</param>
    /// <param name="interpolate">Whether to interpolate, or else take the pixel that holds each cell's centre.</param>
    /// <param name="weights">One for each source, finite and zero or more. By default they are equal.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The mean in the map's unit, and the sources of some weight in each cell. With none, the mean is NaN.</returns>
    /// <exception cref="InvalidInputException">Only one of the two states a frame, or memory is short.</exception>
    public static (double[,] Mean, int[,] Counts) Stack(
        this HealpixMap map,
        SourceCatalog sources,
        Angle cellSize,
        int side,
        bool interpolate = false,
        IReadOnlyList<double>? weights = null,
        CancellationToken cancellation = default)
    {
        IReadOnlyList<SkyDirection> centers = Guard.NotNull(sources).PositionsOn(Guard.NotNull(map));
        weights ??= [.. centers.Select(_ => 1.0)];
        return weights.Count == centers.Count && weights.All(weight => weight >= 0 && double.IsFinite(weight))
            ? Average(map, centers, [.. weights], cellSize, side, interpolate, cancellation)
            : throw new ArgumentException($"Give {centers.Count} weights, all finite and none below zero.", nameof(weights));
    }

    /// <summary>The sources' positions in a map's frame.</summary>
    /// <exception cref="InvalidInputException">Only one of the two states a frame.</exception>
    internal static IReadOnlyList<SkyDirection> PositionsOn(this SourceCatalog sources, HealpixMap map) =>
        map.Frame == CoordinateFrame.Unknown && sources.Frame != CoordinateFrame.Unknown
            ? throw new InvalidInputException(
                $"{map.Origin ?? "The map"}: it states no frame, so {sources.Frame} positions cannot be placed on it. State it "
                + "with COORDSYS in the header, or with `HealpixMap.WithFrame`.")
            : sources.ToFrame(map.Frame).Positions;

    private static (double[,] Mean, int[,] Counts) Average(
        HealpixMap map,
        IReadOnlyList<SkyDirection> centers,
        double[] weights,
        Angle cellSize,
        int side,
        bool interpolate,
        CancellationToken cancellation)
    {
        double step = cellSize.Radians > 0 ? cellSize.Radians : throw Guard.OutOfRange(nameof(cellSize), cellSize, $"above zero");
        double middle = (Guard.InRange(side, 1, MaxSide) - 1) / 2.0;
        MemoryBudget.Require((double)side * side * (sizeof(double) + sizeof(int)), $"A square of {side} cells", "Take fewer");
        LocalAxes[] axes = [.. centers.Select(center => new LocalAxes(center))];
        (double[,] mean, int[,] counts) = (new double[side, side], new int[side, side]);
        ParallelLoop.For(side, AverageRow, cancellation);
        return (mean, counts);

        void AverageRow(int row)
        {
            (double[] sums, double[] totals) = (new double[side], new double[side]);
            foreach (int source in Enumerable.Range(0, axes.Length).Where(source => weights[source] > 0))
            {
                cancellation.ThrowIfCancellationRequested();
                for (int column = 0; column < side; column++)
                {
                    SkyVector point = axes[source].ToSky(1, (middle - column) * step, (row - middle) * step);
                    if (map[map.Grid.PixelAt(point)] is not double.NaN and double nearest)
                    {
                        sums[column] += weights[source] * (interpolate ? map.Interpolate(point.ToDirection()) : nearest);
                        totals[column] += weights[source];
                        counts[row, column]++;
                    }
                }
            }

            for (int column = 0; column < side; column++)
            {
                mean[row, column] = sums[column] / totals[column];
            }
        }
    }
}
