using MathNet.Numerics.Statistics;

namespace Hgmca.Plotting;

/// <summary>The parts that reports and notebooks are made of.</summary>
internal static class Sections
{
    // More pictures of one kind would make a page heavy, and tell little.
    private const int MostMaps = 16;
    private const int MostVariations = 4;

    public static (string Name, HealpixMap Map)[] Named(StokesMap map) =>
        [.. map.Columns.Zip(map.I is null ? "QU" : "IQU", (column, letter) => ($"Stokes {letter}", column))];

    public static void Warnings(Html page, IEnumerable<string> warnings) =>
        page.Heading("Warnings").List(warnings.Distinct(), "warnings", ifNone: "There were none.");

    public static void Choices(Html page, IEnumerable<string> choices) =>
        page.Heading("Choices made").List(choices, ifNone: "The fit chose nothing for itself.");

    public static void Channels(Html page, MultiFrequencySky sky, ISeparationModel? model = null) =>
        Channels(page, ChannelTable.Of(sky, model), sky.Description, sky.Maps);

    public static void Channels(Html page, PolarizedSky sky, PolarizedModel? model = null) => Channels(
        page.Paragraph("The pictures show Stokes Q."),
        ChannelTable.Of(sky, model),
        sky.E.Description,
        [.. sky.Maps.Select(map => map.Q)]);

    public static void Model(Html page, SeparationModel model, bool inFull)
    {
        model.Tables.ToList().ForEach(table => page.Paragraph($"{table.Title}:").Table(table));
        page.Figure(model.PlotWeights());
        if (model.Calibration is { } calibration
            && (inFull || calibration.IsSignificant)
            && calibration.Responses.Any(one => one.IsMeasured))
        {
            page.Figure(model.PlotResponses());
        }

        if (model is MixingModel mixing)
        {
            page.Figure(mixing.PlotMixingColumns()).Paragraph(
                (mixing.Depth > 0 ? "Bars span the patches. " : "") + "A foreground without a name may mix physical ones.");
            int shown = inFull && mixing.Depth > 0 ? Math.Min(mixing.SourceCount - 1, MostVariations) : 0;
            page.Figures(Enumerable.Range(1, shown).Select(source => mixing.PlotMixingVariation(source)));
        }

        if (inFull && model is not IlcModel)
        {
            page.Figures([model.PlotKernels(), .. model is MixingModel swept ? new[] { swept.Convergence.Plot() } : []]);
        }
    }

    public static void Fields(Html page, PolarizedModel model, bool inFull)
    {
        foreach ((SkyField field, ISeparationModel one) in model.Fields)
        {
            if (one is SeparationModel known)
            {
                Model(page.Heading($"Model of {field}", inFull ? 2 : 4), known, inFull);
            }
        }
    }

    public static void Comparison(Html page, MethodComparison comparison) =>
        page.Paragraph($"{comparison.Table.Title}:").Table(comparison.Table).Figure(comparison.PlotSpectrumErrors());

    // One range for all, so that the methods can be compared by eye.
    public static void Residuals(Html page, MethodComparison comparison)
    {
        double typical = comparison.Trials.Select(trial => trial.Score.Rmse.WholeSky).Median();
        double limit = typical > 0 ? Ticks.RoundUp(typical) : 1;
        page.Paragraph("Each map less the true CMB, on one scale.").Figures(comparison.Trials.Take(MostMaps).Select(trial =>
            trial.Scorer.Residual(trial.Map).PlotMollweide(new() { Title = trial.Name, Minimum = -limit, Maximum = limit })));
    }

    public static void Settings(Html page, IEnumerable<FitsCard> cards) => page.Heading("Settings").Folded(
        "Every card of the result's header",
        inside => inside.Table(new(
            "", ["keyword", "value", "meaning"], [.. cards.Select(one => new[] { one.Keyword, one.Value, one.Comment })])));

    private static void Channels(Html page, ResultTable table, SkyDescription sky, IReadOnlyList<HealpixMap> maps)
    {
        (table.Title == ChannelTable.PlainTitle ? page : page.Paragraph($"{table.Title}.")).Table(table);
        page.Figures(ChannelNames.Of(sky).Zip(maps).Take(MostMaps)
            .Select(one => one.Second.PlotMollweide(new() { Title = one.First, Scale = ColorScale.Asinh })));
        if (maps.Count > MostMaps)
        {
            page.Paragraph($"The first {MostMaps} of {maps.Count} channels are drawn.");
        }
    }
}
