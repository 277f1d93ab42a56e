namespace Hgmca.Cli;

/// <summary>The diagnostics of recovered Stokes maps. The headline is the error of Q and U together.</summary>
internal sealed class PolarizedScoreReport : Report
{
    public PolarizedScoreReport(PolarizedScore score)
        : base(["rmse", "masked"], CellsOf(RmsError.Joint(score.Q, score.U)), score.ResidualSpectra.Lmax)
    {
        Add(
            "fields",
            "Errors of each map and of its spectrum",
            ["field", .. Score.FigureNames],
            [
                .. score.T is null ? [] : new[] { Row("T", score.T) },
                ["Q", .. CellsOf(score.Q), null, null],
                ["U", .. CellsOf(score.U), null, null],
                Row("E", score.E),
                Row("B", score.B),
            ]);
        Add(
            "spectrum",
            "Error of the whole-sky D_ell in per cent, and the mean C_ell of the residual",
            ["first", "last", "ee_percent", "bb_percent", "residual_ee", "residual_bb"],
            score.E.SpectrumErrors.Zip(score.B.SpectrumErrors, (e, b) => new object?[]
            {
                e.Lmin, e.Lmax, e.Value, b.Value, Mean(score.ResidualSpectra.EE, e), Mean(score.ResidualSpectra.BB, e),
            }));
    }

    private static double?[] CellsOf(RmsError error) => [error.WholeSky, error.Masked];

    private static object?[] Row(string field, Score score) => [field, .. score.Figures];

    private static double Mean(PowerSpectrum spectrum, SpectrumBin bin) =>
        spectrum.Values[bin.Lmin..(bin.Lmax + 1)].ToArray().Average();
}
