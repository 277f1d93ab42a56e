using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that describe the instrument of a simulation.</summary>
internal sealed class InstrumentOptions
{
    private readonly Option<string> _instrument =
        Choice("--instrument", "The channels. Default: paper.", "paper", "planck", "wmap", "litebird");

    private readonly Option<double[]> _frequencies =
        Numbers("--freq", "Channels of your own.", "GHZ,...", Frequency.MinGigahertz, Frequency.MaxGigahertz);

    private readonly Option<bool> _beams = Flag("--beams", "Apply the instrument's beams.");
    private readonly Option<double[]> _fwhm =
        Numbers("--fwhm", "Gaussian beams: one for all, or one each.", "ARCMIN,...", 0, ChannelOptions.MostArcminutes);

    private readonly Option<bool> _noise = Flag("--noise", "Add the instrument's white noise.");
    private readonly Option<double[]> _noiseLevel =
        Numbers("--noise-level", "White noise in uK_CMB.arcmin: one for all, or one each.", "LEVEL,...", 0, 1e9);

    public Option<double[]> PolarizationNoise { get; } =
        Numbers("--pol-noise-level", "The same in each of Q and U. Default: sqrt(2) x --noise-level.", "LEVEL,...", 0, 1e9);

    public Option[] All => [_instrument, _frequencies, _beams, _fwhm, _noise, _noiseLevel, PolarizationNoise];

    public Instrument Read(ParseResult parsed, bool polarized)
    {
        Instrument basis = (parsed.GetValue(_instrument), parsed.Has(_frequencies)) switch
        {
            (null, true) => new(
                parsed.GetRequiredValue(_frequencies).Select(ghz => new InstrumentChannel(Frequency.FromGigahertz(ghz)))),
            (_, true) => throw new InvalidInputException("--instrument and --freq both name the channels. Give one of them."),
            ("planck", _) => polarized ? Instrument.PlanckPolarized : Instrument.Planck,
            ("litebird", _) => Instrument.LiteBird,
            ("wmap", _) => Instrument.Wmap,
            _ => Instrument.Paper,
        };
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
        }));
    }

    /// <summary>A figure for each channel: those that were listed, the instrument's own if asked for, or zeros.</summary>
    private static double[] Settle(ParseResult parsed, Option<double[]> listed, Option<bool> useOwn, double[] own) =>
        (parsed.Has(listed) ? parsed.GetValue(listed) : null) switch
        {
            { } values => ForEachChannel(listed, values, own.Length),
            null when !parsed.GetValue(useOwn) => new double[own.Length],
            null when own.Max() > 0 => own,
            null => throw new InvalidInputException(
                $"{useOwn.Name} needs --instrument planck, wmap or litebird. Otherwise give {listed.Name}."),
        };
}
