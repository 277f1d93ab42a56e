using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that give a simulated instrument the flaws of a real one.</summary>
internal sealed class FlawOptions
{
    private readonly Option<double[]> _gain = Numbers(
        "--gain", "True gains: one for all, or one each.", "G,...", InstrumentChannel.MinGain, InstrumentChannel.MaxGain);

    private readonly Option<double?> _gainError =
        Number("--gain-error", "Draw the gains with this rms; 0.01 is one per cent.", 0, Instrument.MaxRelativeError);

    private readonly Option<string> _trueBeam =
        Input("--true-beam", "Tables of the true B(ell). The headers still state the Gaussians.", "FILE,...");

    private readonly Option<string> _trueBeamExtension =
        Input("--true-beam-extension", "Their FITS extensions, by name or by number from 1.", "NAME,...");

    private readonly Option<double?> _beamError =
        Number("--beam-error", "Draw the beams' true widths with this relative rms.", 0, Instrument.MaxRelativeError);

    private readonly Option<double?> _offsets =
        Number(
            "--offsets", "Draw a zero level and a dipole for each channel, with this rms in uK_CMB.", 0, Instrument.MaxOffset);

    private readonly Option<double[]> _angle = Numbers(
        "--pol-angle", "True polarisation angles, by which Q + iU turns as exp(2i angle): one for all, or one each.", "DEG,...",
        -90, 90);

    private readonly Option<double?> _angleError =
        Number("--pol-angle-error", "Draw the angles with this rms in degrees.", 0, Instrument.MaxAngleError.Degrees);

    private readonly Option<double[]> _efficiency = Numbers(
        "--pol-efficiency", "True factors on Q and U alone: one for all, or one each.", "E,...", InstrumentChannel.MinGain,
        InstrumentChannel.MaxGain);

    private readonly Option<bool> _uneven = Flag("--uneven-noise", "Let the noise fall towards the ecliptic poles.");
    private readonly Option<string> _hits =
        Input("--hits", "Let the noise follow your maps of hits: one for all, or one each.", "FILE,...");

    private readonly Option<double[]> _knee = Knee();
    private readonly Option<double?> _kneeSlope = KneeSlope();

    private readonly Option<double[]> _cap =
        Numbers("--cap", "Observe only a cap, given in Galactic degrees.", "LON,LAT,RADIUS", -360, 360);

    private readonly Option<string> _footprint = Input("--footprint", "Observe only where your mask is 1.");

    public Option[] All =>
    [
        _gain, _gainError, _trueBeam, _trueBeamExtension, _beamError, _offsets, .. OfPolarization, _uneven, _hits, _knee,
        _kneeSlope, _cap, _footprint,
    ];

    public Option[] OfPolarization => [_angle, _angleError, _efficiency];

