using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that describe the instrument of a simulation.</summary>
internal sealed class InstrumentOptions
{
    private static readonly string[] s_names = ["paper", "planck", "wmap", "litebird", "so-sat", "so-lat"];

    private readonly Option<string> _instrument = new("--instrument")
    {
        Description = "The channels. Join several with +, as in so-lat+planck. Default: paper.",
        CustomParser = result => Checked(result, () => string.Join(
            '+', result.Tokens[0].Value.Split('+').Select(name => TypedText.ToChoice(name, "--instrument", s_names)))),
    };

    private readonly Option<double[]> _frequencies =
        Numbers("--freq", "Channels of your own.", "GHZ,...", Frequency.MinGigahertz, Frequency.MaxGigahertz);

    private readonly Option<bool> _beams = Flag("--beams", "Apply the instrument's beams.");
    private readonly Option<double[]> _fwhm =
        Numbers("--fwhm", "Gaussian beams: one for all, or one each.", "ARCMIN,...", 0, ChannelOptions.MaxArcminutes);

    private readonly Option<bool> _noise = Flag("--noise", "Add the instrument's noise.");
    private readonly Option<double[]> _noiseLevel =
        Numbers("--noise-level", "White noise in uK_CMB.arcmin: one for all, or one each.", "LEVEL,...", 0, 1e9);

    private readonly Option<string> _transfer = Input(
        "--transfer", "Filters, as tables of factors on a_lm: one for all, or one each. Default: the instrument's.", "FILE,...");

    public InstrumentOptions() => _instrument.CompletionSources.Add(s_names);

    public Option<double[]> PolarizationNoise { get; } =
        Numbers("--pol-noise-level", "The same in each of Q and U. Default: sqrt(2) x --noise-level.", "LEVEL,...", 0, 1e9);

    public Option[] All => [_instrument, _frequencies, _beams, _fwhm, _noise, _noiseLevel, PolarizationNoise, _transfer];

    public Instrument Read(ParseResult parsed, bool polarized)
    {
        Instrument basis = (parsed.GetValue(_instrument), parsed.Has(_frequencies)) switch
        {
            (null, true) => new(
                parsed.GetRequiredValue(_frequencies).Select(ghz => new InstrumentChannel(Frequency.FromGigahertz(ghz)))),
            (_, true) => throw new InvalidInputException("--instrument and --freq both name the channels. Give one of them."),
            ({ } names, _) when names.Contains('+') =>
                new(names.Split('+').SelectMany(name => Named(name, polarized).WithTelescope(name).Channels)),
            (var name, _) => Named(name, polarized),
        };
        TransferFunction?[] transfers = ReadEach(parsed, _transfer, basis.Channels.Count, path => TransferFunction.Read(path));
        double[] beams = Settle(parsed, _fwhm, _beams, [.. basis.Channels.Select(channel => channel.Fwhm.Arcminutes)]);
        double[] noise =
            Settle(parsed, _noiseLevel, _noise, [.. basis.Channels.Select(channel => channel.NoiseMicrokelvinArcminutes)]);
        double[]? polarizationNoise = parsed.Has(PolarizationNoise) || (parsed.GetValue(_noise) && !parsed.Has(_noiseLevel))
            ? Settle(parsed, PolarizationNoise, _noise, [.. basis.Channels.Select(channel => channel.PolarizationNoise)])
            : null;
        return new(basis.Channels.Select((channel, i) => channel with
        {
            Fwhm = Angle.FromArcminutes(beams[i]),
            NoiseMicrokelvinArcminutes = noise[i],
            PolarizationNoiseMicrokelvinArcminutes = polarizationNoise?[i],
            Transfer = transfers[i] ?? channel.Transfer,
        }));
    }

    /// <summary>What each channel's file holds, or null where its entry is empty or "none". A file is read once.</summary>
    /// <exception cref="InvalidInputException">The list has another length, or a file cannot be read.</exception>
    public static T?[] ReadEach<T>(ParseResult parsed, Option<string> list, int count, Func<string, T> read)
        where T : class
    {
        string[] paths = ForEachChannel(list, SplitFiles(parsed.GetValue(list) ?? ""), count);
        Dictionary<string, T> byPath = paths.Except(["", "none"]).ToDictionary(path => path, read);
        return Array.ConvertAll(paths, byPath.GetValueOrDefault);
    }

    private static Instrument Named(string? name, bool polarized) => name switch
    {
        "planck" => polarized ? Instrument.PlanckPolarized : Instrument.Planck,
        "litebird" => Instrument.LiteBird,
        "wmap" => Instrument.Wmap,
        "so-sat" => Instrument.SoSat,
        "so-lat" => Instrument.SoLat,
        _ => Instrument.Paper,
    };

    /// <summary>A figure for each channel: those that were listed, the instrument's own if asked for, or zeros.</summary>
    private static double[] Settle(ParseResult parsed, Option<double[]> listed, Option<bool> useBuiltIn, double[] builtIn) =>
        (parsed.Has(listed) ? parsed.GetValue(listed) : null) switch
        {
            { } values => ForEachChannel(listed, values, builtIn.Length),
            null when !parsed.GetValue(useBuiltIn) => new double[builtIn.Length],
            null when builtIn.Max() > 0 => builtIn,
            null => throw new InvalidInputException(
                $"{useBuiltIn.Name} needs --instrument {string.Join(", ", s_names[1..^1])} or {s_names[^1]}. "
                + $"Otherwise give {listed.Name}."),
        };
}
