using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation;

/// <summary>An immutable set of channels.</summary>
public sealed class Instrument
{
    /// <summary>The largest rms of drawn errors in gains or beam widths, as a fraction.</summary>
    public static double MaxRelativeError => 0.1;

    /// <summary>The largest rms of drawn offsets, in µK_CMB.</summary>
    public static double MaxOffset => 1e9;

    /// <summary>The largest rms of drawn polarisation angles.</summary>
    public static Angle MaxAngleError => Angle.FromDegrees(10);

    /// <summary>Creates an instrument.</summary>
    /// <param name="channels">From 1 to <see cref="MultiFrequencySky.MaxChannels"/> channels.</param>
    /// <exception cref="InvalidInputException">
    /// There are too few or too many, or two share both their frequency and their <see cref="InstrumentChannel.Telescope"/>.
    /// </exception>
    public Instrument(IEnumerable<InstrumentChannel> channels)
    {
        Channels = [.. channels];
        bool repeats = Channels.DistinctBy(channel => (channel.Telescope, channel.Frequency)).Count() < Channels.Count;
        if (Channels.Count is 0 or > MultiFrequencySky.MaxChannels || repeats)
        {
            throw new InvalidInputException(
                $"The instrument has the frequencies [{string.Join(", ", Channels.Select(channel => channel.Label))}]. "
                + $"Give 1 to {MultiFrequencySky.MaxChannels}, all different within a telescope.");
        }
    }

    /// <summary>The paper's seven channels, from 23 to 350 GHz. They have no beams and no noise.</summary>
    public static Instrument Paper { get; } = FromTable([23, 90, 120, 160, 210, 280, 350], new double[7], new double[7]);

    /// <summary>Planck's nine channels at their nominal frequencies, with the beams and mean noise of its 2018 release.</summary>
    public static Instrument Planck { get; } = FromTable(
        [30, 44, 70, 100, 143, 217, 353, 545, 857],
        [32.29, 27.94, 13.08, 9.66, 7.22, 4.90, 4.92, 4.67, 4.22],
        [150, 162, 210, 77.4, 33, 46.8, 154, 806, 19_000]);

    /// <summary>The seven channels of <see cref="Planck"/> that see polarisation, with their mean noise in Q and U.</summary>
    public static Instrument PlanckPolarized { get; } = new(Planck.Channels.Zip(
        (double[])[210, 240, 300, 118, 70.2, 105, 439],
        (channel, noise) => channel with { PolarizationNoiseMicrokelvinArcminutes = noise }));

    /// <summary>Fifteen bands from 40 to 402 GHz, with the beams and noise that LiteBIRD planned (arXiv:2202.02773).</summary>
    public static Instrument LiteBird { get; } = FromTable(
        [40, 50, 60, 68, 78, 89, 100, 119, 140, 166, 195, 235, 280, 337, 402],
        [70.5, 58.5, 51.1, 41.6, 36.9, 33.0, 37.8, 33.6, 30.8, 28.9, 28.0, 24.7, 22.5, 20.9, 17.9],
        Array.ConvertAll(
            [37.42, 33.46, 21.31, 16.87, 12.07, 11.30, 6.56, 4.58, 4.79, 5.57, 5.85, 10.79, 13.80, 21.95, 47.45],
            (double polarized) => polarized / Math.Sqrt(2)));

    /// <summary>WMAP's five bands, with Gaussian stand-ins for its beams and about the noise of nine years.</summary>
    public static Instrument Wmap { get; } =
        FromTable([23, 33, 41, 61, 94], [52.8, 39.6, 30.6, 21, 13.2], [205, 208, 199, 239, 288]);

    /// <summary>
    /// The six bands of the Simons Observatory's small telescopes, with the beams, the baseline noise and the optimistic 1/f
    /// noise of its science goals (arXiv:1808.07445). That 1/f noise is of Q and U, and serves for T too. They see
    /// <see cref="Scans.SoSat"/>, through a filter of our own that rises from 0 at ℓ = 15 to 1 at ℓ = 30.
    /// </summary>
    public static Instrument SoSat { get; } = SimonsObservatory.SmallTelescopes();

    /// <summary>
    /// The same bands of its large telescope, with the baseline noise and the atmosphere of that paper. They see
    /// <see cref="Scans.SoLat"/>, through a filter of our own that rises from 0 at ℓ = 40 to 1 at ℓ = 80.
    /// </summary>
    public static Instrument SoLat { get; } = SimonsObservatory.LargeTelescope();

    /// <summary>The channels.</summary>
    public IReadOnlyList<InstrumentChannel> Channels { get; }

    internal Angle WidestFwhm => Channels.MaxBy(channel => channel.Fwhm.Radians)!.Fwhm;

