namespace Hgmca.Core;

/// <summary>The noise of each channel, as a spectrum times a pattern on the sky.</summary>
/// <param name="Sky">The channels.</param>
/// <param name="Origin">Where it came from, in words for a user.</param>
/// <param name="Power">From a channel and ℓ, C_ℓ at the channel's own beam, as a mean over the sky.</param>
/// <param name="Patterns">Each channel's variance over the sky, on any grid and of any scale; null if all are even.</param>
internal sealed record NoiseModel(SkyDescription Sky, string Origin, Func<int, int, double> Power, HealpixMap[]? Patterns = null)
{
    private const string FromData = "the data";

    // A patch's variance is measured from at least this many pixels of a difference of splits.
    private const int PixelsPerEstimate = 1024;

    // No patch is taken to be quieter than this fraction of the mean.
    private const double MinPattern = 1e-3;

    /// <summary>What is doubtful about it.</summary>
    public IReadOnlyList<Note> Notes { get; init; } = [];

    /// <summary>Whether each channel has a pattern of its own. One from the data is a compromise among them.</summary>
    public bool HasOwnPatterns => Patterns is not null && Origin != FromData;

    /// <summary>
    /// The level for a fit that takes the noise to be even, over its mean. A pattern that is measured from the data also holds
    /// the foregrounds of the plane, so there the quiet sky's level is taken.
    /// </summary>
    public double EvenLevel => Origin == FromData && Patterns is not null ? 1 / Patterns[0].Mean() : 1;

    /// <summary>From a level for each channel, in µK_CMB·arcmin.</summary>
    public static NoiseModel White(SkyDescription sky, IEnumerable<double> levels)
    {
        double[] powers = [.. levels.Select(level => Math.Pow(Angle.FromArcminutes(level).Radians, 2))];
        return new(sky, "the noise levels", (channel, _) => powers[channel]);
    }

    /// <summary>From the variance of each channel's pixels.</summary>
    public static NoiseModel OfVariances(SkyDescription sky, HealpixMap[] variances)
    {
        double[] powers = [.. variances.Select(map => map.Mean() * map.Grid.PixelArea)];
        return new(sky, "the rms maps", (channel, _) => powers[channel], variances);
    }

    /// <summary>From half the difference of the splits: its maps, and its coefficients at the output beam.</summary>
    public static NoiseModel OfSplits(ObservedMaps half, IReadOnlyList<HarmonicCoefficients> channels, HealpixMap[] patterns)
    {
        return new(half.Description, "the splits", Tabulated([.. channels.Select(Spectrum)]), patterns);

        // Averaged over ℓ ± (8 + 10 %).
        double[] Spectrum(HarmonicCoefficients noise, int channel)
        {
            (PowerSpectrum raw, double[] transfer) =
                (PowerSpectrum.Of(noise), half.Description.Resolution.Transfer(channel, noise.Lmax));
            double[] power = [.. transfer.Select((gain, l) => raw[l] / (gain * gain * half.SkyFractionOf(channel)))];
            int first = Math.Max(ChannelBand.FirstMultipole, half.Description.Resolution.ChannelLmin[channel]);
            return first >= power.Length ? [0] : [.. power.Select((_, l) => Math.Max(l, first - 8)).Select(l =>
                power[Math.Max(first, l - 8 - l / 10)..Math.Min(power.Length, l + 9 + l / 10)].Average())];
        }
    }

    /// <summary>A channel's pattern: as a map states it, or else from half the difference of its splits, or else even.</summary>
    public static HealpixMap PatternOf(HealpixMap? stated, HealpixMap[]? halfDifference)
    {
        if (stated is null && halfDifference is { Length: int parts })
        {
            HealpixMap squares = MapArithmetic.SumOfSquares(halfDifference);
            stated = squares.OnGrid(
                new(PatchLayout.PowerOfTwo(Math.Max(1, (int)(squares.Nside / Math.Sqrt(PixelsPerEstimate / parts))))));
            Garbage.Recycle();
        }

        return stated is null
            ? PixelSet.Empty(new(1)).ToMask()
            : stated.MissingCount > 0 ? stated.FillMissing(stated.Mean()) : stated;
    }

