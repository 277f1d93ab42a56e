namespace Hgmca.Core;

/// <summary>The coordinate frames of a sky's maps, and their rotation into one.</summary>
/// <param name="maps">What the maps state.</param>
/// <param name="target">The frame that was asked for; with none, nothing is rotated.</param>
internal sealed class ChannelFrames(IReadOnlyList<MapLabel> maps, CoordinateFrame target)
{
    // A map that states no frame is taken to share that of the others. If they have several, it is left as it is.
    private readonly CoordinateFrame _unstated =
        maps.Select(map => map.Frame).Distinct().Except([CoordinateFrame.Unknown]).ToArray() is [var only] ? only : target;

    /// <summary>A warning of maps that state no frame, unless the others show that nothing needs rotating.</summary>
    public IEnumerable<Note> Notes
    {
        get
        {
            MapLabel[] unstated = [.. maps.Where(map => map.Frame == CoordinateFrame.Unknown)];
            bool isUncertain = unstated.Length == maps.Count || Enumerable.Range(0, maps.Count).Any(IsRotated);
            if (target != CoordinateFrame.Unknown && unstated.Length > 0 && isUncertain)
            {
                yield return Note.Warning(
                    "frame-assumed", maps.ToList().IndexOf(unstated[0]),
                    $"{unstated[0].Name}{(unstated.Length > 1 ? $" and {unstated.Length - 1} more" : "")}: no frame is stated, "
                        + $"so it is taken to be {_unstated}. If it is not, state it (WithFrame, or the card COORDSYS).");
            }
        }
    }

    /// <summary>The frame of the channels that state one.</summary>
    /// <exception cref="InvalidInputException">They state several.</exception>
    public CoordinateFrame Shared(CoordinateFrame[] frames)
    {
        int framed = Math.Max(0, Array.FindIndex(frames, frame => frame != CoordinateFrame.Unknown));
        return Array.FindIndex(frames, frame => frame.ConflictsWith(frames[framed])) is int other and >= 0
            ? throw new InvalidInputException(
                $"{maps[other].Name}: its frame is {frames[other]}, but that of {maps[framed].Name} is {frames[framed]}. "
                + "Name the frame to rotate all maps into (`SkyOptions.Frame`).")
            : frames[framed];
    }

    public bool IsRotated(int channel) => SourceOf(channel).ConflictsWith(target);

    /// <summary>A channel's temperature, or its Q and U, in the frame that was asked for. A CAR map is read in it.</summary>
    public HealpixMap[] Rotate(int channel, HealpixMap[] parts, CancellationToken cancellation)
    {
        if (target == CoordinateFrame.Unknown || (IsRotated(channel) && parts[0].Frame == target))
        {
            return parts;
        }

        HealpixMap[] labelled = Array.ConvertAll(parts, part => part.WithFrame(SourceOf(channel)));
        return labelled is [{ } temperature]
            ? [temperature.ToFrame(target, cancellation: cancellation)]
            : StokesMap.Of(labelled).ToFrame(target, cancellation: cancellation).Columns;
    }

    /// <summary>The same for a map of weights or of an rms, which a harmonic rotation could make negative.</summary>
    public HealpixMap RotateWeights(int channel, HealpixMap map) =>
        target == CoordinateFrame.Unknown ? map : map.WithFrame(SourceOf(channel)).MaskToFrame(target);

    /// <summary>The frame that a channel's map was taken to have, in a sky that has ended in some frame.</summary>
    public CoordinateFrame StatedFor(int channel, CoordinateFrame skyFrame) => IsRotated(channel) ? SourceOf(channel) : skyFrame;

    private CoordinateFrame SourceOf(int channel) =>
        maps[channel].Frame == CoordinateFrame.Unknown ? _unstated : maps[channel].Frame;
}
