namespace Hgmca.Plotting;

/// <summary>What a notebook shows for our types. <see cref="NotebookFormatter"/> finds this class by its name.</summary>
internal static class NotebookHtml
{
    /// <returns>Null for a value that has no picture.</returns>
    public static string? Of(object value)
    {
        var html = new Html();
        switch (value)
        {
            case HtmlReport report:
                return report.Body;
            case StokesMap map:
                html.Figures(Sections.Named(map).Select(Sections.Mollweide));
                break;
            case MultiFrequencySky sky:
                Sections.Channels(html.List(sky.Warnings), ChannelTable.Of(sky, model: null), sky.Observed);
                break;
            case PolarizedSky sky:
                Sections.Channels(html.List(sky.Warnings), ChannelTable.Of(sky, model: null), sky.E.Observed);
                break;
            case SeparationModel model:
                Sections.Model(Introduce(model.Choices, model.Warnings), model, inFull: false);
                break;
            case PolarizedModel model:
                Sections.Fields(Introduce(model.Choices, model.Warnings), model.Fields, inFull: false);
                break;
            case Score score:
                html.Table(new("", ComparisonSection.ScoreColumns(unit: null), [[.. score.Figures]]))
                    .Figure(score.PlotSpectrumErrors());
                break;
            case Trial or MethodComparison:
                MethodComparison comparison = value as MethodComparison ?? new([(Trial)value]);
                ComparisonSection.AddScores(html, comparison);
                html.Figure(comparison.PlotSpectrumErrors());
                break;
            default:
                return PictureOf(value) is { } picture ? html.Figure(picture).ToString() : null;
        }

        return html.ToString();

        Html Introduce(IEnumerable<string> choices, IEnumerable<string> warnings) => html
            .Paragraph($"{value}.")
            .List([.. choices.Select(one => $"Chose {one}."), .. warnings.Select(one => $"Warning: {one}")]);
    }

    private static Picture? PictureOf(object value) => value switch
    {
        Picture picture => picture,
        HealpixMap map => map.PlotMollweide(new() { Title = Path.GetFileName(map.Origin) ?? map.ToString() }),
        PowerSpectrum spectrum => spectrum.Plot(),
        BinnedSpectrum spectrum => spectrum.Plot(),
        PolarizedSpectra spectra => spectra.Plot(),
        BinnedPolarizedSpectra spectra => spectra.Plot(),
        Convergence convergence => convergence.Plot(),
        _ => null,
    };
}
