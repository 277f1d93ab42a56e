namespace Hgmca.Plotting;

// Overloads that differ in their receivers cannot be mistaken for one another.
#pragma warning disable RS0026

/// <summary>Reports of models and comparisons, and the writing of pages and pictures to streams.</summary>
public static class PlottingExtensions
{
    /// <inheritdoc cref="HtmlReport.Of(SeparationModel, MultiFrequencySky, HealpixMap, ReportOptions, CancellationToken)"/>
    public static HtmlReport MakeReport(
        this SeparationModel model, MultiFrequencySky sky, HealpixMap result, ReportOptions? options = null,
        CancellationToken cancellation = default) =>
        HtmlReport.Of(model, sky, result, options, cancellation);

    /// <inheritdoc cref="HtmlReport.Of(PolarizedModel, PolarizedSky, StokesMap, ReportOptions, CancellationToken)"/>
    public static HtmlReport MakeReport(
        this PolarizedModel model, PolarizedSky sky, StokesMap result, ReportOptions? options = null,
        CancellationToken cancellation = default) =>
        HtmlReport.Of(model, sky, result, options, cancellation);

    /// <inheritdoc cref="HtmlReport.Of(MethodComparison, MultiFrequencySky, ReportOptions, CancellationToken)"/>
    public static HtmlReport MakeReport(
        this MethodComparison comparison, MultiFrequencySky sky, ReportOptions? options = null,
        CancellationToken cancellation = default) =>
        HtmlReport.Of(comparison, sky, options, cancellation);

    /// <inheritdoc cref="HtmlReport.OfAgreements"/>
    public static HtmlReport MakeReport(
        this IEnumerable<MethodAgreement> agreements, ReportOptions? options = null, CancellationToken cancellation = default) =>
        HtmlReport.OfAgreements(agreements, options, cancellation);

    /// <summary>Writes what <see cref="HtmlReport.Write"/> would.</summary>
    public static void Write(this HtmlReport report, Stream stream) =>
        Streams.Write(stream, Streams.Unnamed, path => report.Write(path));

    /// <summary>Writes what <see cref="Picture.Write"/> would under a file name.</summary>
    public static void Write(this Picture picture, Stream stream, string name, int? width = null) =>
        Streams.Write(stream, name, path => picture.Write(path, overwrite: false, width));
}
