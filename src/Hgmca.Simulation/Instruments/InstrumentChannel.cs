namespace Hgmca.Simulation;

/// <summary>One channel of an instrument. It sees a single frequency, with no bandpass.</summary>
/// <remarks>
/// A separation is told its frequency, its <see cref="Fwhm"/>, its white noise, its <see cref="Hits"/> and its
/// <see cref="Transfer"/>. The other figures are flaws that it must find.
/// </remarks>
/// <param name="Frequency">The frequency.</param>
public sealed record InstrumentChannel(Frequency Frequency)
{
    /// <summary>The lowest <see cref="Gain"/>.</summary>
    public static double MinGain => 1e-6;

    /// <summary>The highest <see cref="Gain"/>.</summary>
    public static double MaxGain => 1e6;

    /// <summary>The highest <see cref="KneeMultipole"/>.</summary>
    public static double MaxKnee => 10_000;

    /// <summary>The lowest <see cref="KneeSlope"/>.</summary>
    public static double MinSlope => 0.1;

    /// <summary>The highest <see cref="KneeSlope"/>.</summary>
    public static double MaxSlope => 5;

    /// <summary>
    /// The name of its telescope, in up to 40 lower-case letters, digits and hyphens. It tells apart channels of one frequency,
    /// and is part of their files' names. By default there is none.
    /// </summary>
    public string? Telescope
    {
        get;
        init => field = value is null
            || (value.Length is > 0 and <= 40 && value.All(c => c is (>= 'a' and <= 'z') or (>= '0' and <= '9') or '-'))
            ? value
            : throw Guard.OutOfRange(nameof(Telescope), value, $"1 to 40 lower-case letters, digits and hyphens");
    }

    /// <summary>
    /// Gives its hits for a simulation's nside, as <see cref="Scans.SoLat"/> does, or <c>_ => map</c>: a Galactic map of any
    /// nside and scale. Pixels with no hits are missing. The noise's variance is in inverse proportion to the hits h, and has the
    /// channel's level where h = Σh²/Σh. By default the channel follows <see cref="SimulationOptions.Hits"/>.
    /// </summary>
    public Func<int, HealpixMap>? Hits { get; init; }

    /// <summary>
    /// The map-maker's filter: factors on the a_ℓm of the sky and of the 1/f noise, in T, E and B. The white noise stays white.
    /// By default there is none.
    /// </summary>
    public TransferFunction? Transfer { get; init; }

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

    /// <summary>The same in each of Q and U; null for √2 times that of the temperature.</summary>
    public double? PolarizationNoiseMicrokelvinArcminutes
    {
        get;
        init => field =
            value is double level ? Guard.InRange(level, 0, 1e12, nameof(PolarizationNoiseMicrokelvinArcminutes)) : null;
    }

    /// <summary>The factor on all that it sees of the sky, in I, Q and U, from 1e-6 to 1e6. The default is 1.</summary>
    public double Gain { get; init => field = Guard.InRange(value, MinGain, MaxGain, nameof(Gain)); } = 1;

    /// <summary>A further factor on the sky's Q and U, from 1e-6 to 1e6. The default is 1.</summary>
    public double PolarizationEfficiency
    {
        get;
        init => field = Guard.InRange(value, MinGain, MaxGain, nameof(PolarizationEfficiency));
    } = 1;

    /// <summary>
    /// The error of its polarisation angle, from −90° to 90°. It sees the sky's Q + iU times exp(2i·angle), in HEALPix's
    /// convention.
    /// </summary>
    public Angle PolarizationAngle
    {
        get;
        init => field = Math.Abs(value.Degrees) <= 90
            ? value
            : throw Guard.OutOfRange(nameof(PolarizationAngle), value, $"from -90 to 90 degrees");
    }

    /// <summary>The beam through which it really sees the sky; null for the Gaussian of <see cref="Fwhm"/>.</summary>
    public Beam? TrueBeam { get; init; }

    /// <summary>A constant that is added to its temperature, in µK_CMB.</summary>
    public double ZeroLevelMicrokelvin { get; init => field = Guard.Finite(value, nameof(ZeroLevelMicrokelvin)); }

    /// <summary>A dipole that is added to its temperature. The vector's length is the amplitude in µK_CMB.</summary>
    public SkyVector DipoleMicrokelvin
    {
        get;
        init => field = double.IsFinite(value.Length)
            ? value
            : throw Guard.OutOfRange(nameof(DipoleMicrokelvin), value, $"finite");
    }

    /// <summary>
    /// The knee of its 1/f noise, from 0 to 10,000: the noise's spectrum is the white one times 1 + (knee/ℓ)^slope, from ℓ = 2
    /// to the band limit. By default there is none.
    /// </summary>
    public double KneeMultipole { get; init => field = Guard.InRange(value, 0, MaxKnee, nameof(KneeMultipole)); }

    /// <summary>The slope of its 1/f noise, from 0.1 to 5. The default is 1.</summary>
    public double KneeSlope { get; init => field = Guard.InRange(value, MinSlope, MaxSlope, nameof(KneeSlope)); } = 1;

    /// <summary>The knee in Q and U; null for <see cref="KneeMultipole"/>.</summary>
    public double? PolarizationKneeMultipole
    {
        get;
        init => field = value is double knee ? Guard.InRange(knee, 0, MaxKnee, nameof(PolarizationKneeMultipole)) : null;
    }

    /// <summary>The slope in Q and U; null for <see cref="KneeSlope"/>.</summary>
    public double? PolarizationKneeSlope
    {
        get;
        init => field = value is double slope ? Guard.InRange(slope, MinSlope, MaxSlope, nameof(PolarizationKneeSlope)) : null;
    }

    /// <summary>The white noise that each of Q and U has, given or not, in µK_CMB·arcmin.</summary>
    public double PolarizationNoise => PolarizationNoiseMicrokelvinArcminutes ?? Math.Sqrt(2) * NoiseMicrokelvinArcminutes;

    internal bool HasOffset => ZeroLevelMicrokelvin != 0 || DipoleMicrokelvin != default;

    /// <summary>What messages call it, as in "so-lat 93 GHz".</summary>
    internal string Label => $"{Telescope} {Frequency}".TrimStart();
}