    /// <summary>From measurements that between them have each channel once. A channel that none has is not used.</summary>
    public static NoiseModel OfData(SkyDescription sky, QuietNoise[] measured, HealpixMap?[]? inverseHits)
    {
        QuietNoise?[] sources =
            [.. sky.Maps.Select((_, channel) => Array.Find(measured, quiet => quiet.Introduced.Contains(channel)))];
        HealpixMap?[] patterns = [.. sources.Select((quiet, channel) => inverseHits?[channel] ?? quiet?.Pattern)];
        string origin = inverseHits is null ? FromData : $"{FromData} and the hit maps";
        double[][] spectra = [.. sources.Select((quiet, channel) => quiet?.SpectrumOf(channel) ?? [0])];
        bool isEven = patterns.All(pattern => pattern is null);
        return new(sky, origin, Tabulated(spectra), isEven ? null : [.. patterns.Select(pattern => PatternOf(pattern, null))]);
    }

    /// <summary>This even noise as a survey with some hit maps has it.</summary>
    public NoiseModel WithHits(HealpixMap?[]? inverseHits, HealpixMap[]? patterns)
    {
        double[] means = [.. Sky.Maps.Select((_, channel) => inverseHits?[channel]?.Mean() ?? 1)];
        return inverseHits is null ? this : Times((channel, _) => means[channel]) with { Patterns = patterns };
    }

    /// <summary>The noise with its power times a function of the channel and ℓ.</summary>
    public NoiseModel Times(Func<int, int, double> factor) =>
        this with { Power = (channel, l) => factor(channel, l) * Power(channel, l) };

    /// <summary>The noise once it has passed some stages.</summary>
    public NoiseModel After(StageChain stages) => Times((channel, l) => Math.Pow(stages.FactorAt(channel, l), 2));

    /// <summary>The noise of the maps, if this is what some stages leave of it. What they take out whole is left out.</summary>
    public NoiseModel Before(StageChain stages) =>
        Times((channel, l) => stages.FactorAt(channel, l) is var factor and not 0 ? 1 / (factor * factor) : 0);

    /// <summary>A level in µK_CMB is that of a calibrated channel, so the map has it times the channel's gain.</summary>
    public NoiseModel WithGains(ChannelCalibration? calibration) =>
        Times((channel, _) => Math.Pow(calibration?.FactorAt(channel, 0) ?? 1, -2));

    /// <summary>Σ (2ℓ + 1)·f²·N_ℓ in each of a band's channels: what it adds to a whole sky's moments.</summary>
    public Vector<double> Through(ChannelBand band, int lmax, Func<int, double> filter) => CreateVector.DenseOfEnumerable(
        band.Channels.Select(channel =>
            Sky.Resolution.WhiteNoiseThrough(channel, lmax, l => filter(l) * Math.Sqrt(Power(channel, l)))));

    /// <summary>A channel's N_ℓ at the output beam, up to a band limit or to its reach.</summary>
    public PowerSpectrum AtOutputBeam(int channel, int lmax) =>
        new([.. Sky.Resolution.Transfer(channel, lmax).Select((gain, l) => gain * gain * Power(channel, l))]);

    /// <summary>The largest f²·N_ℓ of a channel at the output beam.</summary>
    public double Peak(int channel, double[] filter) =>
        AtOutputBeam(channel, filter.Length - 1).Values.ToArray().Zip(filter, (power, gain) => gain * gain * power).Max();

    /// <summary>A channel's variance in each patch of a level, over its mean.</summary>
    public double[] Pattern(int channel, int level)
    {
        if (Patterns is null || level == 0)
        {
            return [.. Enumerable.Repeat(1.0, PatchTree.PatchCount(level))];
        }

        double mean = Patterns[channel].Mean();
        HealpixMap patches = Patterns[channel].OnGrid(PatchTree.GridAt(level));
        return [.. patches.Storage.Select(variance => Math.Max(MinPattern, variance / mean))];
    }

    // The last value holds for all higher ℓ.
    private static Func<int, int, double> Tabulated(double[][] spectra) =>
        (channel, l) => spectra[channel][Math.Min(l, spectra[channel].Length - 1)];
}