    /// <exception cref="InvalidInputException">The options contradict one another, or do not suit the instrument.</exception>
    public Instrument AddTo(Instrument instrument, ParseResult parsed, int seed)
    {
        RefuseBoth(parsed, _gain, _gainError, "gains");
        RefuseBoth(parsed, _trueBeam, _beamError, "true beams");
        RefuseBoth(parsed, _angle, _angleError, "angles");
        parsed.RequireFor(_trueBeam, _trueBeamExtension);
        parsed.RequireFor(_knee, _kneeSlope);
        if (instrument.Channels.All(channel => channel.NoiseMicrokelvinArcminutes + channel.PolarizationNoise == 0)
            && (parsed.Has(_knee) ? _knee : parsed.GetValue(_uneven) ? _uneven : (Option?)null) is { } idle)
        {
            throw new InvalidInputException($"{idle.Name} shapes the noise, and there is none. Give --noise or --noise-level.");
        }

        int count = instrument.Channels.Count;
        (double[]? gains, double[]? knees, double[]? angles, double[]? efficiencies) =
            (Each(_gain), Each(_knee), Each(_angle), Each(_efficiency));
        (string[] beams, string[] extensions) = (Texts(_trueBeam), Texts(_trueBeamExtension));
        instrument = new(instrument.Channels.Select((channel, i) => channel with
        {
            Gain = gains?[i] ?? 1,
            TrueBeam = beams[i] == ""
                ? null
                : InstrumentFiles.ReadBeam(
                    beams[i], channel.Frequency, new() { Extension = extensions[i] == "" ? null : extensions[i] }),
            PolarizationAngle = Angle.FromDegrees(angles?[i] ?? 0),
            PolarizationEfficiency = efficiencies?[i] ?? 1,
        }).Select((channel, i) => knees is null ? channel : channel with
        {
            KneeMultipole = knees[i],
            KneeSlope = parsed.GetValue(_kneeSlope) ?? 1,
            PolarizationKneeMultipole = null,
            PolarizationKneeSlope = null,
        }));
        instrument = parsed.GetValue(_angleError) is double degrees
            ? instrument.WithAngleErrors(Angle.FromDegrees(degrees), seed)
            : instrument;
        instrument = parsed.GetValue(_gainError) is double gainError ? instrument.WithGainErrors(gainError, seed) : instrument;
        instrument = parsed.GetValue(_beamError) is double beamError ? instrument.WithBeamErrors(beamError, seed) : instrument;
        return parsed.GetValue(_offsets) is double offsets ? instrument.WithOffsets(offsets, seed) : instrument;

        double[]? Each(Option<double[]> option) =>
            parsed.Has(option) ? ForEachChannel(option, parsed.GetRequiredValue(option), count) : null;

        string[] Texts(Option<string> option) => ForEachChannel(option, SplitFiles(parsed.GetValue(option) ?? ""), count);
    }

    /// <summary>
    /// Adds the hits. One map for an instrument that has none is a flaw of the whole survey; otherwise they are the channels'.
    /// </summary>
    /// <exception cref="InvalidInputException">Both options give them, or a file cannot be read.</exception>
    public SimulationOptions AddHits(SimulationOptions options, ParseResult parsed, CommandContext context)
    {
        RefuseBoth(parsed, _hits, _uneven, "hits");
        IReadOnlyList<InstrumentChannel> channels = options.Instrument.Channels;
        Func<int, HealpixMap>?[] scans = InstrumentOptions.ReadEach(parsed, _hits, channels.Count, ScanIn);
        return parsed.GetValue(_uneven) ? options with { Hits = Scans.Ecliptic(options.Nside) }
            : SplitFiles(parsed.GetValue(_hits) ?? "").Length == 1 && channels.All(channel => channel.Hits is null)
                ? options with { Hits = scans[0]?.Invoke(options.Nside) }
            : options with
            {
                Instrument = new(channels.Zip(scans, (channel, scan) => channel with { Hits = scan ?? channel.Hits })),
            };

        Func<int, HealpixMap> ScanIn(string path)
        {
            HealpixMap hits = context.ReadMap(path);
            return _ => hits;
        }
    }

    /// <exception cref="InvalidInputException">Both options give it, the cap is not one, or the file cannot be read.</exception>
    public HealpixMap? Footprint(ParseResult parsed, CommandContext context, int nside)
    {
        RefuseBoth(parsed, _footprint, _cap, "footprint");
        return !parsed.Has(_cap) ? context.ReadMask(parsed.GetValue(_footprint))
            : parsed.GetValue(_cap) is [double longitude, >= -90 and <= 90 and var latitude, > 0 and <= 180 and var radius]
                ? Scans.Cap(nside, SkyDirection.FromDegrees(longitude, latitude), Angle.FromDegrees(radius))
            : throw new InvalidInputException(
                $"{_cap.Name} takes a longitude, a latitude and a radius in degrees, as in 316,-59,30.");
    }

    private static void RefuseBoth(ParseResult parsed, Option first, Option second, string what)
    {
        if (parsed.Has(first) && (second is Option<bool> flag ? parsed.GetValue(flag) : parsed.Has(second)))
        {
            throw new InvalidInputException($"{first.Name} and {second.Name} both give the {what}. Give one of them.");
        }
    }
}
