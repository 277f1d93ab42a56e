namespace Hgmca.Plotting;

/// <summary>The opening of a report: the separated maps, and whether to trust them.</summary>
internal static class ResultSection
{
    private const int PatchSamples = 500;

    private static readonly SkyDirection s_highLatitude = SkyDirection.FromDegrees(90, 55);

    /// <summary>Adds a temperature, or the columns of a Stokes map.</summary>
    public static void Add(Html page, (string Name, HealpixMap Map)[] maps, Verdict verdict, HealpixMap? mask)
    {
        page.Figure(Sections.Mollweide(maps[0]));
        AddVerdict(page, verdict);
        page.Figures(maps.Skip(1).Select(Sections.Mollweide));
        AddCloseUps(page, maps[0], mask);
    }

    public static void AddVerdict(Html page, Verdict verdict) => page.Box(verdict.HasProblems, $"{verdict}", inside => inside
        .List([.. verdict.Warnings.Select(text => $"Warning: {text}"), .. verdict.FailedChecks.Select(text => $"Failed: {text}")])
        .List(verdict.Findings.Except(verdict.Untested).Select(text => char.IsLower(text[0]) ? $"Note: {text}" : text))
        .Note("These checks use the data alone. They cannot see residuals that are fainter than the CMB, such as the Galactic "
            + "plane always has.")
        .List(verdict.Untested));

    public static void AddCloseUps(Html page, (string Name, HealpixMap Map) shown, HealpixMap? mask) => page.Folded(
        mask is null ? "Close-ups" : "Close-ups, and the map with its mask",
        inside =>
        {
            (string name, HealpixMap map) = shown;
            Angle field = Angle.FromDegrees(Math.Clamp(150 * map.Grid.PixelSize.Degrees, 5, 60));
            inside.Figures(
            [
                .. PlacesOn(map).Select(CloseUp),
                .. mask is null ? [] : new[] { map.PlotMollweide(new() { Title = $"{name}, masked", Mask = mask }) },
            ]);

            Picture CloseUp((string Name, SkyDirection Center) place) =>
                map.PlotGnomonic(field, new() { Title = $"{name}, {place.Name}", Center = place.Center });
        });

    /// <summary>Two usual places; or for a patch, the observed one that lies deepest in it.</summary>
    private static (string Name, SkyDirection Center)[] PlacesOn(HealpixMap map)
    {
        if (map.MissingCount < map.Grid.PixelCount / 2 || map.MissingCount == map.Grid.PixelCount)
        {
            return
            [
                ("towards the Galactic centre", GalacticPoints.In(map.Frame, SkyDirection.FromDegrees(0, 0))),
                ("at high Galactic latitude", GalacticPoints.In(map.Frame, s_highLatitude)),
            ];
        }

        int stride = 1 + (int)((map.Grid.PixelCount - map.MissingCount) / PatchSamples);
        SkyVector[] observed =
        [
            .. Enumerable.Range(0, (int)map.Grid.PixelCount).Where(pixel => !double.IsNaN(map[pixel]))
                .Where((_, i) => i % stride == 0).Select(pixel => map.Grid.VectorOf(pixel)),
        ];

        // Nearness falls over about 15°, so that of several patches the largest wins.
        SkyVector deepest = observed.MaxBy(point => observed.Sum(other => Math.Exp(15 * (point.Dot(other) - 1))));
        return [("in the middle of its patch", deepest.ToDirection())];
    }
}
