namespace Hgmca.Cli;

/// <summary>A command line with its run file's options, that file's channels, and the maps that were typed.</summary>
internal sealed record ResolvedLine(ParseResult Parsed, IReadOnlyList<Dictionary<string, Setting>> Channels, string[] Maps)
{
    /// <summary>The files that its maps and its run file's channels name.</summary>
    public string[] Inputs => [.. Channels.SelectMany(ChannelOptions.PathsIn), .. Maps];
}

/// <summary>The arguments that say which files make a sky, and how.</summary>
/// <param name="isCrossed">Whether only the splits are read, to be crossed. They then tell if they are polarised.</param>
/// <param name="alternative">A sentence for the help, on what may stand in place of the maps.</param>
internal sealed class SkyArguments(bool isCrossed = false, string alternative = "")
{
    private readonly Argument<string[]> _maps = CommonOptions.Maps(
        isCrossed
            ? "The channels' own maps, as for 'hgmca separate'. They may be left out, since only the splits are read."
                + alternative
            : "One HEALPix FITS map for each frequency, or their folder; or none with a run file or with splits.",
        ArgumentArity.ZeroOrMore);

    private readonly SplitOptions _splits = new(
        "A split of each channel, such as its first half mission." + (isCrossed ? "" : " The ILCs then use cross-covariances."));

    private readonly Option<string[]> _rms = CommonOptions.MapList(
        "--noise-rms",
        "A map of each channel's noise rms in its pixels, or of a variance or an inverse variance that is named so. It weights "
        + "the fit, and gives the errors.");

    private readonly RunFileOption _config = new();
    private readonly ChannelOptions _channels = new(withResolution: true, withHits: true);

    public Option<bool> Polarized { get; } = CommonOptions.Polarized(isCrossed
        ? "Read Q and U, and I too if the maps have it. Default: if their columns are named so."
        : "Separate Q and U as E and B, and I too if the maps have it.");

    public Argument<string[]> Maps => _maps;

    public SplitOptions Splits => _splits;

    public CommonSkyOptions Common { get; } = new();

    /// <summary>The options that a grid of jobs may set. Splits come from a run file there.</summary>
    public Option[] OfFiles => [_config.Option, .. _channels.All, .. Common.All];

    /// <summary>
    /// Adds all but <see cref="Polarized"/> and the <see cref="Common"/> options, which a run file may set too.
    /// </summary>
    public void AddTo(Command command)
    {
        command.Add(_maps);
        Option[] ofNoise = HelpGroup.Noise.With(isCrossed ? _splits.All : [.. _splits.All, _rms]);
        Array.ForEach([_config.Option, .. _channels.All, .. ofNoise], command.Add);
    }

    /// <summary>Adds what a run file says to a command line.</summary>
    /// <param name="typed">The command line.</param>
    /// <param name="allowed">The options that the file may set.</param>
    /// <param name="ignored">Those of another command, which it may hold too.</param>
    public ResolvedLine Resolve(ParseResult typed, Option[] allowed, IEnumerable<Option> ignored)
    {
        (ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries) = _config.Read(typed, allowed, ignored);
        parsed.RequireFor(Polarized, isCrossed ? [] : _channels.OfPolarization);
        return new(parsed, entries, parsed.GetValue(_maps) ?? []);
    }

    public string? RunFileIn(ParseResult parsed) => parsed.GetValue(_config.Option);

    /// <summary>Reads the small inputs, such as beams.</summary>
    /// <exception cref="InvalidInputException">A file is wrong, or the lists of files do not go together.</exception>
    public SkyInput Read(ResolvedLine line, CommandContext context)
    {
        (string[] maps, string[] rms) = (PathsOf(line.Maps, ChannelOptions.MapKey, isNeeded: false), Listed(_rms));
        string[][] splits = _splits.Read(
            line.Parsed, context, (Listed(_splits.First), Listed(_splits.Second)),
            maps.Length > 0 ? maps.Length : line.Channels.Count > 0 ? line.Channels.Count : null,
            [.. line.Channels.Select(ChannelOptions.SplitsIn)]);
        maps = splits is [] ? PathsOf(line.Maps, ChannelOptions.MapKey, isNeeded: true) : maps;
        Dictionary<string, Setting>[] settings =
            _channels.Read(line.Parsed, splits is [] ? maps.Length : splits[0].Length, line.Channels);
        return splits.Length > 0 && rms.Length > 0
            ? throw new InvalidInputException($"{_rms.Name} and the splits both give the noise. Give one of them.")
            : new(maps, Common.Read(line.Parsed, settings.Select(channel => ChannelOptions.Amend(new(), channel))), context)
            {
                Splits = splits,
                NoiseRms = rms,
                Hits = [.. settings.Select(channel => (
                    ChannelOptions.Given(channel, ChannelOptions.HitsKey)?.AsPath(),
                    ChannelOptions.Given(channel, "hits-column")?.Text))],
            };

        string[] Listed(Option<string[]> option) => PathsOf(
            CommonOptions.MapsOf(line.Parsed, option, context), SettingArguments.KeyOf(option), isNeeded: false);

        // Maps on the command line take the places of a run file's, so one file can serve many skies.
        string[] PathsOf(string[] typed, string key, bool isNeeded) =>
            typed.Length == 0 && (isNeeded || line.Channels.Any(entry => entry.ContainsKey(key)))
                ? [.. line.Channels.Select((entry, i) => entry.GetValueOrDefault(key)?.AsPath()
                    ?? throw new InvalidInputException(
                        $"{RunFileIn(line.Parsed)}: channel {i + 1} has no '{key}'. Name its file."))]
            : typed.Length == 0 || line.Channels.Count == 0 || line.Channels.Count == typed.Length ? typed
            : throw new InvalidInputException(
                $"{RunFileIn(line.Parsed)}: it has {line.Channels.Count} channels, but {typed.Length} maps were given. "
                + "Give one for each, or none.");
    }
}
