namespace Hgmca.Cli;

/// <summary><c>hgmca demo</c>: simulates a sky, separates it with every method, and writes the maps and a report.</summary>
internal sealed class DemoCommand : WritingCommand
{
    private const string DefaultFolder = "hgmca-demo";
    private const string ReportFile = "report.html";

    // Every method with its defaults. The first also runs with the paper's number of sources.
    private static readonly (string Name, SeparationOptions Options)[] s_methods =
    [
        Usual(SeparationMethods.Names[0]),
        ($"{SeparationMethods.Names[0]}-5-sources",
            SeparationMethods.Configure(SeparationMethods.Names[0], new Dictionary<string, string> { ["sources"] = "5" })
                .Options),
        .. SeparationMethods.Names.Skip(1).Select(Usual),
    ];

    private readonly Option<string> _out =
        new("--out", "-o") { Description = $"The folder to write. Default: a new one, named {DefaultFolder}.", HelpName = "DIR" };

    private readonly Option<int?> _nside =
        CommonOptions.Number("--nside", "The resolution. Default: 256.", 8, HealpixMap.MaxNside);

    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the sky. Default: 0.");

    public DemoCommand(CommandContext context)
        : base("demo", "Simulate a sky, recover its CMB with every method, and compare them. It needs no input.", context)
    {
        Define(_out, _nside, _seed);
    }

    private static (string, SeparationOptions) Usual(string method) => (method, SeparationMethods.Configure(method).Options);

    private static string FileOf(string method) => $"cmb_{method}.fits";

    private static string NewFolder() => Enumerable.Range(1, int.MaxValue)
        .Select(number => number == 1 ? DefaultFolder : $"{DefaultFolder}-{number}")
        .First(name => !Path.Exists(name));

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        string folder = parsed.GetValue(_out) ?? (overwrite ? DefaultFolder : NewFolder());
        AtomicFolder.CheckDestination(
            folder, overwrite, [SimulatedSky.TruthFile, ReportFile, .. s_methods.Select(method => FileOf(method.Name))]);
        var options = new SimulationOptions { Seed = parsed.GetValue(_seed) ?? 0 };
        options = options with { Nside = parsed.GetValue(_nside) ?? options.Nside, Galaxy = new() { Seed = options.Seed } };

        ResultTable table =
            ProgressDisplay.Run(Context, IsQuiet(parsed), report => Compare(options, folder, overwrite, report));
        Context.Print(table);
        if (!IsQuiet(parsed))
        {
            Context.Output.WriteLine($"""

                rmse and masked are rms errors in uK, over the whole sky and away from the Galactic plane.
                cl and cl200 are errors of the spectrum in per cent, over all scales and from ell = 200.
                The maps are in {PrintableText.ToOneLine(Path.GetFullPath(folder))}
                Open {ReportFile} there to see them.
                """);
        }
    }

    private ResultTable Compare(SimulationOptions options, string folder, bool overwrite, Action<FitProgress> report)
    {
        CancellationToken cancellation = Context.Cancellation;
        var simulation = SimulatedSky.Simulate(options, new ProgressStep(report, 0, 0.2), cancellation);
        var scorer = new Scorer(simulation.Cmb, new() { Mask = simulation.Mask });
        Dictionary<string, Action<string>> files = simulation.FilesFor(folder, components: false, cancellation);
        (MultiFrequencySky sky, var trials) = (simulation.ToSky(), new List<Trial>());
        foreach ((int index, (string name, SeparationOptions method)) in s_methods.Index())
        {
            var step = new ProgressStep(
                report, 0.2 + 0.65 * index / s_methods.Length, 0.2 + 0.65 * (index + 1) / s_methods.Length, $"{name}: ");
            Trial trial = scorer.Try(method.CreateSolver(), sky, step, cancellation);
            FitsCard[] cards = [.. ((SeparationModel)trial.Model).Provenance, .. new FitRequest(method, null, 1, []).Cards()];
            files[FileOf(name)] = path => trial.Map.WriteFits(path, new() { Cards = cards }, cancellation);
            trials.Add(trial with { Name = name });
        }

        report(new("Drawing the report", 0.9));
        var comparison = new MethodComparison(trials);
        HtmlReport page = HtmlReport.Of(comparison, sky, new() { Title = "Every method on a simulated sky" }, cancellation);
        files[ReportFile] = path => page.WriteWithFlags(path);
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
