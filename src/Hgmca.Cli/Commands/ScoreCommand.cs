namespace Hgmca.Cli;

/// <summary><c>hgmca score</c>: judges a recovered map, or a method on a simulated sky, against the true CMB.</summary>
internal sealed class ScoreCommand : Command
{
    // Foregrounds are compared with the residual in the channel nearest this frequency, where the CMB is cleanest.
    private const double CrossGigahertz = 90;

    private readonly CommandContext _context;
    private readonly Argument<string> _map = new("MAP")
    {
        Description = "A recovered CMB map. Or the folder of a simulation, to separate with --method and its options.",
    };

    private readonly Option<string> _truth = CommonOptions.Input("--truth", "The true CMB. A folder has its own.");
    private readonly MaskOptions _mask = new("A map with 1 where masked figures count. A folder has its own.");
    private readonly Option<int?> _lmax =
        CommonOptions.Lmax("--lmax", "The last multipole of spectra. Default: 620, or 2.5 x nside if lower.");

    private readonly Option<string[]> _foregrounds =
        new("--foreground") { Description = "A foreground map to cross with the residual; may be repeated.", HelpName = "FILE" };

    private readonly Option<bool> _polarized = CommonOptions.Polarized("Score Q, U, E and B, and T if it is there.");
    private readonly Option<bool> _json = CommonOptions.Flag("--json", "Print JSON.");
    private readonly Option<int?> _trace =
        CommonOptions.Number("--trace", "For a folder: also score the fit after every N sweeps.", 1, int.MaxValue);

    private readonly MethodOptions _method = new(prefix: "--fit-");
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public ScoreCommand(CommandContext context)
        : base("score", "Compare a recovered CMB, or a method, with the truth.")
    {
        _context = context;
        Add(_map);
        Array.ForEach(
            [_truth, .. _mask.All, _lmax, _foregrounds, _polarized, _json, _trace, .. _method.All, _threads, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        using IDisposable threads = parsed.UseThreads(_threads);
        string path = parsed.GetRequiredValue(_map);
        if (parsed.GetValue(_polarized) && new Option[] { _foregrounds, _trace }.FirstOrDefault(parsed.Has) is { } scalar)
        {
            throw new InvalidInputException($"{scalar.Name} is for a temperature. Remove it, or --pol.");
        }

        var options = new ScoreOptions { Mask = _mask.Read(parsed, _context), Lmax = parsed.GetValue(_lmax) };
        Report report = Directory.Exists(path) ? ScoreMethod(parsed, path, options) : ScoreMap(parsed, path, options);
        Action<CommandContext> print = parsed.GetValue(_json) ? report.PrintJson : report.PrintText;
        print(_context);

        // Standard output holds the scores alone, for programs to read.
        if (options.Mask is { } mask && !parsed.GetValue(_quiet))
        {
            _context.Error.WriteLine(MaskOptions.Describe(mask));
        }
    }

    private Report ScoreMap(ParseResult parsed, string path, ScoreOptions options)
    {
        HealpixMap[] maps = parsed.GetValue(_polarized) ? _context.ReadStokes(path).Columns : [_context.ReadMap(path)];
        if (_method.All.Append(_trace).FirstOrDefault(parsed.Has) is { } option)
        {
            throw new InvalidInputException($"{option.Name} has no effect on a finished map. Give the folder of a simulation.");
        }

        string truth = parsed.GetValue(_truth) ?? throw new InvalidInputException("A map needs the true CMB. Give --truth.");
        Report report = maps is [{ } only] ? OfTemperature(only) : OfStokes(StokesMap.Of(maps));
        if (maps[^1].MissingCount > 0)
        {
            _context.Warn($"{path}: {maps[^1].MissingCount} missing pixels are left out.");
        }

        return report;

        Report OfTemperature(HealpixMap map)
        {
            var scores = new ScoreReport(new(_context.ReadMap(truth), options), map, _context.Cancellation);
            scores.AddCrossSpectra(GivenForegrounds(parsed));
            return scores;
        }

        Report OfStokes(StokesMap map) => new PolarizedScoreReport(
            new PolarizedScorer(_context.ReadStokes(truth), options, _context.Cancellation).Score(map, _context.Cancellation));
    }

    private Report ScoreMethod(ParseResult parsed, string folder, ScoreOptions options)
    {
        FitRequest request = _method.Read(parsed, _context);
        if (parsed.GetValue(_trace) is int interval)
        {
            request = request.Options is SparseOptions sparse
                ? request with { Options = sparse with { SnapshotInterval = interval } }
                : request with { Ignored = [.. request.Ignored, "--trace has no effect on a method that makes no sweeps."] };
        }

        var simulation = SimulatedSky.Read(folder, _context.Cancellation);
        options = options with { Mask = options.Mask ?? simulation.Mask };
        (IReadOnlyList<string> warnings, Report report) = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), progress =>
            !parsed.GetValue(_polarized) ? Diagnose(parsed, request, simulation, options, progress)
            : simulation.Polarization is null
                ? throw new InvalidInputException($"{folder}: its sky has no Q and U. Simulate it with --pol.")
            : DiagnosePolarized(parsed, request, simulation, options, progress));
        _context.Warn(warnings.Concat(request.Ignored));
        return report;
    }

