namespace Hgmca.Core;

/// <summary>
/// An instrument's Gaussian noise, which is independent between channels. In each it has a pattern on the sky, and a spectrum
/// that is white unless it is given a knee or a smoothing, or is measured. It is immutable.
/// </summary>
public sealed class ChannelNoise
{
    // Keeps these draws apart from a simulation's own with the same seed.
    private const int Stream = -1;

    // On coarser maps the poles, where pixels and coefficients differ, would count for more, and there is little time to save.
    private const int LeastNsideForCoefficients = 256;

    private readonly SkyDescription _sky;
    private readonly string? _unit;
    private readonly Func<int, int, double> _deviationOf;

    private ChannelNoise(SkyDescription sky, string? unit, Func<int, int, double> deviationOf) =>
        (_sky, _unit, _deviationOf) = (sky, unit, deviationOf);

    /// <summary>
    /// What is doubtful, in words for a user: in any files, or that the noise of a model's channels is above their whole power.
    /// </summary>
    public IReadOnlyList<string> Warnings => field ??= [.. Doubts.Append(Excess()).OfType<string>()];

    private string?[] Doubts { get; init; } = [];

    private ChannelPowers? Data { get; init; }

    // Whether each channel has one rms in all its pixels.
    private bool IsEven { get; init; }

    // From a channel and ℓ, its power over that of the white noise; null for 1.
    private Func<int, int, double>? Shape { get; init; }

    /// <summary>
    /// The noise that a sky has: from its splits, its rms maps or its noise levels, or else measured from its maps.
    /// </summary>
    /// <exception cref="InvalidInputException">Memory is short.</exception>
    public static ChannelNoise Of(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        int lmax = Guard.NotNull(sky).Description.BandLimit(null);
        ChannelBand[] bands = ChannelBand.Split(sky.Description.Resolution.ChannelLmax, lmax);
        JobMemory.Require(JobMemory.ForTransforms(sky.Description, bands), sky.Description);
        var noise = new InstrumentNoise(
            sky, sky.Harmonics(lmax, cancellation), bands[0], new(sky, mask: null, maskedWeight: 1), cancellation);
        double[][] deviations = [.. sky.Description.Maps.Select((map, channel) =>
        {
            HealpixGrid cells = new(Math.Min(64, PatchLayout.PowerOfTwo(map.Nside)), PixelOrdering.Nested),
                pixels = new(map.Nside);
            double[] pattern = noise.Pattern(channel, PatchTree.LevelWith((int)cells.PixelCount));
            return new HealpixMap(
                cells, Array.ConvertAll(pattern, share => Math.Sqrt(share * noise.At(channel, lmax) / pixels.PixelArea)), null,
                default)
                .OnGrid(pixels).Storage;
        })];
        return new(sky.Description, sky.Unit, (channel, pixel) => deviations[channel][pixel])
        {
            Doubts = [noise.Warning],
            Shape = (channel, l) => noise.At(channel, l) / noise.At(channel, lmax),
        };
    }

    /// <summary>White noise in µK_CMB for a sky's channels, over the whole sphere.</summary>
    /// <param name="sky">Gives the nsides and the beams.</param>
    /// <param name="microkelvinArcminutes">A level for each channel, from zero up; by default the channels' own.</param>
    /// <exception cref="InvalidInputException">There is not one level for each channel.</exception>
    public static ChannelNoise White(MultiFrequencySky sky, IEnumerable<double>? microkelvinArcminutes = null) =>
        White(Guard.NotNull(sky).Description, microkelvinArcminutes);

    /// <summary>Noise whose rms varies over the sky.</summary>
    /// <param name="rms">
    /// For each channel, a map of the rms in its pixels; not of the variance. Missing pixels stay missing.
    /// </param>
    /// <param name="options">The channels, as for the sky that has this noise.</param>
    /// <exception cref="InvalidInputException">The maps do not make a sky, or one is negative.</exception>
    public static ChannelNoise FromRmsMaps(IEnumerable<HealpixMap> rms, SkyOptions? options = null)
    {
        HealpixMap[] maps = [.. Guard.NotNull(rms)];
        var frames = new ChannelFrames([.. maps.Select(MapLabel.Of)], options?.Frame ?? default);
        options = (options ?? new()) with { Frame = default };
        IEnumerable<HealpixMap> rotated = maps.Select((map, channel) => frames.RotateWeights(channel, map));
        var sky = new MultiFrequencySky(rotated, options with { Remove = LowMultipoleRemoval.None });
        return sky.Maps.ToList().FindIndex(map => Array.Exists(map.Storage, value => value < 0)) is int negative and >= 0
            ? throw new InvalidInputException($"{sky.Names[negative]}: it has negative pixels. Give a map of the noise's rms.")
            : new(new(sky.Description.Maps, options), sky.Unit, (channel, pixel) => sky.Maps[channel].Storage[pixel])
            {
                Doubts = [.. maps.SelectMany(map => map.Warnings)],
            };
    }