    /// <summary>One survey with this instrument's channels, and then another's.</summary>
    /// <exception cref="InvalidInputException">
    /// There are too many, or two share a frequency and need <see cref="WithTelescope"/> to tell them apart.
    /// </exception>
    public Instrument Join(Instrument other) => new([.. Channels, .. Guard.NotNull(other).Channels]);

    /// <summary>The same instrument with a name as each channel's <see cref="InstrumentChannel.Telescope"/>.</summary>
    public Instrument WithTelescope(string name) => new(Channels.Select(channel => channel with { Telescope = name }));

    /// <summary>The same instrument with no beams.</summary>
    public Instrument WithoutBeams() => new(Channels.Select(channel => channel with { Fwhm = default, TrueBeam = null }));

    /// <summary>The same instrument with no noise.</summary>
    public Instrument WithoutNoise() =>
        new(Channels.Select(channel =>
            channel with { NoiseMicrokelvinArcminutes = 0, PolarizationNoiseMicrokelvinArcminutes = null }));

    /// <summary>The same instrument with each <see cref="InstrumentChannel.Gain"/> drawn. Their mean is exactly 1.</summary>
    /// <param name="rms">Their scatter, from 0 to 0.1; 0.01 is one per cent.</param>
    /// <param name="seed">The seed.</param>
    public Instrument WithGainErrors(double rms, int seed = 0) =>
        new(Channels.Zip(RelativeErrors(rms, RandomStream.Gains, seed), (channel, error) => channel with { Gain = 1 + error }));

    /// <summary>
    /// The same instrument with each <see cref="InstrumentChannel.TrueBeam"/> a Gaussian of another width than is stated. The
    /// relative errors of the widths have a mean of exactly 0.
    /// </summary>
    /// <inheritdoc cref="WithGainErrors"/>
    /// <exception cref="InvalidInputException">The instrument has no beams.</exception>
    public Instrument WithBeamErrors(double rms, int seed = 0) => WidestFwhm == default
        ? throw new InvalidInputException("An error of the beams needs beams. Give the channels some (`InstrumentChannel.Fwhm`).")
        : new(Channels.Zip(RelativeErrors(rms, RandomStream.Beams, seed), (channel, error) =>
            channel with { TrueBeam = Beam.Gaussian(Angle.FromRadians(channel.Fwhm.Radians * (1 + error))) }));

    /// <summary>The same instrument with a zero level and a dipole drawn for each channel.</summary>
    /// <param name="microkelvin">The rms in µK_CMB of the zero levels, and of each of the dipoles' three components.</param>
    /// <param name="seed">The seed.</param>
    public Instrument WithOffsets(double microkelvin, int seed = 0)
    {
        double rms = Guard.InRange(microkelvin, 0, MaxOffset);
        return new(Channels.Zip(Normals(4 * Channels.Count, RandomStream.Offsets, seed).Chunk(4), (channel, draws) => channel with
        {
            ZeroLevelMicrokelvin = rms * draws[0],
            DipoleMicrokelvin = new(rms * draws[1], rms * draws[2], rms * draws[3]),
        }));
    }

    /// <summary>
    /// The same instrument with each <see cref="InstrumentChannel.PolarizationAngle"/> drawn. Their mean is exactly 0.
    /// </summary>
    /// <param name="rms">Their scatter, from 0 to 10°.</param>
    /// <param name="seed">The seed.</param>
    public Instrument WithAngleErrors(Angle rms, int seed = 0) => new(Channels.Zip(
        Errors(Guard.InRange(rms.Degrees, 0, MaxAngleError.Degrees, nameof(rms)), RandomStream.PolarizationAngles, seed),
        (channel, degrees) => channel with { PolarizationAngle = Angle.FromDegrees(degrees) }));

    private static double[] Normals(int count, RandomStream stream, int seed) =>
        [.. Normal.Samples(new Xoshiro256StarStar(stream.SeedFrom(seed), threadSafe: false), 0, 1).Take(count)];

    private double[] RelativeErrors(double rms, RandomStream stream, int seed) =>
        Errors(Guard.InRange(rms, 0, MaxRelativeError), stream, seed);

    // The data cannot show an error that all channels share, so the draws have none. With 64 channels none is beyond 8 rms.
    private double[] Errors(double rms, RandomStream stream, int seed)
    {
        double[] draws = Normals(Channels.Count, stream, seed);
        (double mean, double deviation) = (draws.Mean(), draws.PopulationStandardDeviation());
        return Array.ConvertAll(draws, draw => deviation > 0 ? rms * (draw - mean) / deviation : 0);
    }

    internal static Instrument FromTable(double[] gigahertz, double[] arcminutes, double[] noise) =>
        new(gigahertz.Select((frequency, i) => new InstrumentChannel(Frequency.FromGigahertz(frequency))
        {
            Fwhm = Angle.FromArcminutes(arcminutes[i]),
            NoiseMicrokelvinArcminutes = noise[i],
        }));
}
