namespace Hgmca.Cli;

/// <summary>What a <see cref="SeparationJob"/> gives.</summary>
/// <param name="Outcome">The fit.</param>
/// <param name="Maps">The result's columns: a temperature, or Stokes maps.</param>
/// <param name="Channels">The table of the channels.</param>
/// <param name="Warnings">All that the user should know.</param>
/// <param name="Describe">Draws the report.</param>
/// <param name="PseudoInverseError">Measures what the blind selection needs; of E and B together if there are such.</param>
internal sealed record Separation(
    IFitOutcome Outcome,
    HealpixMap[] Maps,
    Table Channels,
    IReadOnlyList<string> Warnings,
    Func<HtmlReport> Describe,
    Func<double?> PseudoInverseError);

/// <summary>The separation of a simulated sky, or of files that have been checked as far as their headers allow.</summary>
internal sealed class SeparationJob
{
    private readonly FitRequest _request;
    private readonly CancellationToken _cancellation;
    private readonly Func<Action<FitProgress>, Separation> _run;

    /// <exception cref="InvalidInputException">
    /// The maps do not make a sky, the request does not suit it, or memory is short.
    /// </exception>
    public SeparationJob(string[] paths, SkyOptions sky, FitRequest request, bool polarized, CancellationToken cancellation)
    {
        (_request, _cancellation) = (request, cancellation);
        if (polarized)
        {
            var stokes = PolarizedDescription.Of(paths, sky, cancellation);
            stokes.RequireRoomFor(request.Options);
            _run = report => Separate(stokes.Read(cancellation), report);
        }
        else
        {
            var files = new SkyFiles(paths, sky, defaultUnit: null, cancellation);
            JobMemory.Require(request.Options.BytesFor(files.Description), files.Description);
            _run = report => Separate(files.Read(cancellation), report);
        }
    }

    /// <exception cref="InvalidInputException">Polarisation is asked for, and the sky has none.</exception>
    public SeparationJob(SimulatedSky simulation, FitRequest request, bool polarized, CancellationToken cancellation)
    {
        (_request, _cancellation) = (request, cancellation);
        _run = !polarized ? report => Separate(simulation.ToSky(), report)
            : simulation.Polarization is { } stokes ? report => Separate(stokes.ToSky(), report)
            : throw new InvalidInputException("The simulated sky has no Q and U. Simulate it with 'pol'.");
    }

    public HealpixMap? Mask => _request.Options.Mask;

    public Separation Run(Action<FitProgress> report)
    {
        report(new("Reading maps", 0));
        return _run(report);
    }

    private ReportOptions NotesWith(string[] warnings) =>
        new() { Mask = _request.Options.Mask, Warnings = warnings, Cards = [.. _request.Cards()] };

    private Separation Separate(MultiFrequencySky sky, Action<FitProgress> report)
    {
        FitOutcome outcome = _request.Run(sky, new ProgressStep(report, 0.05, 0.85), _cancellation);
        report(new("Making the map", 0.9));
        HealpixMap map = outcome.Model.Apply(sky, _cancellation);
        string[] warnings = [.. outcome.Warnings];
        return new(
            outcome,
            [map],
            ChannelTable.Of(sky, outcome.Model),
            warnings,
            () => HtmlReport.Of(outcome.Model, sky, map, NotesWith(warnings), _cancellation),
            () => Unexplained(outcome.Model, sky));
    }

    private Separation Separate(PolarizedSky sky, Action<FitProgress> report)
    {
        PolarizedOutcome outcome = _request.Run(sky, new ProgressStep(report, 0.05, 0.75), _cancellation);
        report(new("Making the maps", 0.8));
        StokesMap map = outcome.Model.Apply(sky, _cancellation);
        string[] warnings = [.. outcome.Warnings, .. LeakageWarning.For(sky, map, _cancellation)];
        return new(
            outcome,
            map.Columns,
            ChannelTable.Of(sky, outcome.Model),
            warnings,
            () => HtmlReport.Of(outcome.Model, sky, map, NotesWith(warnings), _cancellation),
            () => Unexplained(outcome.Model.E, sky.E) + Unexplained(outcome.Model.B, sky.B));
    }

    private double? Unexplained(ISeparationModel model, MultiFrequencySky sky) =>
        (model as IMixingModel)?.PseudoInverseError(sky, _cancellation);
}
