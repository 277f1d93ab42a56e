using System.Text;

namespace Hgmca.Plotting;

/// <summary>
/// An immutable page that shows a result and says whether to trust it. It is one file, with no script and no link.
/// </summary>
[TypeFormatterSource]
public sealed class HtmlReport
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
        body { max-width: 964px; margin: 1em auto; padding: 0 1em; overflow-wrap: anywhere; }
        h1 { font-size: 1.6em; margin: 0.3em 0; }
        h2 { margin-top: 1.6em; border-bottom: 1px solid #ddd; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0.6em 0; overflow-wrap: normal; }
        th, td { border-bottom: 1px solid #e4e4e4; }
        table { font-size: 0.87em; }
        td { white-space: nowrap; }
        details { margin: 0.6em 0; }
        summary { cursor: pointer; color: #1a5490; }
        ul { padding-left: 1.3em; margin: 0.4em 0; }
        footer { margin-top: 3em; color: #666; }
        """;

    private readonly string _title;

    private HtmlReport(string title, Html body) => (_title, Body) = (title, body.ToString());

    internal string Body { get; }

    /// <summary>Describes a separation.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sky">The sky that it was applied to.</param>
    /// <param name="result">The map that it gave.</param>
    /// <param name="options">The title, a mask and more warnings.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask cannot be used.</exception>
    public static HtmlReport Of(
        SeparationModel model,
        MultiFrequencySky sky,
        HealpixMap result,
        ReportOptions? options = null,
        CancellationToken cancellation = default) =>
        Describe(new([new(sky, model)], [Guard.NotNull(result)], model.Provenance), options ?? new(), cancellation);

    /// <summary>Describes a separation of Stokes maps.</summary>
    /// <inheritdoc cref="Of(SeparationModel, MultiFrequencySky, HealpixMap, ReportOptions?, CancellationToken)"/>
    public static HtmlReport Of(
        PolarizedModel model,
        PolarizedSky sky,
        StokesMap result,
        ReportOptions? options = null,
        CancellationToken cancellation = default) => Describe(
            new(Guard.NotNull(model).On(sky), Guard.NotNull(result).Columns, model.Provenance), options ?? new(), cancellation);

    /// <summary>Describes several methods on a sky whose CMB is known, and the first of them in full.</summary>
    /// <param name="comparison">The methods.</param>
    /// <param name="sky">The sky that they were tried on.</param>
    /// <param name="options">The title and more warnings. The mask is by default that of the scores.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask cannot be used.</exception>
    public static HtmlReport Of(
        MethodComparison comparison,
        MultiFrequencySky sky,
        ReportOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        (var page, Trial first) = (new Html(cancellation), Guard.NotNull(comparison).Trials[0]);
        (string, HealpixMap) shown = ($"The CMB by {first.Name}", first.Map);
        (var known, HealpixMap? mask) = (first.Model as SeparationModel, options.Mask ?? first.Scorer.Mask);
        ComparisonSection.AddScores(page.Figure(Sections.Mollweide(shown)), comparison);
        Sections.Warnings(page, [.. ByTrial(model => model.Warnings), .. options.Warnings]);
        ResultSection.AddCloseUps(page, shown, mask);
        ComparisonSection.AddResiduals(page, comparison);
        Sections.Channels(page.Heading("Channels"), ChannelTable.Of(sky, first.Model), sky.Observed);
        SpectrumSection.Add(page, [first.Map], known, options with { Mask = mask }, cancellation);
        Sections.Internals(
            page, $"{first.Model}", ByTrial(model => model.Choices),
            known is null ? null : inside => Sections.Model(inside, known, inFull: true),
            [.. known?.Provenance ?? [], .. options.Cards]);
        return new(options.Title ?? "Methods compared", page);

        IEnumerable<string> ByTrial(Func<SeparationModel, IEnumerable<string>> notesOf) =>
            from trial in comparison.Trials
            from note in trial.Model is SeparationModel model ? notesOf(model) : []
            select $"{trial.Name}: {note}";
    }

    /// <summary>Describes where several methods disagree on a sky whose CMB is not known.</summary>
    /// <param name="agreements">That of the temperature, that of Q and U, or both.</param>
    /// <param name="options">The title and the warnings.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HtmlReport OfAgreements(
        IEnumerable<MethodAgreement> agreements, ReportOptions? options = null, CancellationToken cancellation = default)
    {
        var page = new Html(cancellation);
        Sections.Warnings(page, options?.Warnings ?? []);
        Guard.NotNull(agreements).ToList().ForEach(agreement => AgreementSection.Add(page, agreement));
        return new(options?.Title ?? "Where the methods agree", page);
    }

    /// <summary>The whole page.</summary>
    public string ToHtml() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>{Html.Escape(_title)}</title>
        <style>
        {Style}
        </style>
        </head>
        <body>
        <h1>{Html.Escape(_title)}</h1>
        {Body}<footer>Made by Hgmca {Html.Escape(SoftwareVersion.Number)}.</footer>
        </body>
        </html>

        """;

    /// <summary>Writes the page. The file appears whole or not at all.</summary>
    /// <param name="path">The file.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <exception cref="InvalidInputException">The file exists and may not be replaced, or its folder is absent.</exception>
    public void Write(string path, bool overwrite = false) =>
        AtomicFile.Write(path, overwrite, stream => stream.Write(Encoding.UTF8.GetBytes(ToHtml())));

    /// <summary>The title.</summary>
    public override string ToString() => _title;

    internal static HtmlReport Describe(SeparatedSky result, ReportOptions options, CancellationToken cancellation)
    {
        (var page, HealpixMap[] maps, FittedField last) = (new Html(cancellation), [.. result.Maps], result.Fields[^1]);
        var model = last.Components[0].Model as SeparationModel;
        ResultSection.Add(
            page,
            maps is [var scalar]
                ? [(model?.Record.KeepsCmb == false ? "The result" : "The CMB", scalar)]
                : Sections.Named(StokesMap.Of(maps)),
            result.Check(options.Mask, options.Errors, options.Fits, options.AllNotes),
            options.Mask);
        Sections.Channels(page.Heading("Channels"), result.Channels, last.Observed);
        if (result.Polarimetry is { } polarimetry)
        {
            page.Paragraph($"{polarimetry.Title}.").Folded(
                "Each channel's polarisation angle and efficiency", inside => inside.Table(polarimetry));
        }

        SpectrumSection.Add(page, maps, model, options, cancellation);
        NullSection.Add(page, options.NullTests, maps[0].Unit);
        ForegroundSection.Add(
            page, options.Foregrounds, result.Fields[0].Spin == 0 ? result.Models[0].Model : null,
            ForegroundSection.WhyNone(last.Observed.Description, model));
        ErrorSection.Add(page, options.Errors);
        Sections.Internals(
            page, $"{result}", result.Notes.Messages(NoteSeverity.Choice),
            model is null ? null : inside => Sections.Fields(inside, result.Models, inFull: true),
            [.. result.Provenance, .. options.Cards]);
        string what = maps.Length > 1 ? "Separation of polarisation" : "Separation";
        return new(options.Title ?? $"{what} by {last.Components[0].Model.Method}", page);
    }
}
