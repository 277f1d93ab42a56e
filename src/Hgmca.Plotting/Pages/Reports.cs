namespace Hgmca.Plotting;

/// <summary>The report of any separation.</summary>
public static class Reports
{
    /// <summary>Draws the page that shows a result and says whether to trust it.</summary>
    /// <param name="result">What a model made of a sky.</param>
    /// <param name="options">The title, a mask, and the errors, foregrounds and spectra to show.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask cannot be used.</exception>
    public static HtmlReport MakeReport(
        this SeparatedSky result, ReportOptions? options = null, CancellationToken cancellation = default) =>
        HtmlReport.Describe(Guard.NotNull(result), options ?? new(), cancellation);
}
