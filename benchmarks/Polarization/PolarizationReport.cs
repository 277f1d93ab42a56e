using Hgmca.Simulation;
using static Hgmca.Benchmarks.KnownPolarizedSky;

namespace Hgmca.Benchmarks;

/// <summary>Prints the tables of docs/methods/accuracy.md, and checks its targets.</summary>
internal static class PolarizationReport
{
    private const double MaxResidualBB = 2e-8;

    private static readonly (string Name, SeparationOptions Options)[] s_methods =
    [
        ("hgmca", new HgmcaOptions()), ("hgmca, 4 sources", new HgmcaOptions { Sources = 4 }), ("gmca", new GmcaOptions()),
        ("fast-gmca", new FastGmcaOptions()), ("lgmca", new LgmcaOptions()), ("wavilc", new WaveletIlcOptions()),
        ("ilc", new IlcOptions()), ("harmonic-ilc", new HarmonicIlcOptions()), ("nilc", new NeedletIlcOptions()),
        ("hierarchical-ilc", new HierarchicalIlcOptions()),
    ];

    public static bool Print()
    {
        PrintSeeds();
        PrintMethods();
        LeakageTable.Print();
        Checks.Begin();
        return Check();
    }

    /// <returns>Whether the default meets its targets on PySM's sky, with three CMBs.</returns>
    public static bool Check()
    {
        (PolarizedScore Ours, PolarizedScore Ilc)[] scores = Compare(seeds: 3);
        return Checks.AtMost("polarisation, worst of three CMBs: Q over one ILC's", scores.Max(Ratio(score => score.Q)), 1)
            & Checks.AtMost("U over one ILC's", scores.Max(Ratio(score => score.U)), 1)
            & Checks.AtMost("residual BB", scores.Max(pair => MeanOverBump(pair.Ours.ResidualSpectra.BB)), MaxResidualBB);
    }

    private static Func<(PolarizedScore Ours, PolarizedScore Ilc), double> Ratio(Func<PolarizedScore, RmsError> error) =>
        pair => error(pair.Ours).WholeSky / error(pair.Ilc).WholeSky;

    private static (PolarizedScore Ours, PolarizedScore Ilc)[] Compare(int seeds) =>
        [.. Enumerable.Range(0, seeds).Select(Pysm).Select(known => (known.Score(), known.ScoreOfGlobalIlc()))];

    private static void PrintSeeds()
    {
        (PolarizedScore Ours, PolarizedScore Ilc)[] scores = Compare(seeds: 20);
        Markdown.Table($"PySM, {scores.Length} CMBs: median (range)", "Q", "U", "residual EE", "residual BB");
        Row("default", [.. scores.Select(pair => pair.Ours)]);
        Row("one ILC on Q and U", [.. scores.Select(pair => pair.Ilc)]);
        Markdown.Row(
            "ratio", Spread(scores.Select(Ratio(score => score.Q))), Spread(scores.Select(Ratio(score => score.U))), "", "");

        static void Row(string name, PolarizedScore[] some) => Markdown.Row(
            name,
            Spread(some.Select(score => score.Q.WholeSky)),
            Spread(some.Select(score => score.U.WholeSky)),
            Spread(some.Select(score => MeanOverBump(score.ResidualSpectra.EE))),
            Spread(some.Select(score => MeanOverBump(score.ResidualSpectra.BB))));

        static string Spread(IEnumerable<double> values)
        {
            string[] sorted = [.. values.Order().Select(Markdown.Short)];
            return $"{sorted[sorted.Length / 2]} ({sorted[0]}–{sorted[^1]})";
        }
    }

    private static void PrintMethods()
    {
        KnownPolarizedSky[] skies = [Pysm(seed: 0), LiteBird(ForegroundModel.Model1), LiteBird(ForegroundModel.Model2)];
        Markdown.Table("error of Q and U / residual BB", "PySM", "LiteBIRD, model 1", "LiteBIRD, model 2");
        foreach ((string name, SeparationOptions options) in s_methods)
        {
            Markdown.Row(name, [.. skies.Select(known => Cell(known.Score(options)))]);
        }

        static string Cell(PolarizedScore score) =>
            $"{Markdown.Short(RmsError.Joint(score.Q, score.U).WholeSky)} / "
            + $"{Markdown.Short(MeanOverBump(score.ResidualSpectra.BB))}";
    }
}
