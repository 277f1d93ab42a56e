namespace Hgmca.Cli;

/// <summary>The separation of a simulated sky, or of files.</summary>
internal sealed class SeparationJob(FitRequest request, bool polarized, CancellationToken cancellation)
{
    public SimulatedSky? Simulation { get; init; }

    public SkyInput? Files { get; init; }

    /// <summary>Whether the foregrounds will be asked for, so that maps without frequencies are refused before the fit.</summary>
    public bool NeedsFrequencies { get; init; }

    public SeparationOptions Options => request.Options;

    /// <exception cref="InvalidInputException">The maps or the request cannot be used, or memory is short.</exception>
    public Separation Run(Action<FitProgress> report)
    {
        report(new("Reading maps", 0));
        return !polarized ? Separate(Simulation?.ToSky() ?? Files!.Read(Options), report)
            : Simulation is null ? Separate(Files!.ReadPolarized(Options), report)
            : Simulation.Polarization is { } stokes ? Separate(stokes.ToSky(), report)
            : throw new InvalidInputException("The simulated sky has no Q and U. Simulate it with 'pol'.");
    }

    // The first channel that has no frequency.
    private static string? Unnamed(MultiFrequencySky sky) =>
        sky.Names.Where((_, i) => sky.Options.Channels[i].Frequency is null).FirstOrDefault();

    private void Check(MultiFrequencySky sky)
    {
        if (NeedsFrequencies && !MethodProducts.AreGivenBy(Options) && Unnamed(sky) is { } name)
        {
            throw new InvalidInputException($"{name}: --components needs its frequency. Give --freq.");
        }
    }

    private FitsWriteOptions Writing(bool overwrite) => new() { Overwrite = overwrite, Cards = [.. request.Cards()] };

    public Separation Separate(MultiFrequencySky sky, Action<FitProgress> report)
    {
        Check(sky);
        var model = (SeparationModel)request.Solver.Fit(sky, new ProgressStep(report, 0.05, 0.85), cancellation);
        report(new("Making the map", 0.9));
        return new(
            model.Separate(sky, cancellation), request, (path, overwrite) => model.WriteFits(path, Writing(overwrite)),
            () => Unexplained(model, sky), cancellation);
    }

    public Separation Separate(PolarizedSky sky, Action<FitProgress> report)
    {
        Check(sky.E);
        PolarizedModel model = PolarizedSolver.FitWith(sky, request.Solver, new ProgressStep(report, 0.05, 0.75), cancellation);
        report(new("Making the maps", 0.8));
        return new(
            model.Separate(sky, cancellation), request, (path, overwrite) => model.WriteFits(path, Writing(overwrite)),
            () => Unexplained(model.E, sky.E) + Unexplained(model.B, sky.B), cancellation);
    }

    private double? Unexplained(ISeparationModel model, MultiFrequencySky sky) =>
        (model as IMixingModel)?.PseudoInverseError(sky, cancellation);
}
