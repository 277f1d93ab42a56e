namespace Hgmca.Plotting;

/// <summary>The part of a report that shows the error of each pixel.</summary>
internal static class ErrorSection
{
    public static void Add(Html page, MapErrors? errors)
    {
        page.Heading("Errors").Paragraph(errors is null
            ? "The error of each pixel was not estimated. Ask for it with `ReportOptions.Errors`."
            : "These are the 1σ errors of each pixel, estimated from the data alone. In the Galactic plane they are good only "
                + "to a factor of two. The suggested mask keeps the pixels whose error is at most twice the median.");
        AddBudget(page, errors?.Temperature, "temperature");
        AddBudget(page, errors?.Polarization, "Q and U");
    }

    public static void AddBudget(Html page, ErrorBudget? budget, string name)
    {
        if (budget is not null)
        {
            page.Figures(
            [
                Draw(budget.Total, $"Total error of {name}"),
                budget.Total.PlotMollweide(
                    new() { Title = "Within the suggested mask, on its own scale", Mask = budget.SuggestMask() }),
            ]);
            page.Folded($"Where the error of {name} comes from", inside => inside.Paragraph($"It has a {budget}.").Figures(
            [
                Draw(budget.Noise, "Noise"),
                Draw(budget.Foregrounds, "Residual foregrounds"),
                Draw(budget.Weights, "Chance correlations with the CMB"),
            ]));
        }
    }

    private static Picture Draw(HealpixMap map, string title) =>
        map.PlotMollweide(new() { Title = title, Scale = ColorScale.Asinh, Minimum = 0 });
}