    private (IReadOnlyList<string>, Report) Diagnose(
        ParseResult parsed, FitRequest request, SimulatedSky simulation, ScoreOptions options, Action<FitProgress> progress)
    {
        CancellationToken cancellation = _context.Cancellation;
        var scorer = new Scorer(_context.ReadMap(parsed.GetValue(_truth)) ?? simulation.Cmb, options);
        MultiFrequencySky sky = simulation.ToSky();
        var model = (SeparationModel)request.Solver.Fit(sky, new ProgressStep(progress, 0, 0.4), cancellation);

        progress(new("Scores", 0.5));
        var report = new ScoreReport(scorer, model.Apply(sky, cancellation), cancellation);
        string[] components = [.. simulation.ComponentNames.Where(name => name != "cmb")];
        int channel =
            simulation.Instrument.Channels.Index().MinBy(band => Math.Abs(band.Item.Frequency.Gigahertz - CrossGigahertz)).Index;
        report.AddCrossSpectra(components
            .Where(name => name != "noise")
            .Select(name => (name, simulation.ComponentIn(name, channel, cancellation)))
            .Concat(GivenForegrounds(parsed)));

        progress(new("Components", 0.6));
        report.AddPropagated(components.Select(
            name => (name, scorer.Propagate(model, new(simulation.Component(name, cancellation)), cancellation).Rms)));
        if (model is MixingModel mixing)
        {
            progress(new("Convergence", 0.9));
            report.AddTrace(scorer.Trace(mixing, sky, cancellation));
        }

        return (model.Warnings, report);
    }

    private (IReadOnlyList<string>, Report) DiagnosePolarized(
        ParseResult parsed, FitRequest request, SimulatedSky simulation, ScoreOptions options, Action<FitProgress> progress)
    {
        (CancellationToken cancellation, SimulatedPolarization stokes) = (_context.Cancellation, simulation.Polarization!);
        StokesMap truth = parsed.GetValue(_truth) is { } path ? _context.ReadStokes(path) : stokes.Cmb;
        var scorer = new PolarizedScorer(truth, options, cancellation);
        PolarizedSky sky = stokes.ToSky();
        PolarizedModel model = PolarizedSolver.FitWith(sky, request.Solver, new ProgressStep(progress, 0, 0.5), cancellation);

        progress(new("Scores", 0.5));
        var report = new PolarizedScoreReport(scorer.Score(model.Apply(sky, cancellation), cancellation));
        progress(new("Components", 0.6));
        report.AddPropagated(
            from name in simulation.ComponentNames
            where name != "cmb"
            let component = new PolarizedSky(stokes.Component(name, cancellation).Select(map => map.WithoutI))
            select (name, scorer.Propagate(model, component, cancellation)));
        return (model.Warnings, report);
    }

    private IEnumerable<(string Name, HealpixMap Map)> GivenForegrounds(ParseResult parsed) =>
        (parsed.GetValue(_foregrounds) ?? []).Select(path => (path, _context.ReadMap(path)));
}
