namespace Hgmca.Plotting;

/// <summary>Finds the Galaxy on a map. One that states no frame is taken to be Galactic.</summary>
internal static class GalacticPoints
{
    public static SkyDirection In(CoordinateFrame frame, SkyDirection galactic) =>
        frame is CoordinateFrame.Unknown or CoordinateFrame.Galactic
            ? galactic
            : SkyRotation.Between(CoordinateFrame.Galactic, frame).Apply(galactic);
}
