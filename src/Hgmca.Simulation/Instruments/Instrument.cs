namespace Hgmca.Simulation;

/// <summary>One channel of an instrument. It sees a single frequency, with no bandpass.</summary>
/// <param name="Frequency">The frequency.</param>
public sealed record InstrumentChannel(Frequency Frequency)
{
    /// <summary>The FWHM of its Gaussian beam; zero for none.</summary>
    public Angle Fwhm
    {
        get;
        init => field = value.Radians >= 0 ? value : throw Guard.OutOfRange(nameof(Fwhm), value, $"zero or more");
    }

    /// <summary>Its white noise in µK_CMB·arcmin, which is the rms in a pixel of one square arcminute; zero for none.</summary>
    public double NoiseMicrokelvinArcminutes
    {
        get;
        init => field = Guard.InRange(value, 0, 1e12, nameof(NoiseMicrokelvinArcminutes));
    }
}

/// <summary>An immutable set of channels.</summary>
public sealed class Instrument
{
    /// <summary>Creates an instrument.</summary>
    /// <param name="channels">From 1 to <see cref="MultiFrequencySky.MaxChannels"/> channels, of different frequencies.</param>
    /// <exception cref="InvalidInputException">There are too few or too many, or two share a frequency.</exception>
    public Instrument(IEnumerable<InstrumentChannel> channels)
    {
        Channels = [.. channels];
        bool repeats = Channels.DistinctBy(channel => channel.Frequency).Count() < Channels.Count;
        if (Channels.Count is 0 or > MultiFrequencySky.MaxChannels || repeats)
        {
            throw new InvalidInputException(
                $"The instrument has the frequencies [{string.Join(", ", Channels.Select(channel => channel.Frequency))}]. "
                + $"Give 1 to {MultiFrequencySky.MaxChannels}, all different.");
        }
    }

    /// <summary>The paper's seven channels, from 23 to 350 GHz. They have no beams and no noise.</summary>
    public static Instrument Paper { get; } = FromTable([23, 90, 120, 160, 210, 280, 350], new double[7], new double[7]);

    /// <summary>Planck's nine channels at their nominal frequencies, with the beams and mean noise of its 2018 release.</summary>
    public static Instrument Planck { get; } = FromTable(
        [30, 44, 70, 100, 143, 217, 353, 545, 857],
        [32.29, 27.94, 13.08, 9.66, 7.22, 4.90, 4.92, 4.67, 4.22],
        [150, 162, 210, 77.4, 33, 46.8, 154, 806, 19_000]);

    /// <summary>WMAP's five bands, with Gaussian stand-ins for its beams and about the noise of nine years.</summary>
    public static Instrument Wmap { get; } =
        FromTable([23, 33, 41, 61, 94], [52.8, 39.6, 30.6, 21, 13.2], [205, 208, 199, 239, 288]);

    /// <summary>The channels.</summary>
    public IReadOnlyList<InstrumentChannel> Channels { get; }

    internal Angle WidestFwhm => Channels.MaxBy(channel => channel.Fwhm.Radians)!.Fwhm;

    /// <summary>The same instrument with no beams.</summary>
    public Instrument WithoutBeams() => new(Channels.Select(channel => channel with { Fwhm = default }));

    /// <summary>The same instrument with no noise.</summary>
    public Instrument WithoutNoise() => new(Channels.Select(channel => channel with { NoiseMicrokelvinArcminutes = 0 }));

    private static Instrument FromTable(double[] gigahertz, double[] arcminutes, double[] noise) =>
        new(gigahertz.Select((frequency, i) => new InstrumentChannel(Frequency.FromGigahertz(frequency))
        {
            Fwhm = Angle.FromArcminutes(arcminutes[i]),
            NoiseMicrokelvinArcminutes = noise[i],
        }));
}
