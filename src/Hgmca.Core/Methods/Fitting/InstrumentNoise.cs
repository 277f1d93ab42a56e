using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The noise of each channel, as a spectrum times a pattern on the sky. It comes from the first that a sky has of splits, rms
/// maps and noise levels, and otherwise from the data.
/// </summary>
internal sealed class InstrumentNoise
{
    // A patch's variance is measured from at least this many pixels of a difference of splits.
    private const int PixelsPerEstimate = 1024;

    // What was given is refused if the data, which hold that noise, have less than this share of it.
    private const double LeastShareInData = 0.4;

    private const string FromData = "the data";

    private readonly SkyResolution _resolution;

    // C_ℓ of each channel at its own beam; the last value holds for all higher ℓ.
    private readonly double[][] _spectra;
    private readonly HealpixMap[]? _patterns;

    /// <param name="sky">The sky, with what is known of its noise.</param>
    /// <param name="channels">Its coefficients.</param>
    /// <param name="first">The band that has every channel.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the transforms.</param>
    public InstrumentNoise(
        MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> channels, ChannelBand first, FitMask mask,
        CancellationToken cancellation)
    {
        _resolution = sky.Description.Resolution;
        var quiet = new QuietNoise(channels, QuietNoise.LayoutFor(first, sky.Nside), _resolution, mask, cancellation);
        (string, double[][], HealpixMap[]?) fromData =
            (FromData, quiet.Spectra, quiet.Pattern is { } pattern ? [.. channels.Select(_ => pattern)] : null);
        (Origin, _spectra, _patterns) = sky.Observed.Noise switch
        {
            { HalfDifference: { } half } => FromSplits(new(half, sky.Field), channels.Max(own => own.Lmax), cancellation),
            { Variances: { } maps } => ("the rms maps", [.. maps.Select(map => new[] { map.Mean() * map.Grid.PixelArea })], maps),
            _ when sky.Options.Channels[0].NoiseMicrokelvinArcminutes is null => fromData,
            _ => ("the noise levels", [.. sky.Options.Channels.Select(White)], null),
        };

        // The quiet sky may be the deepest part of an uneven survey.
        (int channel, double share) = Through(first, quiet.Scale.Lmax, l => quiet.Scale.Window[l])
            .Select((given, i) => quiet.Ceiling[i] / (given * QuietShare(i))).Index().MinBy(one => one.Item);
        if (share < LeastShareInData && sky.Observed.Noise.HalfDifference is null && _spectra != quiet.Spectra)
        {
            Warning = Invariant(
                $"{sky.Names[channel]}: {Origin} give it {PrintableText.Round(1 / share)} times the noise power that it holds, ")
                + "so all noise is taken from the data. Check their unit, and whether the maps were smoothed.";
            (Origin, _spectra, _patterns) = fromData;
        }

        double QuietShare(int i) => Pattern(i, level: 3).Order().ElementAt(PatchTree.PatchCount(3) / 10);
        static double[] White(Channel own) => [Math.Pow(Angle.FromArcminutes(own.NoiseMicrokelvinArcminutes!.Value).Radians, 2)];
    }

    /// <summary>Where it came from, in words for a user.</summary>
    public string Origin { get; }

    public string? Warning { get; }

    /// <summary>
    /// Whether each channel has a pattern of its own. The one that is measured from the data is a compromise among them.
    /// </summary>
    public bool HasOwnPatterns => _patterns is not null && Origin != FromData;

    /// <summary>
    /// The level for a fit that takes the noise to be even, over its mean. A pattern that is measured from the data also holds
    /// the foregrounds of the plane, so there the quiet sky's level is taken.
    /// </summary>
    public double EvenLevel => Origin == FromData && _patterns is not null ? 1 / _patterns[0].Mean() : 1;

    /// <summary>
    /// Σ (2ℓ + 1)·f²·N_ℓ at the output beam, for each of a band's channels: what it adds to a whole sky's moments.
    /// </summary>
    public Vector<double> Through(ChannelBand band, int lmax, Func<int, double> filter) => CreateVector.DenseOfEnumerable(
        band.Channels
            .Select(channel => _resolution.WhiteNoiseThrough(channel, lmax, l => filter(l) * Math.Sqrt(At(channel, l)))));

    /// <summary>The largest f²·N_ℓ of a channel at the output beam.</summary>
    public double Peak(int channel, double[] filter) =>
        _resolution.Transfer(channel, filter.Length - 1).Select((gain, l) => Math.Pow(gain * filter[l], 2) * At(channel, l))
            .Max();

    /// <summary>A channel's variance in each patch of a level, over its mean.</summary>
    public double[] Pattern(int channel, int level)
    {
        if (_patterns is null || level == 0)
        {
            return [.. Enumerable.Repeat(1.0, PatchTree.PatchCount(level))];
        }

        double mean = _patterns[channel].Mean();
        HealpixMap patches = _patterns[channel].OnGrid(new(1 << (level - 1), PixelOrdering.Nested)).FillMissing(mean);
        return [.. patches.Storage.Select(variance => Math.Max(1e-3, variance / mean))];
    }

    /// <summary>A channel's C_ℓ at its own beam, as a mean over the sky.</summary>
    public double At(int channel, int l) => _spectra[channel][Math.Min(l, _spectra[channel].Length - 1)];

    private (string, double[][], HealpixMap[]) FromSplits(MultiFrequencySky half, int lmax, CancellationToken cancellation)
    {
        return ("the splits", [.. half.Harmonics(lmax, cancellation).Select(Spectrum)],
            [.. half.Observed.Channels.Select(Variance)]);

        // Averaged over ℓ ± (8 + 10 %).
        double[] Spectrum(HarmonicCoefficients noise, int channel)
        {
            (PowerSpectrum raw, double[] transfer) = (PowerSpectrum.Of(noise), _resolution.Transfer(channel, noise.Lmax));
            double[] own = [.. transfer.Select((gain, l) => raw[l] / (gain * gain * (half.Holes?.SkyFraction ?? 1)))];
            return [.. own.Select((_, l) =>
                own[Math.Max(ChannelBand.FirstMultipole, l - 8 - l / 10)..Math.Min(own.Length, l + 9 + l / 10)].Average())];
        }

        static HealpixMap Variance(HealpixMap[] parts)
        {
            HealpixMap squares = parts.Select(map => map.Squared()).Aggregate((a, b) => a.Add(b));
            int nside = PatchLayout.PowerOfTwo(Math.Max(1, (int)(squares.Nside / Math.Sqrt(PixelsPerEstimate / parts.Length))));
            return squares.OnGrid(new(nside));
        }
    }
}
