namespace Hgmca.Cli;

/// <summary>All that <c>hgmca separate</c> takes, and the job that it describes.</summary>
internal sealed class SeparationArguments
{
    private readonly SkyArguments _sky = new();
    private readonly MethodOptions _method = new();

    // A run file may name the output.
    public SeparationArguments() => Out.Required = false;

    public Option<string> Out { get; } = CommonOptions.Out("The CMB map to write.");

    public Option<string> Model { get; } = CommonOptions.Input("--model", "Also write the model, for 'hgmca apply'.");

    public Option<string> Report { get; } =
        CommonOptions.Input("--report", "Also write one HTML page that shows the result and its checks.");

    public ComponentOutputs Components { get; } = new();

    public ChannelOutputs Channels { get; } = new();

    public SourceOutputs Sources { get; } = new();

    public ErrorOutputs Errors { get; } = new();

    public CleanedSpectrumOutputs Spectrum { get; } = new();

    public ResultOptions Result { get; } = new();

    public Option<int?> Threads { get; } = CommonOptions.Threads();

    public Option<bool> Overwrite { get; } = CommonOptions.Overwrite();

    public Option<bool> Quiet { get; } = CommonOptions.Quiet();

    public Option<bool> Verbose { get; } = CommonOptions.Flag(
        "--verbose", "Also print the table of the channels, and what the fit chose for itself.").InGroup(() => HelpGroup.General);

    public Option<bool> Json { get; } =
        CommonOptions.Flag("--json", "Print the summary as one JSON object.").InGroup(() => HelpGroup.General);

    public Option<bool> Strict { get; } = CommonOptions.Flag(
        "--strict", "End with status 3 if the verdict has a problem. Files are still written.").InGroup(() => HelpGroup.General);

    /// <summary>The options that name a file to write, with the map's first.</summary>
    public Option<string>[] Files => [Out, Model, Report, .. Sources.All, .. Errors.All, .. Spectrum.Files];

    /// <summary>Those that name a folder to write.</summary>
    public Option<string>[] Folders => [Components.Folder, .. Channels.Folders];

    /// <summary>The options that apply to any sky.</summary>
    public Option[] OfFit => [_sky.Polarized, .. _method.All];

    /// <summary>Those that say how files become a sky.</summary>
    public Option[] OfFiles => _sky.OfFiles;

    public Option[] OfRunFile =>
    [
        Out, Report, _sky.Polarized, .. Result.All,
        .. HelpGroup.Outputs.With([Model, .. Components.All, .. Channels.Folders, .. Sources.All, .. Errors.All]),
        .. Spectrum.All, .. _sky.Common.All, .. _method.All, Threads, Overwrite, Quiet, Verbose, Json, Strict,
    ];

    public void AddTo(Command command)
    {
        Array.ForEach(OfRunFile, command.Add);
        _sky.AddTo(command);
    }

    /// <summary>Adds what a run file says to a command line.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or an option refuses its value.</exception>
    public ResolvedLine Resolve(ParseResult typed) => _sky.Resolve(typed, OfRunFile, ignored: []);

    /// <inheritdoc cref="CleanedSpectrumOutputs.Read"/>
    public CleanedSpectrumOutputs.Request? PlanSpectrum(ParseResult parsed, CommandContext context) =>
        Spectrum.Read(parsed, context, _sky.Polarized, _sky.Common.FrameIn(parsed));

    /// <summary>Reads the small inputs. A simulation takes the place of files.</summary>
    /// <exception cref="InvalidInputException">The options do not suit one another.</exception>
    public SeparationJob Plan(ResolvedLine line, SimulatedSky? simulation, CommandContext context, bool withCheckpoint)
    {
        ParseResult parsed = line.Parsed;
        FitRequest request = _method.Read(parsed, context, _sky.Common.FrameIn(parsed)) with { RunFile = _sky.RunFileIn(parsed) };
        if (!withCheckpoint && request.Options is SparseOptions sparse)
        {
            request = request with { Options = sparse with { Checkpoint = null } };
        }

        if (simulation is not null)
        {
            bool polarized = parsed.Has(_sky.Polarized) ? parsed.GetValue(_sky.Polarized) : simulation.Polarization is not null;
            return new(request, polarized, context.Cancellation) { Simulation = simulation };
        }

        return new(request, parsed.GetValue(_sky.Polarized), context.Cancellation)
        {
            Files = _sky.Read(line, context),
            NeedsFrequencies = Components.AreWanted(parsed),
        };
    }
}
