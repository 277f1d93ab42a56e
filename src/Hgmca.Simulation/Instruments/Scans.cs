namespace Hgmca.Simulation;

/// <summary>Simple patterns of observation, as RING maps in Galactic coordinates.</summary>
public static class Scans
{
    // The hits stop rising at about this sine of the distance from a pole, as they do for a spin axis that precesses.
    private const double Precession = 0.13;

    // A map-maker drops the pixels with less than this fraction of the most hits, whose noise would grow without bound.
    private const double Shallowest = 0.02;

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

    /// <summary>
    /// <see cref="InstrumentChannel.Hits"/> for a band of declination. They rise as sin² from each edge to 1, and are 0 where
    /// that is below 0.02. A pole is no edge.
    /// </summary>
    /// <param name="nside">The resolution.</param>
    /// <param name="south">The southern edge, from −90°.</param>
    /// <param name="north">The northern edge, above that and up to 90°.</param>
    /// <param name="taper">The width of the rise, up to 90°; zero for sharp edges.</param>
    public static HealpixMap Declinations(int nside, Angle south, Angle north, Angle taper)
    {
        double lowest = Guard.InRange(south.Degrees, -90, 90, nameof(south));
        double highest = Guard.InRange(north.Degrees, lowest, 90, nameof(north));
        double width = Guard.InRange(taper.Degrees, 0, 90, nameof(taper));
        return Equatorial(nside, (_, declination) =>
            (lowest == -90 ? 1 : Rise((declination - lowest) / width))
            * (highest == 90 ? 1 : Rise((highest - declination) / width)));
    }

    /// <summary>
    /// <see cref="InstrumentChannel.Hits"/> like those of the Simons Observatory's large telescope: declinations from −60° to
    /// 20°, with a taper of 10°.
    /// </summary>
    public static HealpixMap SoLat(int nside) =>
        Declinations(nside, Angle.FromDegrees(-60), Angle.FromDegrees(20), Angle.FromDegrees(10));

    /// <summary>
    /// <see cref="InstrumentChannel.Hits"/> like those of its small telescopes: a deep field at right ascension 15° and
    /// declination −45°, and one with 0.6 of its hits at 180° and 0°. Their effective fraction of the sky, ⟨h⟩²/⟨h²⟩, is 10 %.
    /// </summary>
    public static HealpixMap SoSat(int nside) => Equatorial(nside, (ascension, declination) =>
        Rise(1 - double.Hypot(Math.IEEERemainder(ascension - 15, 360) / 85, (declination + 45) / 30))
        + 0.6 * Rise(1 - double.Hypot(Math.IEEERemainder(ascension - 180, 360) / 42, declination / 22)));

    private static double Rise(double x) => x > 0 ? Math.Pow(double.SinPi(Math.Min(x, 1) / 2), 2) : 0;

    /// <summary>A Galactic map of hits that are given by right ascension and declination in degrees.</summary>
    private static HealpixMap Equatorial(int nside, Func<double, double, double> hitsAt)
    {
        (HealpixGrid grid, var rotation) =
            (GridOf(nside), SkyRotation.Between(CoordinateFrame.Galactic, CoordinateFrame.Equatorial));
        return GalacticMaps.Tabulate(nside, pixel =>
        {
            SkyDirection point = rotation.Apply(grid.VectorOf(pixel)).ToDirection();
            return hitsAt(point.Longitude.Degrees, point.Latitude.Degrees) is >= Shallowest and var hits ? hits : 0;
        });
    }

    private static HealpixGrid GridOf(int nside)
    {
        MemoryBudget.Require(
            MemoryBudget.MapBytes(Guard.InRange(nside, 1, HealpixMap.MaxNside)), $"A map of nside {nside}", "Lower the nside");
        return new(nside);
    }
}
