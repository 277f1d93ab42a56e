namespace Hgmca.Core;

/// <summary>The table of a fit's channels, in which a user can see at a glance whether they were taken as meant.</summary>
public static class ChannelTable
{
    /// <summary>The table of a temperature sky. With a model, it has the measured gains.</summary>
    public static ResultTable Of(MultiFrequencySky sky, ISeparationModel? model) =>
        Of(Guard.NotNull(sky).Observed, [("gain", model)]);

    /// <summary>The table of a polarised sky. The beams and the coverage are those of Q and U.</summary>
    public static ResultTable Of(PolarizedSky sky, PolarizedModel? model) =>
        Of(Guard.NotNull(sky).E.Observed, [("gain of T", model?.T), ("gain of Q and U", model?.E)]);

    internal static ResultTable Of(FittedField[] fields) => Of(
        fields[^1].Observed,
        [
            .. from field in fields
               let title = field.Spin == 2 ? "gain of Q and U" : fields.Length > 1 ? "gain of T" : "gain"
               select (title, (ISeparationModel?)field.Components[0].Model),
        ]);

    /// <inheritdoc cref="SeparatedSky.Polarimetry"/>
    internal static ResultTable? OfPolarimetry(FittedField[] fields)
    {
        ChannelCalibration?[] calibrations =
            [.. fields.Select(field => (field.Components[0].Model as SeparationModel)?.Calibration)];
        return calibrations[^1] is not { Angles: { } angles } stokes ? null : new(
            $"Polarisation: {angles}",
            ["", "file", "angle in degrees", "its error", "efficiency", "its relative error"],
            [.. fields[^1].Sky.Names.Select((name, i) =>
            {
                (ChannelResponse response, ChannelResponse? gain) =
                    (stokes.Responses[i], fields.Length > 1 ? calibrations[0]?.Responses[i] : null);
                return (object?[])
                [
                    i + 1, name, angles.Values[i].Degrees, angles.Errors[i].Degrees,
                    response.IsMeasured ? response.Gain / (gain?.Gain ?? 1) : null,
                    response.IsMeasured
                        ? double.Hypot(response.GainError / response.Gain, gain?.GainError / gain?.Gain ?? 0)
                        : null,
                ];
            })]);
    }

    private static ResultTable Of(ObservedMaps sky, (string Name, ISeparationModel? Model)[] fits)
    {
        SkyDescription description = sky.Description;
        (string Name, ChannelCalibration? Calibration)[] gains =
            [.. fits.Where(fit => fit.Model is not null).Select(fit => (fit.Name, (fit.Model as SeparationModel)?.Calibration))];
        string[] outcomes = [.. gains.Select(field => field.Calibration?.ToString() ?? "the responses were not measured")];
        return new(
            outcomes.Distinct().ToArray() switch
            {
                [] => "Channels",
                [string only] => $"Channels: {only}",
                _ => $"Channels: for T, {outcomes[0]}; for Q and U, {outcomes[1]}",
            },
            ["", "file", "GHz", "nside", "unit", "beam", "lmax", "coverage", .. gains.Select(field => field.Name)],
            [.. description.Maps.Zip(description.Channels).Select((pair, i) => (object?[])
            [
                i + 1, pair.First.Name, pair.Second.Frequency?.Gigahertz, pair.First.Nside, pair.Second.Unit ?? pair.First.Unit,
                pair.Second.Beam?.Width, description.Resolution.ChannelLmax[i], CoverageOf(sky.Channels[i][0]),
                .. gains.Select(field => field.Calibration?.Responses[i].ToString()),
            ])]);
    }

    // Rounded down, so that only a whole sky shows as 100 %.
    private static string CoverageOf(HealpixMap map) => FormattableString.Invariant(
        $"{10_000 * (map.Grid.PixelCount - map.MissingCount) / map.Grid.PixelCount / 100.0:0.##} %");
}
