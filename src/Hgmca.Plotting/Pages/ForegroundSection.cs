namespace Hgmca.Plotting;

/// <summary>The parts of a report that show the Galaxy's foregrounds and the compact sources.</summary>
internal static class ForegroundSection
{
    private const int MaxSources = 10;

    public static void Add(Html page, ForegroundMaps? maps, ISeparationModel? temperature, string? whyNone = null)
    {
        page.Heading("Foregrounds");
        if (maps is null)
        {
            page.Paragraph($"They were not mapped. {whyNone}");
        }
        else
        {
            page.Paragraph($"These maps show the brightness of each foreground at {maps.Frequency}.")
                .Warnings(maps.Warnings)
                .Figures(maps.Temperature.Select(Brightness))
                .Figures(maps.Polarization.SelectMany(foreground => QAndU(foreground.Value, foreground.Key)))
                .Folded("Their spectral parameters", inside => inside
                    .Paragraph("A parameter that the data say little about stays near its prior.")
                    .Figures(maps.Parameters.Select(parameter => Sections.Mollweide((parameter.Key, parameter.Value)))));
        }

        if (temperature is SeparationModel { CompactSources: { Sources.Count: > 0 } found })
        {
            page.Paragraph($"The fit found {found}.").Folded("The clearest compact sources", inside => AddSources(inside, found));
        }
    }

    /// <summary>What a report without foregrounds should say of them.</summary>
    public static string WhyNone(SkyDescription sky, SeparationModel? model) =>
        model?.Record.KeepsCmb == false ? "That needs a result which is the CMB."
        : sky.Resolution.ChannelLmin.Any(first => first > 0) ? "That needs channels whose filters leave the largest scales."
        : sky.HasFrequencies ? "Ask for them with `ReportOptions.Foregrounds`."
        : "Give the channels' frequencies (`Channel.Frequency`), and ask for them with `ReportOptions.Foregrounds`.";

    public static void AddSources(Html page, CompactSources found) => page.Table(new(
        "",
        ["longitude [°]", "latitude [°]", "signal to noise", "significance", "kind", "index", "removed"],
        [.. found.Sources.Take(MaxSources).Select(Row)]));

    public static void AddProducts(Html page, MethodProducts products) => page.Paragraph($"{products}.")
        .Figures(products.Temperature.Take(Sections.MaxMaps).Select(Brightness))
        .Figures(products.Polarization.Take(Sections.MaxMaps).SelectMany(named => QAndU(named.Value, named.Key)))
        .Figures(products.Parameters.Take(Sections.MaxMaps).Select(named => Sections.Mollweide((named.Key, named.Value))));

    private static Picture Brightness(KeyValuePair<string, HealpixMap> named) =>
        named.Value.PlotMollweide(new() { Title = named.Key, Scale = ColorScale.Asinh });

    // Q and U are the two parts of one field, so they share a range in which white is zero.
    private static IEnumerable<Picture> QAndU(StokesMap map, string name)
    {
        double typical = Math.Max(map.Q.RootMeanSquare(), map.U.RootMeanSquare());
        double limit = typical > 0 ? Ticks.RoundUp(3 * typical) : 1;
        return Sections.Named(map.WithoutI).Select(part => part.Map.PlotMollweide(
            new() { Title = $"{name}, {part.Name}", Scale = ColorScale.Asinh, Minimum = -limit, Maximum = limit }));
    }

    private static object?[] Row(CompactSource source) =>
    [
        source.Position.Longitude.Degrees, source.Position.Latitude.Degrees, source.SignalToNoise, source.Significance,
        source.IsDusty ? "dusty" : "radio", source.Index, source.IsRemoved ? "yes" : "no",
    ];
}
