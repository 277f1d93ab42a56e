using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>
/// The arguments of a command that crosses the splits of all channels: their files, their weights, and the simulations of a
/// filter.
/// </summary>
/// <param name="alternative">A sentence for the help, on what may stand in place of the maps.</param>
internal sealed class SplitSkyArguments(string alternative = "")
{
    private readonly SkyArguments _sky = new(isCrossed: true, alternative);
    private readonly Option<string> _weights = Input(
        "--weights", "Maps that multiply the mask, such as each channel's hits or its own mask. 'none' skips a channel.",
        "FILE,...");

    private readonly Option<string[]> _unfiltered =
        MapList("--unfiltered", "Skies with no noise, before a filter that is not isotropic. E alone measures its leak too.");

    private readonly Option<string[]> _filtered = MapList("--filtered", "The same skies after it, in the same order.");
    private readonly Option<string> _filteredChannels =
        Input("--filtered-channels", "The channels that went through it, by number from 1. Default: all.", "N,...");

    /// <summary>The options that a run file may set, besides its channels.</summary>
    public Option[] OfRunFile =>
    [
        _sky.Polarized, .. _sky.Common.OfInputs, .. HelpGroup.Channels.With(_weights),
        .. HelpGroup.Filter.With(_unfiltered, _filtered, _filteredChannels),
    ];

    /// <summary>The maps, the splits and the channels.</summary>
    public SkyArguments Sky => _sky;

    public Option Weights => _weights;

    /// <summary>Adds the maps, which may be absent, and all options.</summary>
    public void AddTo(Command command)
    {
        _sky.AddTo(command);
        Array.ForEach(OfRunFile, command.Add);
    }

    /// <summary>Adds what a run file says to a command line. The file may be one for <c>hgmca separate</c>.</summary>
    /// <param name="typed">The command line.</param>
    /// <param name="allowed">The command's other options that the file may set.</param>
    public ResolvedLine Resolve(ParseResult typed, params Option[] allowed) =>
        _sky.Resolve(typed, [.. OfRunFile, .. allowed], ignored: new SeparationArguments().OfRunFile);

    /// <summary>The frame into which maps and masks are rotated, if any.</summary>
    public CoordinateFrame FrameIn(ParseResult parsed) => _sky.Common.FrameIn(parsed);

    /// <summary>Names the files, and reads the small inputs, such as beams.</summary>
    /// <exception cref="InvalidInputException">The splits are too few, or the lists of files do not go together.</exception>
    public SkyInput Read(ResolvedLine line, CommandContext context) => _sky.Read(line, context) is { Splits.Length: > 1 } input
        ? input
        : throw new InvalidInputException(
            "Cross spectra need at least two splits of each channel, with independent noise. Give --split for each, with one map "
            + "of every channel.");

    /// <summary>Whether to read Q and U: as was asked, or else if the first split has them.</summary>
    public bool IsPolarized(ParseResult parsed, SkyInput input) => parsed.Has(_sky.Polarized)
        ? parsed.GetValue(_sky.Polarized)
        : input.Options.Channels[0].Fits.Column?.Contains('+')
            ?? new ChannelFile(input.Splits[0][0], input.Options.Channels[0]).HasStokes(input.Context.Cancellation);

    /// <summary>A sky for each split. The first has any hit maps.</summary>
    public static PolarizedSky[] ReadPolarized(SkyInput input) => [.. input.Splits.Select((paths, split) =>
        PolarizedSky.Read(paths, input.Options, input.Context.Cancellation) is var sky && split == 0
            ? sky.WithHits(HitsOf(input))
            : sky)];

    /// <inheritdoc cref="ReadPolarized"/>
    public static MultiFrequencySky[] ReadTemperature(SkyInput input) => [.. input.Splits.Select((paths, split) =>
        MultiFrequencySky.Read(paths, input.Options, input.Context.Cancellation) is var sky && split == 0
            ? sky.WithHits(HitsOf(input))
            : sky)];

    /// <summary>Each channel's weights; null if none were named.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, or the list has another length.</exception>
    public HealpixMap?[]? ReadWeights(ParseResult parsed, SkyInput input) => parsed.GetValue(_weights) is { } list
        ? ReadOnce(
            [.. ForEachChannel(_weights, SplitFiles(list), input.Splits[0].Length)
                .Select(path => (path.ToUpperInvariant() is "" or "NONE" ? null : path, (string?)null))],
            input.Context)
        : null;

    /// <summary>Null if none were named.</summary>
    /// <exception cref="InvalidInputException">The lists do not go together.</exception>
    public FilterSimulations? ReadFilter(ParseResult parsed, SkyInput input, bool isPolarized)
    {
        parsed.RequireFor(_filtered, _unfiltered, _filteredChannels);
        parsed.RequireFor(_unfiltered, _filtered);
        if (!parsed.Has(_filtered))
        {
            return null;
        }

        (string[] before, string[] after) =
            (MapsOf(parsed, _unfiltered, input.Context), MapsOf(parsed, _filtered, input.Context));
        return FilterSimulations.FromFiles(before, after, isPolarized) with
        {
            Channels = parsed.GetValue(_filteredChannels) is { } list
                ? [.. TypedText.ToList(list)
                    .Select(text => TypedText.ToNumber(text, _filteredChannels.Name, 1, input.Splits[0].Length) - 1)]
                : null,
        };
    }

    private static HealpixMap?[] HitsOf(SkyInput input) => ReadOnce(input.Hits, input.Context);

    // Channels often share a file.
    private static HealpixMap?[] ReadOnce((string? Path, string? Column)[] files, CommandContext context)
    {
        Dictionary<(string?, string?), HealpixMap> maps = files.Where(file => file.Path is not null).Distinct().ToDictionary(
            file => file,
            file => context.Warned(
                HitMap.Read(file.Path!, new() { Column = file.Column }, context.Cancellation), map => map.Warnings));
        return Array.ConvertAll(files, file => maps.GetValueOrDefault(file));
    }
}
