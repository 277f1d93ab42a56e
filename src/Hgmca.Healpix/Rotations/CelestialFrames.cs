namespace Hgmca.Healpix;

/// <summary>How the frames lie against each other.</summary>
internal static class CelestialFrames
{
    private static readonly SkyVector s_x = new(1, 0, 0), s_y = new(0, 1, 0), s_z = new(0, 0, 1);

    // The IAU's Galactic pole of 1958 carried to FK5 at J2000, and the Galactic longitude of the celestial pole.
    private static readonly SkyRotation s_galactic = SkyRotation.FromEulerAngles(
        Angle.FromDegrees(180 - 122.9319185680026),
        Angle.FromDegrees(90 - 27.12825118085622),
        Angle.FromDegrees(192.8594812065348));

    // To the ICRS by the IAU 2006 angles ψ, φ and γ of Fukushima and Williams at J2000, then to FK5 by its frame bias.
    private static readonly SkyRotation s_ecliptic = Turn(s_z, 0.041775).Then(Turn(s_x, 84381.412819)).Then(Turn(s_z, -0.052928))
        .Then(Turn(s_z, 0.0229)).Then(Turn(s_y, -0.0091)).Then(Turn(s_x, -0.0199));

    public static SkyRotation ToEquatorial(CoordinateFrame frame, string name) => frame switch
    {
        CoordinateFrame.Galactic => s_galactic,
        CoordinateFrame.Ecliptic => s_ecliptic,
        CoordinateFrame.Equatorial => Turn(s_z, 0),
        _ => throw NotKnown(frame, name),
    };

    /// <summary>The rotation that brings data to a frame, or null if they are in it.</summary>
    /// <param name="current">The data's frame.</param>
    /// <param name="frame">The wanted frame.</param>
    /// <param name="name">Names the data in a message.</param>
    /// <exception cref="InvalidInputException">The data state no frame.</exception>
    public static SkyRotation? Change(CoordinateFrame current, CoordinateFrame frame, string name) =>
        current == Guard.Defined(frame) ? null
        : frame == CoordinateFrame.Unknown ? throw NotKnown(frame, nameof(frame))
        : current != CoordinateFrame.Unknown ? SkyRotation.Between(current, frame)
        : throw new InvalidInputException(
            $"{name}: no frame is stated, so there is no rotation to {frame}. State it with COORDSYS in the header, with "
            + "`HealpixMap.WithFrame`.");

    private static ArgumentOutOfRangeException NotKnown(CoordinateFrame frame, string name) =>
        Guard.OutOfRange(name, frame, $"Galactic, Ecliptic or Equatorial");

    private static SkyRotation Turn(SkyVector axis, double arcseconds) =>
        SkyRotation.About(axis, Angle.FromArcminutes(arcseconds / 60));
}
