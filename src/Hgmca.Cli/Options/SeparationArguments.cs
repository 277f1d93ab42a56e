namespace Hgmca.Cli;

/// <summary>All that <c>hgmca separate</c> takes, and the job that it describes.</summary>
internal sealed class SeparationArguments
{
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps(
            "One HEALPix FITS map for each frequency, or their folder; or none with a run file.", ArgumentArity.ZeroOrMore);

    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Separate Q and U as E and B, and I too if the maps have it.");

    private readonly RunFileOption _config = new();
    private readonly ChannelOptions _channels = new(withResolution: true);
    private readonly CommonSkyOptions _sky = new();
    private readonly MethodOptions _method = new();

    // A run file may name the output.
    public SeparationArguments() => Out.Required = false;

    public Option<string> Out { get; } = CommonOptions.Out("The CMB map to write.");

    public Option<string> Model { get; } = CommonOptions.Input("--model", "Also write the model, for 'hgmca apply'.");

    public Option<string> Report { get; } =
        CommonOptions.Input("--report", "Also write one HTML page with the maps, spectra, choices and warnings.");

    public ComponentOutputs Components { get; } = new();

    public SourceOutputs Sources { get; } = new();

    public ResultOptions Result { get; } = new();

    public Option<int?> Threads { get; } = CommonOptions.Threads();

    public Option<bool> Overwrite { get; } = CommonOptions.Overwrite();

    public Option<bool> Quiet { get; } = CommonOptions.Quiet();

    /// <summary>The options that apply to any sky.</summary>
    public Option[] OfFit => [_polarized, .. _method.All];

    /// <summary>Those that say how files become a sky.</summary>
    public Option[] OfFiles => [_config.Option, .. _channels.All, .. _sky.All];

    private Option[] OfRunFile =>
    [
        Out, Model, Report, .. Components.All, .. Sources.All, _polarized, .. _sky.All, .. _method.All, .. Result.All,
        Threads, Overwrite, Quiet,
    ];

    public void AddTo(Command command)
    {
        command.Add(_maps);
        Array.ForEach([_config.Option, .. _channels.All, .. OfRunFile], command.Add);
    }

    /// <summary>Adds what a run file says to a command line.</summary>
    /// <exception cref="InvalidInputException">The file cannot be read, or an option refuses its value.</exception>
    public Resolved Resolve(ParseResult typed)
    {
        (ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries) = _config.Read(typed, OfRunFile);
        return new(parsed, entries, parsed.GetValue(_maps) ?? []);
    }

    /// <summary>Reads the small inputs. A simulation takes the place of files.</summary>
    /// <exception cref="InvalidInputException">The options do not suit one another.</exception>
    public SeparationJob Plan(Resolved line, SimulatedSky? simulation, CommandContext context, bool withCheckpoint)
    {
        (ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries, string[] typed) = line;
        parsed.RequireFor(_polarized, _channels.PolarizationNoise);
        FitRequest request =
            _method.Read(parsed, context, _sky.FrameIn(parsed)) with { RunFile = parsed.GetValue(_config.Option) };
        if (!withCheckpoint && request.Options is SparseOptions sparse)
        {
            request = request with { Options = sparse with { Checkpoint = null } };
        }

        if (simulation is not null)
        {
            bool polarized = parsed.Has(_polarized) ? parsed.GetValue(_polarized) : simulation.Polarization is not null;
            return new(request, polarized, context.Cancellation) { Simulation = simulation };
        }

        string[] paths = PathsOf(typed, entries, parsed.GetValue(_config.Option));
        IEnumerable<Channel> channels =
            _channels.Read(parsed, paths.Length, entries).Select(own => ChannelOptions.Amend(new(), own));
        return new(request, parsed.GetValue(_polarized), context.Cancellation)
        {
            Files = (paths, _sky.Read(parsed, channels)),
            NeedsFrequencies = Components.AreWanted(parsed),
        };
    }

    // Maps on the command line take the places of a run file's, so one file can serve many skies.
    private static string[] PathsOf(string[] typed, IReadOnlyList<Dictionary<string, Setting>> entries, string? runFile)
    {
        return typed.Length == 0
            ? [
                .. entries.Select((entry, i) => entry.GetValueOrDefault(ChannelOptions.MapKey)?.AsPath()
                    ?? throw new InvalidInputException(
                        $"{runFile}: channel {i + 1} has no '{ChannelOptions.MapKey}'. Name its file.")),
            ]
            : entries.Count == 0 || entries.Count == typed.Length ? typed
            : throw new InvalidInputException(
                $"{runFile}: it has {entries.Count} channels, but {typed.Length} maps were given. Give one for each, or none.");
    }

    /// <summary>A command line with its run file's options, that file's channels, and the maps that were typed.</summary>
    public sealed record Resolved(ParseResult Parsed, IReadOnlyList<Dictionary<string, Setting>> Channels, string[] Maps);
}
