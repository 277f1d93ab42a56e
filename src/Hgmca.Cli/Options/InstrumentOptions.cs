using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that describe the instrument of a simulation.</summary>
internal sealed class InstrumentOptions
{
    private readonly Option<string> _instrument =
        Choice("--instrument", "The channels. Default: paper.", "paper", "planck", "wmap");

    private readonly Option<double[]> _frequencies =
        Numbers("--freq", "Channels of your own.", "GHZ,...", Frequency.MinGigahertz, Frequency.MaxGigahertz);

    private readonly Option<bool> _beams = Flag("--beams", "Apply the beams of Planck or WMAP.");
    private readonly Option<double[]> _fwhm =
        Numbers("--fwhm", "Gaussian beams: one for all, or one each.", "ARCMIN,...", 0, ChannelOptions.MostArcminutes);

    private readonly Option<bool> _noise = Flag("--noise", "Add the white noise of Planck or WMAP.");
    private readonly Option<double[]> _noiseLevel =
        Numbers("--noise-level", "White noise in uK_CMB.arcmin: one for all, or one each.", "LEVEL,...", 0, 1e9);

    public Option[] All => [_instrument, _frequencies, _beams, _fwhm, _noise, _noiseLevel];

    public Instrument Read(ParseResult parsed)
    {
        Instrument basis = (parsed.GetValue(_instrument), parsed.Has(_frequencies)) switch
        {
            (null, true) => new(
                parsed.GetRequiredValue(_frequencies).Select(ghz => new InstrumentChannel(Frequency.FromGigahertz(ghz)))),
            (_, true) => throw new InvalidInputException("--instrument and --freq both name the channels. Give one of them."),
            ("planck", _) => Instrument.Planck,
            ("wmap", _) => Instrument.Wmap,
            _ => Instrument.Paper,
        };
        double[] beams = Settle(parsed, _fwhm, _beams, [.. basis.Channels.Select(channel => channel.Fwhm.Arcminutes)]);
        double[] noise =
            Settle(parsed, _noiseLevel, _noise, [.. basis.Channels.Select(channel => channel.NoiseMicrokelvinArcminutes)]);
        return new(basis.Channels.Select(
            (channel, i) => channel with { Fwhm = Angle.FromArcminutes(beams[i]), NoiseMicrokelvinArcminutes = noise[i] }));
    }

    /// <summary>A figure for each channel: those that were listed, the instrument's own if asked for, or zeros.</summary>
    private static double[] Settle(ParseResult parsed, Option<double[]> listed, Option<bool> useOwn, double[] own) =>
        (parsed.Has(listed) ? parsed.GetValue(listed) : null) switch
        {
            { } values => ForEachChannel(listed, values, own.Length),
            null when !parsed.GetValue(useOwn) => new double[own.Length],
            null when own.Max() > 0 => own,
            null => throw new InvalidInputException(
                $"{useOwn.Name} needs --instrument planck or wmap. Otherwise give {listed.Name}."),
        };
}