    /// <summary>White noise for the channels of a model, with a level in µK_CMB·arcmin for each; by default their own.</summary>
    /// <exception cref="InvalidInputException">There is not one level for each channel, or memory is short.</exception>
    public static ChannelNoise WhiteFor(SeparationModel model, IEnumerable<double>? microkelvinArcminutes = null)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + model.Record.Sky.MapBytes, model.Record.Sky);
        return White(model.Record.Sky, microkelvinArcminutes).With(null, model.Record.Powers);
    }

    /// <summary><see cref="FromRmsMaps"/> for the channels of a model, from the first map of a file for each.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, does not suit the model, or memory is short.</exception>
    public static ChannelNoise ReadRmsMaps(
        SeparationModel model, IReadOnlyList<string> paths, CancellationToken cancellation = default)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + 2 * model.Record.Sky.MapBytes, model.Record.Sky);

        // The fitted channels' columns hold their skies, so they are not the ones to read here.
        SkyFiles files = SkyMatch.FilesFor(model.Record, paths, (_, channel) => channel with { Fits = new() }, cancellation);
        return FromRmsMaps(paths.Select(path => HealpixMap.ReadFits(path, null, cancellation)), files.Description.Options)
            .With(null, model.Record.Powers);
    }

    /// <summary>This noise with its power times 1 + (knee/ℓ)^slope, as 1/f noise has.</summary>
    /// <param name="multipoles">The knee of each channel.</param>
    /// <param name="slope">From 0 to 10.</param>
    public ChannelNoise WithKnee(IEnumerable<double> multipoles, double slope = 1)
    {
        double[] knees = ForEachChannel(multipoles.Select(knee => Guard.AtLeast(knee, 0, nameof(multipoles))), "knees");
        Guard.InRange(slope, 0, 10);
        return With((channel, l) => l < ChannelBand.FirstMultipole ? 1 : 1 + Math.Pow(knees[channel] / l, slope), Data);
    }

    /// <summary>This noise as it is in maps that were smoothed after they were made.</summary>
    /// <param name="smoothings">The smoothing of each channel: its beam now over the instrument's own.</param>
    public ChannelNoise Smoothed(IEnumerable<Beam> smoothings)
    {
        Beam[] beams = ForEachChannel(smoothings, "smoothings");
        return With((channel, l) => beams[channel][l] * beams[channel][l], Data);
    }

    /// <summary>Draws skies of noise alone, one at a time as they are asked for.</summary>
    /// <param name="count">How many, from 1.</param>
    /// <param name="seed">The seed. More realisations with one seed begin with the same ones.</param>
    public IEnumerable<MultiFrequencySky> Draw(int count, int seed = 0) => Enumerable.Range(0, Guard.AtLeast(count, 1))
        .Select(index => new MultiFrequencySky(Maps(seed, index), _sky.ConvertedOptions));

    /// <summary>What a model makes of each of some draws.</summary>
    /// <remarks>
    /// Even noise has independent coefficients. So after one draw has shown that the model takes such a sky, fine ones are drawn
    /// as coefficients, and need no analysis.
    /// </remarks>
    internal IEnumerable<HealpixMap> Through(ISeparationModel model, int count, int seed, CancellationToken cancellation)
    {
        if (!IsEven || _sky.Nside < LeastNsideForCoefficients || model is not SeparationModel { AddsPixels: false } own
            || own.Bands[^1].Lmax > SphericalHarmonics.DefaultLmax(_sky.Nside))
        {
            return Draw(count, seed).Select(sky => model.Apply(sky, cancellation));
        }

        MultiFrequencySky first = own.Conform(Draw(count, seed).First());
        IReadOnlyList<HarmonicCoefficients> channels = first.Harmonics(own.Bands[^1].Lmax, cancellation);
        return Enumerable.Range(0, count).Select(index =>
        {
            // Nobody else holds that sky, so its coefficients are overwritten.
            for (int channel = 0; index > 0 && channel < channels.Count; channel++)
            {
                GaussianNoise.Fill(channels[channel].Storage, SeedOf(seed, index, channel), Amplitudes(channel));
            }

            return own.Apply(first, cancellation);
        });

        double[] Amplitudes(int channel)
        {
            (double white, int firstL) = (MeanWhitePower(channel), (int)first.Options.Remove);
            return [.. first.Description.Resolution.Transfer(channel, channels[channel].Lmax)
                .Select((gain, l) => l < firstL ? 0 : gain * Math.Sqrt(white * (Shape?.Invoke(channel, l) ?? 1)))];
        }
    }

    /// <summary>One draw of every channel.</summary>
    internal HealpixMap[] Maps(int seed, int index) => ParallelLoop.Select(_sky.Maps.Count, channel =>
    {
        (var grid, int own) = (new HealpixGrid(_sky.Maps[channel].Nside), SeedOf(seed, index, channel));
        double[] shape = [.. Enumerable.Range(0, 3 * grid.Nside).Select(l => Shape?.Invoke(channel, l) ?? 1)];

        // What is white lies in the pixels, which hold more modes than any band limit does. The rest is drawn as coefficients.
        double white = shape.Min(), root = Math.Sqrt(white);
        double[] values = GaussianNoise.Draw(grid.Nside, own, pixel => root * _deviationOf(channel, pixel));
        if (shape.Max() > white)
        {
            double[] rest = new PowerSpectrum([.. shape.Select(power => (power - white) * grid.PixelArea)])
                .Draw(KeyedRandom.Seed(own, Stream, 0)).Synthesize(grid.Nside).Storage;
            ParallelLoop.Fill(values, pixel => values[pixel] + rest[pixel] * _deviationOf(channel, pixel));
        }

        return new HealpixMap(grid, values, _unit, CoordinateFrame.Unknown);
    });

    private T[] ForEachChannel<T>(IEnumerable<T> given, string things) =>
        Guard.NotNull(given).ToArray() is var all && all.Length == _sky.Maps.Count
        ? all
        : throw new InvalidInputException($"There are {all.Length} {things} for {_sky.Maps.Count} channels. Give one for each.");

    private ChannelNoise With(Func<int, int, double>? factor, ChannelPowers? data) => new(_sky, _unit, _deviationOf)
    {
        Doubts = Doubts,
        IsEven = IsEven,
        Data = data,
        Shape = factor is null ? Shape : (channel, l) => factor(channel, l) * (Shape?.Invoke(channel, l) ?? 1),
    };

    private static int SeedOf(int seed, int index, int channel) =>
        KeyedRandom.Seed(KeyedRandom.Seed(seed, Stream, index), Stream, channel);

    private double MeanWhitePower(int channel)
    {
        var grid = new HealpixGrid(_sky.Maps[channel].Nside);
        return grid.PixelArea * Enumerable.Range(0, IsEven ? 1 : (int)grid.PixelCount)
            .Select(pixel => double.Pow(_deviationOf(channel, pixel), 2)).Where(double.IsFinite).DefaultIfEmpty().Average();
    }

    private string? Excess()
    {
        double[] white = Data is null ? [] : ParallelLoop.Select(_sky.Maps.Count, MeanWhitePower);
        return Data?.Excess(_sky, (channel, l) => white[channel] * (Shape?.Invoke(channel, l) ?? 1));
    }

    private static ChannelNoise White(SkyDescription sky, IEnumerable<double>? microkelvinArcminutes)
    {
        double[] levels = [.. microkelvinArcminutes ?? sky.Channels.Select(c => c.NoiseMicrokelvinArcminutes).OfType<double>()];
        if (levels.Length != sky.Maps.Count)
        {
            throw new InvalidInputException(
                $"There are {levels.Length} noise levels for {sky.Maps.Count} channels. "
                + "Give one for each (NoiseMicrokelvinArcminutes, or --noise-level).");
        }

        double[] deviations = [.. levels.Zip(sky.Maps, (level, map) =>
            GaussianNoise.PerPixel(Guard.InRange(level, 0, Channel.MaxNoise, nameof(microkelvinArcminutes)), map.Nside))];
        return new(sky, TemperatureUnits.Microkelvin, (channel, _) => deviations[channel]) { IsEven = true };
    }
}
