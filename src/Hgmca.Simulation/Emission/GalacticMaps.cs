namespace Hgmca.Simulation;

/// <summary>Makes whole-sky RING maps in Galactic coordinates.</summary>
internal static class GalacticMaps
{
    /// <summary>A map that takes the values over, with no copy.</summary>
    public static HealpixMap Of(int nside, double[] values) => new(new(nside), values, null, CoordinateFrame.Galactic);

    public static HealpixMap Tabulate(int nside, Func<int, double> valueOf) =>
        HealpixMap.Tabulate(new(nside), unit: null, CoordinateFrame.Galactic, valueOf);

    /// <summary>Shares out the rings to the threads, each with its |b| in degrees.</summary>
    public static void ForEachRing(int nside, Action<Ring, double> body) => ParallelLoop.For(4 * nside - 1, index =>
    {
        var ring = Ring.At(nside, index + 1);
        body(ring, Math.Abs(double.RadiansToDegrees(Math.PI / 2 - ring.Theta)));
    });

    /// <summary>A user's map at an nside. A coarser one is interpolated, since the steps of its pixels would ring.</summary>
    /// <param name="map">The map.</param>
    /// <param name="role">What messages call it if it has no file.</param>
    /// <param name="nside">The nside.</param>
    /// <exception cref="InvalidInputException">It has holes, or another frame.</exception>
    public static HealpixMap Adopt(HealpixMap map, string role, int nside)
    {
        if (map.MissingCount > 0 || map.Frame.ConflictsWith(CoordinateFrame.Galactic))
        {
            throw new InvalidInputException($"{map.Origin ?? role}: " + (map.MissingCount > 0
                ? $"it has {map.MissingCount} missing pixels. Fill them."
                : $"its frame is {map.Frame}. Rotate it (`HealpixMap.ToFrame`)."));
        }

        var grid = new HealpixGrid(nside);
        HealpixMap adopted = map.Nside < nside ? MapResampling.Interpolate(map, grid) : map.OnGrid(grid);
        return adopted.WithFrame(CoordinateFrame.Galactic);
    }

    /// <summary>The µK_CMB in one of a map's unit, at a frequency.</summary>
    /// <exception cref="InvalidInputException">The unit is unknown.</exception>
    public static double MicrokelvinPer(string? unit, string name, Frequency frequency) =>
        TemperatureUnits.MicrokelvinPer(unit, frequency)
        ?? throw new InvalidInputException(
            $"{name}: its unit '{unit}' is not a brightness. Use uK_RJ, K_CMB, MJy/sr or the like.");
}
