using System.Text;

namespace Hgmca.Plotting;

/// <summary>An immutable page of maps, spectra, choices and warnings. It is one file, with no script and no link.</summary>
[TypeFormatterSource]
public sealed class HtmlReport
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; }
        body { max-width: 964px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
        h2 { margin-top: 1.8em; border-bottom: 1px solid #ddd; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 0.6em 0; overflow-wrap: normal; }
        th, td { border-bottom: 1px solid #e4e4e4; }
        summary { cursor: pointer; }
        .warnings { background: #fff4d6; border-left: 4px solid #e0a000; padding: 0.6em 1em 0.6em 2em; }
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
        CancellationToken cancellation = default)
    {
        options ??= new();
        Html page = Opening($"{Guard.NotNull(model)}.", [.. model.Warnings, .. options.Warnings], model.Choices, cancellation);
        ResultSection.Add(page, [("The result", Guard.NotNull(result))], model.Bands[^1].Lmax, options, cancellation);
        ForegroundSection.Add(page, options.Foregrounds, model);
        Sections.Channels(page.Heading("Channels"), Guard.NotNull(sky), model);
        Sections.Model(page.Heading("Model"), model, inFull: true);
        Sections.Settings(page, [.. model.Provenance, .. options.Cards]);
        return new(options.Title ?? $"Separation by {model.Method}", page);
    }

    /// <summary>Describes a separation of Stokes maps.</summary>
    /// <inheritdoc cref="Of(SeparationModel, MultiFrequencySky, HealpixMap, ReportOptions?, CancellationToken)"/>
    public static HtmlReport Of(
        PolarizedModel model,
        PolarizedSky sky,
        StokesMap result,
        ReportOptions? options = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        Html page = Opening($"{Guard.NotNull(model)}.", [.. model.Warnings, .. options.Warnings], model.Choices, cancellation);
        int lmax = (model.E as SeparationModel)?.Bands[^1].Lmax ?? SphericalHarmonics.DefaultLmax(Guard.NotNull(result).Nside);
        ResultSection.Add(page, Sections.Named(Guard.NotNull(result)), lmax, options, cancellation);
        ForegroundSection.Add(page, options.Foregrounds, model.T);
        Sections.Channels(page.Heading("Channels"), Guard.NotNull(sky), model);
        Sections.Fields(page, model, inFull: true);
        Sections.Settings(page, [.. model.Provenance, .. options.Cards]);
        return new(options.Title ?? $"Separation of polarisation by {model.E.Method}", page);
    }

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
        Sections.Warnings(page, [.. ByTrial(model => model.Warnings), .. options.Warnings]);
        ResultSection.Add(
            page, [($"The CMB by {first.Name}", first.Map)], first.Scorer.Lmax,
            options with { Mask = options.Mask ?? first.Scorer.Mask }, cancellation);
        Sections.Comparison(page.Heading("Errors"), comparison);
        Sections.Residuals(page, comparison);
        Sections.Choices(page, ByTrial(model => model.Choices));
        Sections.Channels(page.Heading("Channels"), Guard.NotNull(sky), first.Model);
        if (first.Model is SeparationModel known)
        {
            Sections.Model(page.Heading($"Model of {first.Name}").Paragraph($"{known}."), known, inFull: true);
            Sections.Settings(page, [.. known.Provenance, .. options.Cards]);
        }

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

    private static Html Opening(string summary, string[] warnings, IEnumerable<string> choices, CancellationToken cancellation)
    {
        Html page = new Html(cancellation).Paragraph(summary);
        Sections.Warnings(page, warnings);
        Sections.Choices(page, choices);
        return page;
    }
}
