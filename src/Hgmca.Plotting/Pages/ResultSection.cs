namespace Hgmca.Plotting;

/// <summary>The part of a report that shows the separated maps and their spectra.</summary>
internal static class ResultSection
{
    /// <summary>Adds a temperature, or the columns of a Stokes map. The mask shows where the sky is trusted.</summary>
    public static void Add(
        Html page, (string Name, HealpixMap Map)[] maps, int lmax, ReportOptions options, CancellationToken cancellation)
    {
        page.Heading("Result");
        Array.ForEach(maps, one => page.Figure(one.Map.PlotMollweide(new() { Title = one.Name })));
        (string name, HealpixMap first) = maps[0];
        Angle field = Angle.FromDegrees(Math.Clamp(150 * first.Grid.PixelSize.Degrees, 5, 60));
        page.Figures(
        [
            first.PlotGnomonic(field, new() { Title = $"{name}, at the centre" }),
            first.PlotGnomonic(field, new() { Title = $"{name}, far from it", Center = SkyDirection.FromDegrees(90, 55) }),
        ]);
        if (options.Mask is { } mask)
        {
            page.Figure(first.PlotMollweide(new() { Title = $"{name}, masked", Mask = mask }));
        }

        if (options.Spectra is { } spectra)
        {
            ErrorSection.AddSpectra(page, spectra, options.Theory, first.Unit);
        }
        else
        {
            AddSpectra(page, new([.. maps.Select(one => one.Map)], lmax, options.Mask, cancellation), first.Unit);
        }

        ErrorSection.AddMaps(page, options.Errors);
    }

    private static void AddSpectra(Html page, QuickSpectra spectra, string? unit)
    {
        double share = spectra.SkyFraction;
        if (share == 0)
        {
            page.Paragraph("The mask leaves no pixel for a spectrum.");
            return;
        }

        page.Figure(spectra.Named.Select(one => SpectrumCurve.WithSampleVariance(one.Name, one.Spectrum, share))
            .Plot(new() { Title = "Spectrum of the result", Unit = unit }));
        page.Paragraph(
            "The beam and the noise are left in. The bars are the sample variance of a Gaussian sky."
            + (share < 1
                ? Invariant($" The power is that of {100 * share:F1} % of the sky, scaled up. The coupling of modes ")
                    + "is not undone; 'hgmca spectrum --mask' does that."
                : ""));
    }
}
