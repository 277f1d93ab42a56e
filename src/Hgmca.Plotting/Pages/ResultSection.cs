namespace Hgmca.Plotting;

/// <summary>The opening of a report: the separated maps, and whether to trust them.</summary>
internal static class ResultSection
{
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
        .List(verdict.Findings)
        .Note("These checks use the data alone. They cannot see a small error that all channels share, or residuals "
            + "that are fainter than the CMB. The Galactic plane always has such residuals."));

    public static void AddCloseUps(Html page, (string Name, HealpixMap Map) shown, HealpixMap? mask) => page.Folded(
        mask is null ? "Close-ups" : "Close-ups, and the map with its mask",
        inside =>
        {
            (string name, HealpixMap map) = shown;
            Angle field = Angle.FromDegrees(Math.Clamp(150 * map.Grid.PixelSize.Degrees, 5, 60));
            inside.Figures(
            [
                CloseUp("towards the Galactic centre", SkyDirection.FromDegrees(0, 0)),
                CloseUp("at high Galactic latitude", s_highLatitude),
                .. mask is null ? [] : new[] { map.PlotMollweide(new() { Title = $"{name}, masked", Mask = mask }) },
            ]);

            Picture CloseUp(string place, SkyDirection galactic) => map.PlotGnomonic(
                field, new() { Title = $"{name}, {place}", Center = GalacticPoints.In(map.Frame, galactic) });
        });
}
