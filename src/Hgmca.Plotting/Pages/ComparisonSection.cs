using MathNet.Numerics.Statistics;

namespace Hgmca.Plotting;

/// <summary>The parts of a page that score methods against the true CMB.</summary>
internal static class ComparisonSection
{
    public static void AddScores(Html page, MethodComparison comparison)
    {
        string? unit = comparison.Trials[0].Map.Unit;
        page.Paragraph("The table gives each method's errors against the true CMB. Spectra are compared in bins of multipoles.")
            .Table(comparison.Table with { Columns = ["method", .. ScoreColumns(unit), "time [s]"] });
    }

    public static void AddScore(Html page, Score score) =>
        page.Table(new("", ScoreColumns(unit: null), [[.. score.Figures]])).Figure(score.PlotSpectrumErrors());

    public static void AddScore(Html page, PolarizedScore score)
    {
        (string Name, Score Score)[] polarized = [("E", score.E), ("B", score.B)];
        (string Name, Score Score)[] fields = score.T is null ? polarized : [("T", score.T), .. polarized];
        object?[][] rows =
        [
            .. fields.Select(field => (object?[])[field.Name, .. field.Score.Figures]),
            ["Q", score.Q.WholeSky, score.Q.Masked, null, null],
            ["U", score.U.WholeSky, score.U.Masked, null, null],
        ];
        page.Table(new("", ["field", .. ScoreColumns(unit: null)], rows)).Figure(SpectrumPlots.ErrorsOf(fields));
    }

    /// <summary>The <see cref="Score.Figures"/> in words, with their units.</summary>
    public static string[] ScoreColumns(string? unit)
    {
        string inUnit = $"[{(unit is null ? "maps' unit" : Lettering.Unit(unit))}]";
        return [$"rms, whole sky {inUnit}", $"rms, kept sky {inUnit}", "spectrum, all ℓ [%]", "spectrum, ℓ ≥ 200 [%]"];
    }

    // One range for all, so that the methods can be compared by eye.
    public static void AddResiduals(Html page, MethodComparison comparison)
    {
        double typical = comparison.Trials.Select(trial => trial.Score.Rmse.WholeSky).Median();
        double limit = typical > 0 ? Ticks.RoundUp(typical) : 1;
        page.Heading("Residuals").Paragraph("Each map minus the true CMB, on one colour scale.")
            .Figures(comparison.Trials.Take(Sections.MaxMaps).Select(trial =>
                trial.Scorer.Residual(trial.Map).PlotMollweide(new() { Title = trial.Name, Minimum = -limit, Maximum = limit })))
            .Figure(comparison.PlotSpectrumErrors());
    }
}
