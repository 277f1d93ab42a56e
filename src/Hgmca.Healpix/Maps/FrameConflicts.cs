namespace Hgmca.Healpix;

/// <summary>Decides whether data in two coordinate frames may be used together.</summary>
internal static class FrameConflicts
{
    /// <summary>Whether both frames are stated and differ. Many real files state none, and that is no conflict.</summary>
    public static bool ConflictsWith(this CoordinateFrame frame, CoordinateFrame other) =>
        frame != other && frame != CoordinateFrame.Unknown && other != CoordinateFrame.Unknown;
}
