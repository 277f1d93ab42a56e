using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints the table of docs/methods/accuracy.md: every method on every kind of sky.</summary>
internal static class MethodTable
{
    private const int Seeds = 5;

    // The default's masked error may exceed the best by this factor.
    private const double Allowance = 1.05;

    /// <summary>Every method with its defaults, and the default method first.</summary>
    public static readonly SeparationOptions[] Defaults =
    [
        new HgmcaOptions(),
        new HierarchicalIlcOptions(),
        new HarmonicIlcOptions(),
        new NeedletIlcOptions(),
        new WaveletIlcOptions(),
        new IlcOptions(),
        new GmcaOptions(),
        new FastGmcaOptions(),
        new LgmcaOptions(),
    ];

    private static readonly (string Name, Func<int, SeparationOptions> ForChannels)[] s_rows =
    [
        .. Defaults.Concat([new SmicaOptions(), new SevemOptions(), new ParametricOptions()])
            .Select(options => ($"`{options.CreateSolver().Method}`", (Func<int, SeparationOptions>)(_ => options))),
        ("(a) `gmca --no-refit --sweeps 200`", _ => new GmcaOptions { Refit = false, MaxSweeps = 200, Tolerance = 0 }),
        ("(b) `hgmca --no-refit --sweeps 200`", _ => new HgmcaOptions { Refit = false, MaxSweeps = 200, Tolerance = 0 }),
        ("(c) `hgmca --sources 5`", _ => new HgmcaOptions { Sources = 5 }),
        ("(d) `gmca`, a source for each channel", channels => new GmcaOptions { Sources = channels }),
        ("(e) `hgmca --depth 0`", _ => new HgmcaOptions { Depth = 0 }),
    ];

    /// <returns>Whether the default is as good as the best on the simulated skies.</returns>
    public static bool Print()
    {
        Figures[][] reference = [TryAll(KnownSky.Paper()), TryAll(KnownSky.NoisyPaper())];
        Figures[][] modelTwo = OverSeeds(seed => KnownSky.Simulated(ForegroundModel.Model2, seed));
        Figures[][] planck = OverSeeds(KnownSky.Planck);

        Markdown.Table("rmse / masked / seconds", "paper", "noisy paper", "model 2", "Planck");
        Figures[][] columns = [.. reference, Means(modelTwo), Means(planck)];
        foreach ((int row, (string name, _)) in s_rows.Index())
        {
            Markdown.Row(name, [.. columns.Select(c => $"{c[row].Rmse:F2} / {c[row].Masked:F2} / {c[row].Seconds:F1}")]);
        }

        Checks.Begin();
        return Compare("model 2", modelTwo) & Compare("Planck", planck);
    }

    private static Figures[] TryAll(KnownSky known) => [.. s_rows.Select(row =>
    {
        SeparationOptions options = row.ForChannels(known.Sky.ChannelCount);
        bool needsFrequencies = options is ParametricOptions && !known.Sky.Description.HasFrequencies;
        Trial trial = known.Scorer.Try(
            options.CreateSolver(), needsFrequencies
                ? new(known.Sky.Maps, PysmSkies.FrequenciesOf(known.Simulation))
                : known.Sky);
        return new Figures(trial.Score.Rmse.WholeSky, trial.Score.Rmse.Masked!.Value, trial.Elapsed.TotalSeconds);
    })];

    private static Figures[][] OverSeeds(Func<int, KnownSky> skyOf) =>
        [.. Enumerable.Range(0, Seeds).Select(seed => TryAll(skyOf(seed)))];

    private static Figures[] Means(Figures[][] bySeed) => [.. s_rows.Select((_, row) => new Figures(
        bySeed.Average(one => one[row].Rmse), bySeed.Average(one => one[row].Masked), bySeed.Average(one => one[row].Seconds)))];

    // The second row is the default without its sparsity, which SparsityReport compares.
    private static bool Compare(string sky, Figures[][] bySeed)
    {
        static double Ratio(Figures[] rows) => rows[0].Masked / rows.Skip(2).Min(row => row.Masked);
        string each = string.Join(", ", bySeed.Select(rows => $"{Ratio(rows):F2}"));
        return Checks.AtMost(
            $"{sky}: the default's mean masked error over the best other's (by seed {each})", Ratio(Means(bySeed)), Allowance);
    }

    private readonly record struct Figures(double Rmse, double Masked, double Seconds);
}
