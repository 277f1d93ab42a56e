namespace Hgmca.Simulation;

/// <summary>Simple patterns of observation, as RING maps in Galactic coordinates.</summary>
public static class Scans
{
    // The hits stop rising at about this sine of the distance from a pole, as they do for a spin axis that precesses.
    private const double Precession = 0.13;

    private static readonly SkyVector s_eclipticPole = SkyDirection.FromDegrees(96.384, 29.811).ToVector();

    /// <summary>
    /// <see cref="SimulationOptions.Hits"/> for a satellite whose scans cross at the ecliptic poles. The poles have about eight
    /// times the hits of the ecliptic.
    /// </summary>
    public static HealpixMap Ecliptic(int nside)
    {
        HealpixGrid grid = GridOf(nside);
        return GalacticMaps.Tabulate(
            nside, pixel => 1 / Math.Sqrt(1 + Precession * Precession - Math.Pow(s_eclipticPole.Dot(grid.VectorOf(pixel)), 2)));
    }

    /// <summary>A <see cref="SimulationOptions.Footprint"/> with 1 within a radius of a point, and 0 elsewhere.</summary>
    /// <param name="nside">The resolution.</param>
    /// <param name="center">The point, in Galactic coordinates.</param>
    /// <param name="radius">The radius, up to 180°.</param>
    public static HealpixMap Cap(int nside, SkyDirection center, Angle radius)
    {
        (HealpixGrid grid, SkyVector axis) = (GridOf(nside), center.ToVector());
        double cosine = Math.Cos(Guard.InRange(radius.Radians, 0, Math.PI, nameof(radius)));
        return GalacticMaps.Tabulate(nside, pixel => axis.Dot(grid.VectorOf(pixel)) >= cosine ? 1 : 0);
    }

    private static HealpixGrid GridOf(int nside)
    {
        MemoryBudget.Require(
            MemoryBudget.MapBytes(Guard.InRange(nside, 1, HealpixMap.MaxNside)), $"A map of nside {nside}", "Lower the nside");
        return new(nside);
    }
}
