namespace Hgmca.Plotting;

/// <summary>
/// What a notebook and <see cref="HtmlViews"/> show for our types. <see cref="NotebookFormatter"/> finds this class by its name.
/// </summary>
internal static class NotebookHtml
{
    public static string Of(object value)
    {
        var page = new Html();
        return value is HtmlReport report ? report.Body
            : MapViews.TryAdd(page, value) || SpectrumViews.TryAdd(page, value) || TryAddFit(page, value) ? page.ToString()
            : NotebookFormatter.AsText(value);
    }

    private static bool TryAddFit(Html page, object value)
    {
        switch (value)
        {
            case Picture picture:
                page.Figure(picture);
                break;
            case ResultTable table:
                (table.Title is "" ? page : page.Paragraph(table.Title)).Table(table);
                break;
            case SeparationModel model:
                Sections.Model(Introduce(model.Choices, model.Warnings), model, inFull: false);
                break;
            case PolarizedModel model:
                Sections.Fields(Introduce(model.Choices, model.Warnings), model.Fields, inFull: false);
                break;
            case Convergence convergence:
                page.Figure(convergence.Plot());
                break;
            case Ensemble ensemble:
                page.Table(TableOf(ensemble));
                break;
            case Verdict verdict:
                ResultSection.AddVerdict(page, verdict);
                break;
            case Score score:
                ComparisonSection.AddScore(page, score);
                break;
            case PolarizedScore score:
                ComparisonSection.AddScore(page, score);
                break;
            case Trial or MethodComparison:
                MethodComparison comparison = value as MethodComparison ?? new([(Trial)value]);
                ComparisonSection.AddScores(page, comparison);
                page.Figure(comparison.PlotSpectrumErrors());
                break;
            default:
                return false;
        }

        return true;

        Html Introduce(IEnumerable<string> choices, IEnumerable<string> warnings) =>
            page.Paragraph($"{value}.").List(choices.Select(choice => $"Chose {choice}.")).Warnings(warnings);
    }

    private static ResultTable TableOf(Ensemble ensemble) => new(
        "",
        ["seed", "pseudo-inverse error", "standard deviation", "chosen"],
        [
            .. ensemble.Members.Select(fit => (object?[])
                [fit.Seed, fit.PseudoInverseError, fit.StandardDeviation, fit == ensemble.Selected ? "yes" : "no"]),
        ]);
}
