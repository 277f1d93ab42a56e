namespace Hgmca.Cli;

/// <summary><c>hgmca demo</c>: simulates a sky, separates it with every method, and writes the maps and a report.</summary>
internal sealed class DemoCommand : Command
{
    private const string DefaultFolder = "hgmca-demo";
    private const string ReportFile = "report.html";

    private static readonly (string Name, SeparationOptions Options)[] s_methods =
    [
        ("hgmca", new HgmcaOptions()),
        ("hgmca-5-sources", new HgmcaOptions { Sources = 5 }),
        ("gmca", new GmcaOptions()),
        ("fast-gmca", new FastGmcaOptions()),
        ("lgmca", new LgmcaOptions()),
        ("wavilc", new WaveletIlcOptions()),
        ("ilc", new IlcOptions()),
        ("harmonic-ilc", new HarmonicIlcOptions()),
        ("nilc", new NeedletIlcOptions()),
        ("hierarchical-ilc", new HierarchicalIlcOptions()),
    ];

    private readonly CommandContext _context;
    private readonly Option<string> _out =
        new("--out", "-o") { Description = $"The folder to write. Default: a new one, named {DefaultFolder}.", HelpName = "DIR" };

    private readonly Option<int?> _nside =
        CommonOptions.Number("--nside", "The resolution. Default: 256.", 8, HealpixMap.MaxNside);

    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the sky. Default: 0.");
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public DemoCommand(CommandContext context)
        : base("demo", "Simulate a sky, recover its CMB with every method, and compare them. It needs no input.")
    {
        _context = context;
        Array.ForEach<Option>([_out, _nside, _seed, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private static string FileOf(string method) => $"cmb_{method}.fits";

    private static string NewFolder() => Enumerable.Range(1, int.MaxValue)
        .Select(number => number == 1 ? DefaultFolder : $"{DefaultFolder}-{number}")
        .First(name => !Path.Exists(name));

    private void Run(ParseResult parsed)
    {
        bool overwrite = parsed.GetValue(_overwrite);
        string folder = parsed.GetValue(_out) ?? (overwrite ? DefaultFolder : NewFolder());
        AtomicFolder.CheckDestination(
            folder, overwrite, [SkyFolder.TruthFile, ReportFile, .. s_methods.Select(method => FileOf(method.Name))]);
        using IDisposable threads = parsed.UseThreads(_threads);
        var options = new SimulationOptions { Seed = parsed.GetValue(_seed) ?? 0 };
        options = options with { Nside = parsed.GetValue(_nside) ?? options.Nside, Galaxy = new() { Seed = options.Seed } };

        Table table =
            ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report => Compare(options, folder, overwrite, report));
        table.Print(_context.Output);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"""

                rmse and masked are errors in uK, over the whole sky and away from the Galactic plane.
                cl and cl200 are errors of the spectrum in per cent, over all scales and from ell = 200.
                The maps are in {PrintableText.ToOneLine(Path.GetFullPath(folder))}
                Open {ReportFile} there to see them.
                """);
        }
    }

    private Table Compare(SimulationOptions options, string folder, bool overwrite, Action<FitProgress> report)
    {
        CancellationToken cancellation = _context.Cancellation;
        var simulation = SimulatedSky.Simulate(options, new ProgressStep(report, 0, 0.2), cancellation);
        var scorer = new Scorer(simulation.Cmb, new() { Mask = simulation.Mask });
        Dictionary<string, Action<string>> files = SkyFolder.FilesOf(simulation, folder, components: false, cancellation);
        (MultiFrequencySky sky, var trials) = (simulation.ToSky(), new List<Trial>());
        foreach ((int index, (string name, SeparationOptions method)) in s_methods.Index())
        {
            var step = new ProgressStep(
                report, 0.2 + 0.65 * index / s_methods.Length, 0.2 + 0.65 * (index + 1) / s_methods.Length, $"{name}: ");
            Trial trial = scorer.Try(method.CreateSolver(), sky, step, cancellation);
            var outcome = new FitOutcome(new(method, Preset: null, Seeds: 1, Warnings: []), (SeparationModel)trial.Model);
            files[FileOf(name)] = path =>
                trial.Map.WriteFits(path, new() { Cards = outcome.Provenance }, cancellation);
            trials.Add(trial with { Name = name });
        }

        report(new("Drawing the report", 0.9));
        var comparison = new MethodComparison(trials);
        HtmlReport page = HtmlReport.Of(comparison, sky, new() { Title = "Every method on a simulated sky" }, cancellation);
        files[ReportFile] = path => page.Write(path);
        AtomicFolder.Write(folder, overwrite, files);

        double cleanest = simulation.Maps.Min(map => scorer.Residual(map).RootMeanSquare());
        return comparison.Table with
        {
            Title = $"{simulation.Maps.Count} channels at nside {options.Nside}. "
                + $"The CMB has {simulation.Cmb.RootMeanSquare():F0} uK rms, "
                + $"and foregrounds have {cleanest:F0} uK in the cleanest channel.",
        };
    }
}
