namespace Hgmca.Plotting;

/// <summary>The parts of a report that show the Galaxy's foregrounds and the compact sources.</summary>
internal static class ForegroundSection
{
    private const int MostSources = 10;

    public static void Add(Html page, ForegroundMaps? maps, ISeparationModel? temperature)
    {
        if (maps is not null)
        {
            page.Heading("Foregrounds").Paragraph($"The brightness of each at {maps.Frequency}, and its spectral parameters.")
                .List(maps.Warnings, "warnings")
                .Figures(
                [
                    .. maps.Temperature.Select(one => Brightness(one.Value, one.Key)),
                    .. maps.Polarization.SelectMany(
                        one => new[] { Brightness(one.Value.Q, $"{one.Key}, Q"), Brightness(one.Value.U, $"{one.Key}, U") }),
                    .. maps.Parameters.Select(one => one.Value.PlotMollweide(new() { Title = one.Key })),
                ]);
        }

        if (temperature is SeparationModel { CompactSources: { Sources.Count: > 0 } found })
        {
            page.Heading("Compact sources").Paragraph($"{found}. The clearest are:").Table(new(
                "",
                ["longitude", "latitude", "signal to noise", "significance", "kind", "index", "removed"],
                [.. found.Sources.Take(MostSources).Select(Row)]));
        }
    }

    private static Picture Brightness(HealpixMap map, string title) =>
        map.PlotMollweide(new() { Title = title, Scale = ColorScale.Asinh });

    private static object?[] Row(CompactSource source) =>
    [
        source.Position.Longitude.Degrees, source.Position.Latitude.Degrees, source.SignalToNoise, source.Significance,
        source.IsDusty ? "dusty" : "radio", source.Index, source.IsRemoved ? "yes" : "no",
    ];
}
