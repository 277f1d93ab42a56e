using static Hgmca.Core.ConsistencyTuning;

namespace Hgmca.Core;

/// <summary>Finds channels that are in another frame than they state.</summary>
internal static class FrameTrials
{
    private static readonly CoordinateFrame[] s_frames =
        [CoordinateFrame.Galactic, CoordinateFrame.Equatorial, CoordinateFrame.Ecliptic];

    /// <summary>Tries the other frames on each group that stands apart from the larger ones.</summary>
    public static List<Misreading> BetweenGroups(ObservedMaps sky, CoherenceTable table, CancellationToken cancellation)
    {
        List<Misreading> mistakes = [];
        foreach ((int index, int[] apart) in table.Groups.Index().Skip(1))
        {
            int probe = table.ByAmplitude(apart)[0].Channel;
            int[] others =
                [.. table.Groups[..index].SelectMany(group => group).Except(mistakes.SelectMany(found => found.Channels))];
            var cures =
                from trial in others is [] ? [] : Trials(sky, probe, others[0])
                let rotated = table[probe].Rotated(trial.Rotation, cancellation)
                from other in others
                let after = rotated.With(table[other])
                where after.IsClear && after.Strength > MinGain * table[probe, other].Strength
                orderby after.Strength descending
                select Wrong(
                    trial.BlamesProbe ? apart : Array.Find(table.Groups, members => members.Contains(other))!,
                    $"it shows the same sky as the other channels only in the {trial.Truth} frame"
                        + (trial.Assumed is { } frame ? $", if theirs is {frame}" : ""),
                    trial.Truth);
            mistakes.AddRange(cures.Take(1));
        }

        return mistakes;
    }

    /// <summary>Looks for the Galaxy where the stated frame of all channels puts it, and where the other frames do.</summary>
    /// <returns>Whether enough of that plane was observed to tell; and the mistake, if there is one.</returns>
    public static (bool IsTested, Misreading? Mistake) ByGalaxy(ObservedMaps sky, CoherenceTable table)
    {
        int[] main = table.Groups[0];
        CoordinateFrame stated = sky.Description.Frames.StatedFor(main[0], sky.Frame);
        if (stated == CoordinateFrame.Unknown)
        {
            return (false, null);
        }

        PhaseMap brightest = table[table.ByAmplitude(main)[^1].Channel];
        SkyRotation applied = SkyRotation.Between(stated, sky.Frame);
        (CoordinateFrame Frame, double Contrast)[] planes = Array.ConvertAll(s_frames, truth =>
            (truth, PlaneContrast(brightest, SkyRotation.Between(CoordinateFrame.Galactic, truth).Then(applied))));
        double asStated = Array.Find(planes, plane => plane.Frame == stated).Contrast;
        (CoordinateFrame best, double contrast) = planes.MaxBy(plane => plane.Contrast);
        string finding = $"its Galactic plane lies where the {best} frame puts it, and not the {stated}";
        bool isElsewhere = contrast > MinPlaneContrast * Math.Max(1, asStated);
        return (!double.IsNaN(asStated), isElsewhere ? Wrong([.. table.Channels.Where(Joins)], finding, best) : null);

        bool Joins(int channel) => main.Any(member => member == channel || table[channel, member].IsClear);
    }

    private static Misreading Wrong(int[] channels, string finding, CoordinateFrame truth) => new(
        Misreading.FrameCode, channels,
        $"{finding}. State that frame (COORDSYS = {$"{truth}".ToUpperInvariant()}, or `HealpixMap.WithFrame`), and name the one "
        + "to work in (`SkyOptions.Frame`).");

    // The median amplitude along the equator of Galactic coordinates that a rotation carries, over that of the whole map.
    private static double PlaneContrast(PhaseMap map, SkyRotation fromGalactic)
    {
        // One sample a degree. Fewer would make the median of the plane less steady.
        const int Longitudes = 360;
        IEnumerable<int> strip =
            from longitude in Enumerable.Range(0, Longitudes)
            from latitude in (double[])[-PlaneDegrees / 2, 0, PlaneDegrees / 2]
            select (int)map.Grid.PixelAt(fromGalactic.Apply(SkyDirection.FromDegrees(360.0 * longitude / Longitudes, latitude)));
        return map.MedianAmplitude(strip) / map.TypicalAmplitude;
    }

    // Either side may be the one that is wrong. Where no frame is stated, any pair of frames may be theirs.
    private static IEnumerable<Trial> Trials(ObservedMaps sky, int probe, int other) => sky.Frame == CoordinateFrame.Unknown
        ? from truth in s_frames
          from assumed in s_frames.Except([truth])
          select new Trial(SkyRotation.Between(truth, assumed), truth, BlamesProbe: true, assumed)
        : Cures(sky, probe)
            .Concat(Cures(sky, other).Select(cure => new Trial(cure.Rotation.Inverse, cure.Truth, BlamesProbe: false)));

    // Each undoes the rotation that a channel has had, and does the one that it should have had.
    private static IEnumerable<Trial> Cures(ObservedMaps sky, int channel)
    {
        CoordinateFrame stated = sky.Description.Frames.StatedFor(channel, sky.Frame);
        return s_frames.Except([stated]).Select(truth => new Trial(
            SkyRotation.Between(sky.Frame, stated).Then(SkyRotation.Between(truth, sky.Frame)), truth, BlamesProbe: true));
    }

    /// <param name="Rotation">What is done to the probe.</param>
    /// <param name="Truth">The frame of the wrong side, if this makes the two agree.</param>
    /// <param name="BlamesProbe">Whether that is the probe's side.</param>
    /// <param name="Assumed">The frame of the other side, if none is stated.</param>
    private sealed record Trial(SkyRotation Rotation, CoordinateFrame Truth, bool BlamesProbe, CoordinateFrame? Assumed = null);
}
