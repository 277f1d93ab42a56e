using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Prints the table of docs/methods/accuracy.md: every method on every kind of sky.</summary>
/// <param name="firstSeed">The seed of the paper sky's noise, and of the first simulated sky of each kind.</param>
/// <param name="skyCount">The simulated skies of each kind.</param>
/// <param name="keys">The rows to run beside the default and <c>hierarchical-ilc</c>; all if there are none.</param>
internal sealed class MethodTable(int firstSeed, int skyCount, string[] keys)
{
    // The targets for the default's masked error: over the best other row's on every sky, and over hierarchical-ilc's on two.
    private const double MaxOverBest = 1.02, MaxOverHierarchicalIlc = 0.95;

    private const int DefaultRow = 0, HierarchicalIlcRow = 1;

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

    private static readonly Method[] s_methods =
    [
        .. from options in Defaults.Concat([new SmicaOptions(), new SevemOptions(), new ParametricOptions()])
           let name = options.CreateSolver().Method
           select new Method(name, $"`{name}`", _ => options),
        new("a", "(a) `gmca --no-refit --sweeps 200`", _ => new GmcaOptions { Refit = false, MaxSweeps = 200, Tolerance = 0 }),
        new("b", "(b) `hgmca --no-refit --sweeps 200`", _ => new HgmcaOptions { Refit = false, MaxSweeps = 200, Tolerance = 0 }),
        new("c", "(c) `hgmca --sources 5`", _ => new HgmcaOptions { Sources = 5 }),
        new("d", "(d) `gmca`, a source for each channel", channels => new GmcaOptions { Sources = channels }),
        new("e", "(e) `hgmca --depth 0`", _ => new HgmcaOptions { Depth = 0 }),
    ];

    private readonly Method[] _methods =
        [.. s_methods.Where((method, row) => row <= HierarchicalIlcRow || keys is [] || keys.Contains(method.Key))];

    public static IEnumerable<string> RowKeys => s_methods.Select(method => method.Key);

    /// <returns>Whether the default meets its targets against the rows that were run.</returns>
    public bool Print()
    {
        // The figures are indexed [seed][row].
        (string Name, Figures[][] BySeed)[] skies =
        [
            ("paper", [TryAll(KnownSky.Paper())]),
            ("noisy paper", [TryAll(KnownSky.NoisyPaper(firstSeed))]),
            ("model 2", OverSeeds(seed => KnownSky.Simulated(ForegroundModel.Model2, seed))),
            ("Planck", OverSeeds(KnownSky.Planck)),
        ];
        Figures[][] columns = [.. skies.Select(sky => Means(sky.BySeed))];
        Markdown.Table("rmse / masked / seconds", [.. skies.Select(sky => sky.Name)]);
        foreach ((int row, Method method) in _methods.Index())
        {
            Markdown.Row(method.Label, [.. columns.Select(column => column[row].Cell)]);
        }

        double[] overIlc = [.. columns.Select(column => column[DefaultRow].Masked / column[HierarchicalIlcRow].Masked)];
        return Checks.AllMet(
        [
            .. skies.Select(sky => CompareWithBest(sky.Name, sky.BySeed)),
            ($"over `hierarchical-ilc`'s, the second lowest of {Join(overIlc)}",
                overIlc.Order().ElementAt(1), MaxOverHierarchicalIlc),
        ]);
    }

    private static string Join(IEnumerable<double> ratios) => string.Join(", ", ratios.Select(ratio => $"{ratio:F2}"));

    // Row (e) is the default itself at one depth, and no other method.
    private int BestOther(Figures[] rows) => rows.Index().Skip(1)
        .Where(row => !_methods[row.Index].Label.StartsWith("(e)", StringComparison.Ordinal)).MinBy(row => row.Item.Masked).Index;

    private double OverBest(Figures[] rows) => rows[DefaultRow].Masked / rows[BestOther(rows)].Masked;

    private static Figures[] Means(Figures[][] bySeed) => [.. bySeed[0].Select((_, row) => new Figures(
        bySeed.Average(rows => rows[row].Rmse),
        bySeed.Average(rows => rows[row].Masked),
        bySeed.Average(rows => rows[row].Seconds)))];

    private (string Name, double Result, double Max) CompareWithBest(string sky, Figures[][] bySeed)
    {
        Figures[] means = Means(bySeed);
        (string best, string ratios) = (_methods[BestOther(means)].Label, Join(bySeed.Select(OverBest)));
        return ($"{sky}: the default's masked error over the best other's, {best} (by seed {ratios})",
            OverBest(means), MaxOverBest);
    }

    private Figures[] TryAll(KnownSky known) => [.. _methods.Select(method =>
    {
        SeparationOptions options = method.ForChannels(known.Sky.ChannelCount);
        bool needsFrequencies = options is ParametricOptions && !known.Sky.Description.HasFrequencies;
        MultiFrequencySky sky = needsFrequencies ? new(known.Sky.Maps, PysmSkies.FrequenciesOf(known.Simulation)) : known.Sky;
        Trial trial = known.Scorer.Try(options.CreateSolver(), sky);
        return new Figures(trial.Score.Rmse.WholeSky, trial.Score.Rmse.Masked!.Value, trial.Elapsed.TotalSeconds);
    })];

    private Figures[][] OverSeeds(Func<int, KnownSky> skyOf) =>
        [.. Enumerable.Range(firstSeed, skyCount).Select(seed => TryAll(skyOf(seed)))];

    private sealed record Method(string Key, string Label, Func<int, SeparationOptions> ForChannels);

    private readonly record struct Figures(double Rmse, double Masked, double Seconds)
    {
        public string Cell => $"{Rmse:F2} / {Masked:F2} / {Seconds:F1}";
    }
}
