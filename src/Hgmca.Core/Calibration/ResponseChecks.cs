using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Explains responses that calibration cannot have caused, and those that a method leaves uncorrected.</summary>
internal static class ResponseChecks
{
    // Instruments are calibrated to a few per cent, and their beams known better than this where they matter.
    private const double MaxGainError = 0.06, MaxBeamError = 0.1, MaxAngleDegrees = 5;

    // Gains that match a Rayleigh-Jeans unit leave less than this fraction of their scatter unexplained.
    private const double RayleighJeansMisfit = 0.25;

    public static IEnumerable<Note> Of(SkyDescription sky, ChannelCalibration calibration, int? reference, int spin)
    {
        if (reference is int named && !calibration.Responses[named].IsMeasured)
        {
            yield return Note.Warning(
                "reference-too-faint", named,
                $"{sky.Maps[named].Name}: it shows too little CMB to be the reference channel, so it does not fix the overall "
                    + "scale. Name a channel in which the CMB stands out (`ReferenceChannel`).");
        }

        if (!calibration.IsSignificant)
        {
            yield break;
        }

        string outcome = calibration.IsApplied ? "" : " It is not corrected, so the map is wrong.";
        Note[] gross = [.. Gains(sky, calibration, spin).Concat(Beams(sky, calibration))];
        foreach (Note warning in gross)
        {
            yield return warning with { Message = warning.Message + outcome };
        }

        if (gross.Length == 0 && !calibration.IsApplied)
        {
            (int worst, int l) = Largest(sky, calibration, (curve, at) => curve.At(at));
            double response = calibration.Responses[worst].At(l);
            yield return Note.Warning(
                "gains-uncorrected", worst,
                Invariant(
                    $"{sky.Maps[worst].Name}: its response to the CMB is {response:F4}{(l > 0 ? $" at ell = {l}" : "")}, so ")
                    + $"some {(spin == 2 ? "polarisation efficiencies" : "gains")} or beams are not as stated. "
                    + "This fit does not correct that, and may cancel part of the CMB. Use the default method, without "
                    + "`CalibrationMode.Warn`.",
                ("response", response), ("ell", l));
        }
    }

    /// <summary>
    /// A warning of some channels beside which the CMB is lost, though the others see it; null if there are none.
    /// </summary>
    public static Note? OfBlinding(SkyDescription sky, int[] channels) => channels is not [int first, .. var more]
        ? null
        : Note.Warning(
            "cmb-cancelled", more is [] ? first : null,
            $"{sky.Maps[first].Name}{(more is [] ? "" : $" and {more.Length} more")}: the other channels see the CMB, but not "
                + "once these join them. Check their units (`Channel.Unit`), beams and transfer functions (`Channel.Transfer`).");

    /// <summary>A warning of angles that are left uncorrected, or that no calibration of a telescope misses.</summary>
    public static Note? OfAngles(SkyDescription sky, PolarizationAngles angles)
    {
        (int worst, double degrees) = (angles.Worst, angles.Values[angles.Worst].Degrees);
        string finding = $"{sky.Maps[worst].Name}: its polarisation angle is off by {angles.Describe(worst)} degrees";
        if (!angles.AreSignificant)
        {
            return null;
        }

        if (!angles.AreApplied)
        {
            return Note.Warning(
                "angles-uncorrected", worst,
                $"{finding}. This fit does not correct that, so some E is taken for B. Use the default method, or state the "
                    + "angles (`Channel.PolarizationAngle`).",
                ("angle", degrees));
        }

        double lowerBound = Math.Abs(degrees) - 4 * angles.Errors[worst].Degrees;
        return lowerBound > MaxAngleDegrees
            ? Note.Warning(
                "angle-far-off", worst,
                $"{finding}, which is more than calibration misses. It is corrected, but check the map's frame and the "
                    + "sign of its U.",
                ("angle", degrees))
            : null;
    }

    // Each gain is compared with that of the middle channel, so that the odd one out is named even if it is the reference.
    private static IEnumerable<Note> Gains(SkyDescription sky, ChannelCalibration calibration, int spin)
    {
        IReadOnlyList<ChannelResponse> responses = calibration.Responses;
        double middle = Middle(responses.Where(response => response.IsMeasured).Select(response => response.Gain));
        int[] odd = [.. Enumerable.Range(0, responses.Count).Where(
            i => responses[i].IsMeasured ? Math.Abs(responses[i].Gain / middle - 1) > MaxGainError : responses[i].Gain != 1)];
        if (odd.Length > 0 && LooksRayleighJeans(sky, responses))
        {
            int lowest = odd.MinBy(i => responses[i].Gain);
            double min = responses[lowest].Gain / responses.Max(response => response.Gain);
            return [Note.Warning(
                "rayleigh-jeans-units", lowest,
                Invariant($"{sky.Maps[lowest].Name}: it sees the CMB {min:G2} times as strongly as the strongest channel, and ")
                    + "the others fall off as maps in Rayleigh-Jeans units do. The result's overall scale is then unknown. State "
                    + "the units and the frequencies (`Channel.Unit = uK_RJ` and `Channel.Frequency`).",
                ("ratio", min))];
        }

        return odd.Select(i => Note.Warning(
            "gain-far-off", i, $"{sky.Maps[i].Name}: {Finding(i)}", ("ratio", responses[i].Gain / middle)));

        string Finding(int i) => (responses[i].Gain / middle) switch
        {
            _ when !responses[i].IsMeasured =>
                "it is too faint to hold the CMB that the other channels see, so it may be in another unit, or be no sky map. "
                + "State its unit (`Channel.Unit`), or leave it out.",
            double ratio when ratio < 0 => "it sees the CMB with the opposite sign to the other channels. Check the file.",
            double ratio =>
                Invariant($"it sees the CMB {ratio:G3} times as strongly as the other channels, so ") + CauseOf(ratio, spin),
        };
    }

