namespace Hgmca.Plotting;

/// <summary>The part of a report that shows where methods disagree.</summary>
internal static class AgreementSection
{
    // All pairs of five methods. More pictures would make the page heavy.
    private const int MaxDifferences = 10;

    public static void Add(Html page, MethodAgreement agreement)
    {
        MapDifference[] shown = [.. agreement.Differences.Take(MaxDifferences)];
        bool isPolarized = shown[0].ToMaps().Length > 1;
        page.Heading(isPolarized ? "Polarisation" : "Temperature").Paragraph($"{agreement.Table.Title}.")
            .Table(agreement.Table with { Columns = ["first", "second", "rms, whole sky", "rms, kept sky"] })
            .Figures(
        [
            agreement.Spread.PlotMollweide(
                new() { Title = "Spread among the methods", Minimum = 0, Maximum = Limit(2 * agreement.Threshold) }),
            agreement.Mask.PlotMollweide(new() { Title = "Confidence mask", Minimum = 0, Maximum = 1 }),
        ]);

        // One range for all, so that the pairs can be compared by eye.
        double limit = Limit(3 * shown.Max(difference => difference.Rms.Masked ?? 0));
        page.Paragraph(
            $"The differences{(isPolarized ? " of Stokes Q" : "")}, on one scale. An error that all methods share does not show.")
            .Figures(
                shown
                    .Select(difference => difference.ToMaps()[0]
                        .PlotMollweide(new() { Title = $"{difference}", Minimum = -limit, Maximum = limit })));
        foreach (string kind in shown[0].Spectra.Keys)
        {
            page.Figure(shown.Select(difference => new SpectrumCurve($"{difference}", difference.Spectra[kind]))
                .Plot(new() { Title = $"{kind} of the differences on the confidence mask", Unit = agreement.Spread.Unit }));
        }
    }

    private static double Limit(double size) => size > 0 ? Ticks.RoundUp(size) : 1;
}
