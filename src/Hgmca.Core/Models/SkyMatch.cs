namespace Hgmca.Core;

/// <summary>Makes sure that the maps to which a model is applied are read and treated as the fitted ones were.</summary>
internal static class SkyMatch
{
    /// <summary>The files of <see cref="SeparationModel.ReadAmendedSky"/>; with a field, their Stokes columns.</summary>
    /// <exception cref="InvalidInputException">A header cannot be read, or the maps do not suit the model.</exception>
    public static SkyFiles FilesFor(
        FitRecord fit, IEnumerable<string> paths, Func<int, Channel, Channel> amend, CancellationToken cancellation,
        CoordinateFrame? frame = null, SkyField? field = null)
    {
        SkyDescription fitted = fit.Sky;
        string[] files = [.. Guard.NotNull(paths)];
        RequireCount(fitted, files.Length);
        Channel[] channels = [.. fitted.Channels.Select((channel, i) => amend(i, channel with { Unit = null }))];
        SkyOptions options = fitted.Options with { Channels = channels, Frame = frame ?? fitted.Options.Frame };
        var found = new SkyFiles(files, options, FittedUnit, cancellation, field);
        Check(fitted, found.Description);
        if (found.Description.Unit is null && fitted.MicrokelvinPerUnit.Distinct().Count() > 1)
        {
            throw new InvalidInputException(
                $"{files[0]}: it has no unit, and the fitted maps had several. State the units (`Channel.Unit`).");
        }

        return found.CutAs(fitted);

        string? FittedUnit(int i, MapLabel map) => map.Unit == fitted.Maps[i].Unit ? fitted.Channels[i].Unit : null;
    }

    /// <summary>The sky itself if it is described as the fitted one was, and otherwise its maps under that description.</summary>
    /// <exception cref="InvalidInputException">The sky is not of the kind that was fitted.</exception>
    public static MultiFrequencySky Conform(FitRecord fit, MultiFrequencySky sky)
    {
        SkyDescription fitted = fit.Sky;
        Check(fitted, sky.Description);
        bool needsItsSpin = fit.Stages.Stages.Any(stage => stage.ChangesChannels && stage is not ChannelCalibration);
        if (needsItsSpin && (sky.Field == SkyField.T) != (fit.Field == SkyField.T))
        {
            throw new InvalidInputException(
                $"{sky.Names[0]}: it is a sky of {sky.Field}, but the model's stages are for {fit.Field}. Give that field.");
        }

        if (sky.Frame.ConflictsWith(fit.Frame))
        {
            throw new InvalidInputException(
                $"{sky.Names[0]}: its frame is {sky.Frame}, but the model's is {fit.Frame}. "
                + "Rotate the maps into it (`SkyOptions.Frame`).");
        }

        return sky.Description.Resolution.IsSameAs(fitted.Resolution) && sky.Options.Remove >= fitted.Options.Remove
            && Footprints.AreSame(sky.Description.Footprints, fitted.Footprints)
                ? sky
                : new(sky.Observed.Under(fitted), sky.Field);
    }

    private static void RequireCount(SkyDescription fitted, int count)
    {
        if (count != fitted.Maps.Count)
        {
            throw new InvalidInputException(
                $"The model is for {fitted.Maps.Count} channels, but there are {count} maps. Give the channels that were fitted, "
                + "in the same order.");
        }
    }

    private static void Check(SkyDescription fitted, SkyDescription actual)
    {
        RequireCount(fitted, actual.Maps.Count);
        (string[] before, string[] now) = (FileNames(fitted), FileNames(actual));
        bool isShuffled = before.Order().SequenceEqual(now.Order());
        for (int i = 0; i < now.Length; i++)
        {
            string? mismatch = isShuffled && before[i] != now[i] ? $"was {before[i]}" : Mismatches(i).FirstOrDefault();
            if (mismatch is not null)
            {
                throw new InvalidInputException(
                    $"{actual.Maps[i].Name}: the model's channel {i + 1} {mismatch}. "
                    + "Give the fitted channels, in the same order.");
            }
        }

        if (actual.Options.OutputBeam is { } asked && !IsSame(asked, fitted.Resolution.Output))
        {
            throw new InvalidInputException(
                $"The model gives a beam of {fitted.Resolution.Output}, not {asked}. Smooth its result, or fit again.");
        }

        // What the new channel leaves unsaid is taken from the fitted one, and so is no mismatch.
        IEnumerable<string> Mismatches(int i)
        {
            (Channel then, Channel channel) = (fitted.Channels[i], actual.Channels[i]);
            if (actual.Maps[i].Nside != fitted.Maps[i].Nside)
            {
                yield return $"has nside {fitted.Maps[i].Nside}, not {actual.Maps[i].Nside}";
            }

            if (then.Frequency is { } fittedFrequency && channel.Frequency is { } frequency && fittedFrequency != frequency)
            {
                yield return $"is at {fittedFrequency}, not {frequency}";
            }

            if (actual.Resolution.HasBeams && !IsSame(channel.Beam!, then.Beam ?? actual.Channels[0].Beam!))
            {
                yield return $"has a beam of {then.Beam?.ToString() ?? "the others' width"}, not {channel.Beam}";
            }

            if (channel.Transfer is { } transfer && !transfer.Equals(then.Transfer))
            {
                yield return "has another transfer function, or none";
            }

            int fittedLmin = then.Lmin ?? 0;
            if (channel.Lmin > fittedLmin)
            {
                yield return $"is used from ell = {fittedLmin}, not {channel.Lmin}";
            }

            Angle fittedAngle = then.PolarizationAngle ?? default;
            if (channel.PolarizationAngle is { } angle && angle != fittedAngle)
            {
                yield return $"has a polarisation angle of {fittedAngle.Degrees:G6} degrees, not {angle.Degrees:G6}";
            }
        }
    }

    private static bool IsSame(Beam actual, Beam fitted) => actual.Equals(fitted) || actual.AsFormerlyRead.Equals(fitted);

    private static string[] FileNames(SkyDescription sky) => [.. sky.Maps.Select(map => Path.GetFileName(map.Name))];
}
