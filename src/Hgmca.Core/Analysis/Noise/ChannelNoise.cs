namespace Hgmca.Core;

/// <summary>An instrument's noise, where it is Gaussian and independent between pixels and channels. It is immutable.</summary>
public sealed class ChannelNoise
{
    // Keeps these draws apart from a simulation's own with the same seed.
    private const int Stream = -1;

    private readonly SkyDescription _sky;
    private readonly string? _unit;
    private readonly Func<int, int, double> _deviationOf;

    private ChannelNoise(SkyDescription sky, string? unit, Func<int, int, double> deviationOf) =>
        (_sky, _unit, _deviationOf) = (sky, unit, deviationOf);

    /// <summary>What was doubtful in the files of any rms maps, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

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
                Warnings = [.. maps.SelectMany(map => map.Warnings)],
            };
    }

    /// <summary>White noise for the channels of a model, with a level in µK_CMB·arcmin for each; by default their own.</summary>
    /// <exception cref="InvalidInputException">There is not one level for each channel, or memory is short.</exception>
    public static ChannelNoise WhiteFor(SeparationModel model, IEnumerable<double>? microkelvinArcminutes = null)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + model.Record.Sky.MapBytes, model.Record.Sky);
        return White(model.Record.Sky, microkelvinArcminutes);
    }

    /// <summary><see cref="FromRmsMaps"/> for the channels of a model, from the first map of a file for each.</summary>
    /// <exception cref="InvalidInputException">A file cannot be read, does not suit the model, or memory is short.</exception>
    public static ChannelNoise ReadRmsMaps(
        SeparationModel model, IReadOnlyList<string> paths, CancellationToken cancellation = default)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + 2 * model.Record.Sky.MapBytes, model.Record.Sky);

        // The fitted channels' columns hold their skies, so they are not the ones to read here.
        SkyFiles files = SkyMatch.FilesFor(model.Record, paths, (_, channel) => channel with { Fits = new() }, cancellation);
        return FromRmsMaps(paths.Select(path => HealpixMap.ReadFits(path, null, cancellation)), files.Description.Options);
    }

    /// <summary>Draws skies of noise alone, one at a time as they are asked for.</summary>
    /// <param name="count">How many, from 1.</param>
    /// <param name="seed">The seed. More realisations with one seed begin with the same ones.</param>
    public IEnumerable<MultiFrequencySky> Draw(int count, int seed = 0)
    {
        return Enumerable.Range(0, Guard.AtLeast(count, 1)).Select(
            index => new MultiFrequencySky(Maps(index), _sky.ConvertedOptions));

        HealpixMap[] Maps(int index)
        {
            var maps = new HealpixMap[_sky.Maps.Count];
            ParallelLoop.For(maps.Length, channel =>
            {
                int nside = _sky.Maps[channel].Nside;
                int own = KeyedRandom.Seed(KeyedRandom.Seed(seed, Stream, index), Stream, channel);
                maps[channel] = new(
                    new(nside), GaussianNoise.Draw(nside, own, p => _deviationOf(channel, p)), _unit, CoordinateFrame.Unknown);
            });
            return maps;
        }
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
        return new(sky, TemperatureUnits.Microkelvin, (channel, _) => deviations[channel]);
    }
}
