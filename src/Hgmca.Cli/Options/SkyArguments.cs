namespace Hgmca.Cli;

/// <summary>A command line with its run file's options, that file's channels, and the maps that were typed.</summary>
internal sealed record ResolvedLine(ParseResult Parsed, IReadOnlyList<Dictionary<string, Setting>> Channels, string[] Maps)
{
    /// <summary>The files that its maps and its run file's channels name.</summary>
    public string[] Inputs => [.. Channels.SelectMany(ChannelOptions.PathsIn), .. Maps];
}

/// <summary>The arguments that say which files make a sky, and how.</summary>
internal sealed class SkyArguments
{
    private readonly Argument<string[]> _maps = CommonOptions.Maps(
        "One HEALPix FITS map for each frequency, or their folder; or none with a run file or with splits.",
        ArgumentArity.ZeroOrMore);

    private readonly Option<string[]> _first = CommonOptions.MapList(
        "--first", "A split of each channel, such as its first half mission. The ILCs then use cross-covariances.");

    private readonly Option<string[]> _second = CommonOptions.MapList("--second", "The other split, with independent noise.");

    private readonly Option<string[]> _rms = CommonOptions.MapList(
        "--noise-rms", "A map of each channel's noise rms in its pixels, for errors, parametric and gnilc.");

    private readonly RunFileOption _config = new();
    private readonly ChannelOptions _channels = new(withResolution: true);

    public Option<bool> Polarized { get; } =
        CommonOptions.Polarized("Separate Q and U as E and B, and I too if the maps have it.");

    public CommonSkyOptions Common { get; } = new();

    /// <summary>The options that a grid of jobs may set. Splits come from a run file there.</summary>
    public Option[] OfFiles => [_config.Option, .. _channels.All, .. Common.All];

    /// <summary>
    /// Adds all but <see cref="Polarized"/> and the <see cref="Common"/> options, which a run file may set too.
    /// </summary>
    public void AddTo(Command command)
    {
        command.Add(_maps);
        Array.ForEach([_config.Option, .. _channels.All, .. HelpGroup.Noise.With(_first, _second, _rms)], command.Add);
    }

    /// <summary>Adds what a run file says to a command line.</summary>
    /// <param name="typed">The command line.</param>
    /// <param name="allowed">The options that the file may set.</param>
    /// <param name="ignored">Those of another command, which it may hold too.</param>
    public ResolvedLine Resolve(ParseResult typed, Option[] allowed, IEnumerable<Option> ignored)
    {
        (ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries) = _config.Read(typed, allowed, ignored);
        parsed.RequireFor(Polarized, _channels.PolarizationNoise);
        return new(parsed, entries, parsed.GetValue(_maps) ?? []);
    }

    public string? RunFileIn(ParseResult parsed) => parsed.GetValue(_config.Option);

    /// <summary>Reads the small inputs, such as beams.</summary>
    /// <exception cref="InvalidInputException">A file is wrong, or the lists of files do not go together.</exception>
    public SkyInput Read(ResolvedLine line, CommandContext context)
    {
        (string[] first, string[] second, string[] rms) = (Listed(_first), Listed(_second), Listed(_rms));
        string[] maps = PathsOf(line.Maps, ChannelOptions.MapKey, isNeeded: first.Length == 0);
        int count = maps.Length > 0 ? maps.Length : first.Length;
        if (first.Length + second.Length > 0 && (first.Length != count || second.Length != count))
        {
            throw new InvalidInputException(
                $"{_first.Name} has {first.Length} maps and {_second.Name} has {second.Length}, for {count} channels. Give each "
                    + "one "
                + "map for each channel, and put the channels' own maps before both.");
        }

        IEnumerable<Channel> channels =
            _channels.Read(line.Parsed, count, line.Channels).Select(own => ChannelOptions.Amend(new(), own));
        return first.Length > 0 && rms.Length > 0
            ? throw new InvalidInputException($"{_rms.Name} and the splits both give the noise. Give one of them.")
            : new(maps, Common.Read(line.Parsed, channels), context) { First = first, Second = second, NoiseRms = rms };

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
                $"{RunFileIn(line.Parsed)}: it has {line.Channels.Count} channels, but {typed.Length} maps were given. Give one "
                    + "for "
                + "each, or none.");
    }
}
