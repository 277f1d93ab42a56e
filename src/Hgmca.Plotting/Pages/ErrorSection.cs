namespace Hgmca.Plotting;

/// <summary>The parts of a report that show the errors of the result and of its spectra.</summary>
internal static class ErrorSection
{
    public static void AddSpectra(Html page, Bandpowers spectra, IReadOnlyDictionary<string, PowerSpectrum>? theory, string? unit)
    {
        string[] names = [.. spectra.Names.Intersect(["TT", "EE", "TE", "BB"])];
        page.Heading("Spectrum").Paragraph(
            "The mask's coupling, the beam and the bias of the noise are removed. "
            + "The bars are 1σ, from sample variance and noise. "
            + (theory is null
                ? "The line is a built-in ΛCDM model, which is good to a few per cent."
                : "The line is the theory."));
        foreach (string name in names)
        {
            page.Figure(
                spectra.Plot(name, theory ?? CleanedSpectra.StandardTheory(spectra.Bins[^1].Lmax), new() { Unit = unit }));
        }

        page.List(theory is null ? [] : spectra.CompareAllWith(theory).Select(fit => $"{fit}."));
    }

    public static void AddMaps(Html page, MapErrors? errors)
    {
        foreach ((string name, ErrorBudget? budget) in new[] { ("temperature", errors?.Temperature),
            ("Q and U", errors?.Polarization) })
        {
            if (budget is not null)
            {
                page.Heading($"Errors of the {name}").Paragraph($"The 1σ error of each pixel, from the data alone: {budget}.")
                    .Figure(Draw(budget.Total, "Total error"))
                    .Figures(
                    [
                        Draw(budget.Noise, "From noise"),
                        Draw(budget.Foregrounds, "From the foregrounds that are left"),
                        Draw(budget.Weights, "From the weights"),
                        budget.Total.PlotMollweide(
                            new() { Title = "Total error, with the suggested mask", Mask = budget.SuggestMask() }),
                    ]);
            }
        }
    }

    private static Picture Draw(HealpixMap map, string title) =>
        map.PlotMollweide(new() { Title = title, Scale = ColorScale.Asinh, Minimum = 0 });
}