    private static string CauseOf(double ratio, int spin)
    {
        int thousands = (int)Math.Round(Math.Log(ratio, 1000));
        string? unit = thousands switch
        {
            -2 => "K among maps in uK",
            -1 => "a unit 1000 times larger",
            1 => "a unit 1000 times smaller",
            2 => "uK among maps in K",
            _ => null,
        };
        if (unit is not null && Math.Abs(ratio / Math.Pow(1000, thousands) - 1) < MaxGainError)
        {
            return $"it is probably in {unit}. State each map's unit (`Channel.Unit`).";
        }

        bool isGross = ratio is not (> 1 / CalibrationTuning.GrossFactor and < CalibrationTuning.GrossFactor);
        return spin == 2 && !isGross
            ? "its polarisation efficiency is probably wrong, unless its temperature is off by as much. Check that and its unit "
                + "(`Channel.Unit`), or name a channel that you trust (`ReferenceChannel`)."
            : "its unit, its beam or its calibration is probably wrong; a Rayleigh-Jeans unit would do this. Check that "
                + "`Channel.Unit`, `Channel.Frequency` and `Beam` are in the order of the maps, or name a channel that you trust "
                + "(`ReferenceChannel`).";
    }

    // With no frequencies, the test is that many gains are far off, and that they fall steadily in the order of the files.
    private static bool LooksRayleighJeans(SkyDescription sky, IReadOnlyList<ChannelResponse> responses)
    {
        int[] measured = [.. Enumerable.Range(0, responses.Count).Where(i => responses[i] is { IsMeasured: true, Gain: > 0 })];
        double[] logs = Array.ConvertAll(measured, i => Math.Log(responses[i].Gain));
        double?[] gigahertz =
            Array.ConvertAll(measured, i => sky.Channels[i].Frequency?.Gigahertz ?? FileNames.Gigahertz(sky.Maps[i].Name));
        if (measured.Length < 3 || gigahertz.Contains(null))
        {
            return measured.Length > 3 && logs.Zip(logs.Skip(1), (a, b) => a - b).All(fall => fall is > 0.005 and < 3);
        }

        double[] misfits =
            [.. logs.Zip(gigahertz, (log, at) => log - Math.Log(BlackBody.RayleighJeansPerThermodynamic(at!.Value)))];
        return misfits.Max() - misfits.Min() < RayleighJeansMisfit * (logs.Max() - logs.Min());
    }

    private static IEnumerable<Note> Beams(SkyDescription sky, ChannelCalibration calibration)
    {
        (int worst, int l) = Largest(sky, calibration, ShapeOverMiddle);
        double shape = ShapeOverMiddle(calibration.Responses[worst], l);
        if (Math.Abs(Math.Log(shape)) < MaxBeamError)
        {
            return [];
        }

        string finding = Invariant($"{sky.Maps[worst].Name}: at ell = {l} it sees the CMB {shape:G2} times as strongly as ");
        string pixels = !sky.Options.PixelWindow && sky.Maps.Any(map => map.Nside != sky.Nside)
            ? " If the maps are averages over their pixels, say so (`SkyOptions.PixelWindow`)."
            : "";
        string remedy = sky.Resolution.HasBeams
            ? $"its beam of {sky.Channels[worst].Beam} implies, so the result's beam is uncertain too. Check that the beams are "
                + "in the order of the maps and in arcminutes, or give measured ones (`Beam.Read`)."
            : "the other channels, so the beams differ and the result has no known beam. Give each channel's (`Beam`).";
        return [Note.Warning("beam-far-off", worst, finding + remedy + pixels, ("ratio", shape), ("ell", l))];

        double ShapeOverMiddle(ChannelResponse response, int at) => response.At(at) / response.Gain
            / Middle(calibration.Responses.Where(other => other.IsMeasured).Select(other => other.At(at) / other.Gain));
    }

    // The channel and the multipole at which some ratio is furthest from 1, beyond three of the response's errors.
    private static (int Channel, int L) Largest(
        SkyDescription sky, ChannelCalibration calibration, Func<ChannelResponse, int, double> ratioOf) =>
        (from channel in Enumerable.Range(0, sky.Maps.Count)
         let response = calibration.Responses[channel]
         from eighth in Enumerable.Range(0, 9)
         select (Channel: channel, L: (response.Values.Length - 1) * eighth / 8))
        .MaxBy(place => calibration.Responses[place.Channel] is { IsMeasured: true } response
            ? Math.Abs(Math.Log(Math.Abs(ratioOf(response, place.L))))
                - 3 * Math.Abs(response.ErrorAt(place.L) / response.At(place.L))
            : double.MinValue);

    private static double Middle(IEnumerable<double> values) =>
        values.Order().ToArray() is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : 1;
}
