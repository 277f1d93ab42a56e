namespace Hgmca.Simulation;

/// <summary>What to simulate. The defaults are the paper's channels and resolution, with model-1 foregrounds.</summary>
public sealed record SimulationOptions
{
    /// <summary>Foregrounds are made at this nside or finer. Coarser pixels would distort the Galactic plane.</summary>
    public static int MinForegroundNside => 64;

    /// <summary>The highest <see cref="SplitCount"/>.</summary>
    public static int MaxSplits => 64;

    /// <summary>The resolution of the maps. The default is 256.</summary>
    public int Nside { get; init => field = Guard.InRange(value, 1, HealpixMap.MaxNside, nameof(Nside)); } = 256;

    /// <summary>The band limit of everything but the noise, from 2 to 3·nside − 1. By default 2.5·nside.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 2, nameof(Lmax)); }

    /// <summary>
    /// The seed of the CMB and the noise. The <see cref="Galaxy"/> has its own, so it stays as this one changes.
    /// </summary>
    public int Seed { get; init; }

    /// <summary>The channels, with whatever beams and noise they have.</summary>
    public Instrument Instrument { get; init => field = Guard.NotNull(value, nameof(Instrument)); } = Instrument.Paper;

    /// <summary>The FWHM of the true CMB's beam, and of maps separated from the sky. By default the widest channel's.</summary>
    public Angle? OutputFwhm
    {
        get;
        init => field =
            value is null or { Radians: >= 0 } ? value : throw Guard.OutOfRange(nameof(OutputFwhm), value, $"zero or more");
    }

    /// <summary>The CMB's C_ℓ in µK², at least up to the band limit. By default the lensed one of Planck 2018.</summary>
    public PowerSpectrum? CmbSpectrum { get; init; }

    /// <summary>The polarisation; null for a sky of temperature alone. That temperature is the same either way.</summary>
    public PolarizationOptions? Polarization { get; init; }

    /// <summary>
    /// How long each pixel was observed, at any scale: a Galactic map of any nside, such as <see cref="Scans.Ecliptic"/>. The
    /// noise's variance is in inverse proportion, and a channel's level is that at the mean of the observed pixels. Pixels with
    /// no hits are unobserved. It serves the channels that have no <see cref="InstrumentChannel.Hits"/>, and a separation is not
    /// told of it. By default the noise is even.
    /// </summary>
    public HealpixMap? Hits { get; init; }

    /// <summary>
    /// A Galactic mask of any nside, such as <see cref="Scans.Cap"/>. Where it is below one half, every channel's pixels are
    /// missing; the true CMB stays whole. By default the whole sky is observed.
    /// </summary>
    public HealpixMap? Footprint { get; init; }

    /// <summary>
    /// Whether the sky also has two splits, like half missions. Each has twice the variance of its noise, their noise is
    /// independent, and their mean is the sky.
    /// </summary>
    public bool Splits { get; init; }

    /// <summary>
    /// In place of <see cref="Splits"/>, a number of splits from 2 to 64, which <see cref="SimulatedSky.ToSky"/> carries. Each
    /// has that many times the variance of the sky's noise, their noise is independent, and their mean is the sky.
    /// </summary>
    public int? SplitCount
    {
        get;
        init => field = value is int count ? Guard.InRange(count, 2, MaxSplits, nameof(SplitCount)) : null;
    }

    /// <summary>The Galactic foregrounds; null for none.</summary>
    public Galaxy? Galaxy { get; init; } = new();

    /// <summary>Further foregrounds of your own.</summary>
    public IReadOnlyList<IForeground> ExtraForegrounds { get; init => field = [.. value]; } = [];

    /// <summary>
    /// Warnings about your own CMB spectra: the doubts of their file, no lensing where it matters, and tensors given twice.
    /// </summary>
    public IReadOnlyList<Note> CheckTheory()
    {
        IReadOnlyDictionary<string, PowerSpectrum> theory = CmbSpectrum is null
            ? Polarization?.Spectra?.ByName ?? new Dictionary<string, PowerSpectrum>()
            : new Dictionary<string, PowerSpectrum> { ["TT"] = CmbSpectrum };
        int lmax = Lmax ?? SphericalHarmonics.DefaultLmax(Nside);
        return
        [
            .. Note.OfFile(theory.GetValueOrDefault("TT")?.Warnings),
            .. TheoryChecks.OfSimulation(theory, lmax, Polarization?.TensorToScalarRatio ?? 0),
        ];
    }
}
