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

    private ReportOptions NotesWith(string[] warnings) =>
        new() { Mask = Options.Mask, Warnings = warnings, Cards = [.. request.Cards()] };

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
        var model = (SeparationModel)request.Fit(sky, new ProgressStep(report, 0.05, 0.85), cancellation);
        report(new("Making the map", 0.9));
        HealpixMap map = model.Apply(sky, cancellation);
        string[] warnings = [.. model.Warnings, .. request.Warnings];
        return new(
            [map], request.Summarize(model), model.Choices, warnings, [.. model.Provenance, .. request.Cards()],
            ChannelTable.Of(sky, model),
            (path, overwrite) => model.WriteFits(path, Writing(overwrite)),
            notes => HtmlReport.Of(model, sky, map, notes, cancellation),
            () => Unexplained(model, sky),
            frequency => Unnamed(sky) is null ? ForegroundMaps.Of(model, sky, frequency, cancellation) : null,
            frequency => MethodProducts.Of(model, sky, frequency, cancellation), model.Tables)
        {
            Model = model,
            Notes = NotesWith(warnings),
            IsOfEnsemble = request.IsEnsemble,
            Judge = (notes, fits) => Verdict.Of(model, map, notes.Mask, notes.Errors, fits, notes.Warnings),
            Errors = new(() => MapErrors.Of(model, sky, cancellation)),
            Spectra = (weights, bins) => CleanedSpectra.Of(model, sky, new(weights, bins, cancellation), cancellation),
        };
    }

    public Separation Separate(PolarizedSky sky, Action<FitProgress> report)
    {
        Check(sky.E);
        PolarizedModel model = PolarizedSolver.FitWith(sky, request, new ProgressStep(report, 0.05, 0.75), cancellation);
        report(new("Making the maps", 0.8));
        StokesMap map = model.Apply(sky, cancellation);
        string[] warnings =
            [.. model.Warnings.Concat(request.Warnings).Append(sky.LeakageWarning(map, cancellation)).OfType<string>()];
        string summary = string.Join("; ", model.Fields.Select(one => $"{one.Field} by {request.Summarize(one.Model)}"));
        return new(
            map.Columns, summary, model.Choices, warnings, [.. model.Provenance, .. request.Cards()],
            ChannelTable.Of(sky, model),
            (path, overwrite) => model.WriteFits(path, Writing(overwrite)),
            notes => HtmlReport.Of(model, sky, map, notes, cancellation),
            () => Unexplained(model.E, sky.E) + Unexplained(model.B, sky.B),
            frequency => Unnamed(sky.E) is null ? ForegroundMaps.OfPolarized(model, sky, frequency, cancellation) : null,
            frequency => MethodProducts.OfPolarized(model, sky, frequency, cancellation),
            [.. model.Fields.SelectMany(one => ((SeparationModel)one.Model).Tables)])
        {
            Model = (SeparationModel)(model.T ?? model.E),
            Notes = NotesWith(warnings),
            IsOfEnsemble = request.IsEnsemble,
            Judge = (notes, fits) => Verdict.OfPolarized(model, map, notes.Mask, notes.Errors, fits, notes.Warnings),
            Errors = new(() => MapErrors.OfPolarized(model, sky, cancellation)),
            Spectra = (weights, bins) => CleanedSpectra.OfPolarized(model, sky, new(weights, bins, cancellation), cancellation),
        };
    }

    private double? Unexplained(ISeparationModel model, MultiFrequencySky sky) =>
        (model as IMixingModel)?.PseudoInverseError(sky, cancellation);
}
