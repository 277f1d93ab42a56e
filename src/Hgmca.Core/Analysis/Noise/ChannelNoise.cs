namespace Hgmca.Core;

/// <summary>
/// An instrument's Gaussian noise, which is independent between channels. In each it has a pattern on the sky, and a spectrum
/// that is white unless it is given a knee or a smoothing, or is measured. It is immutable.
/// </summary>
public sealed class ChannelNoise
{
    // Rms maps are taken for another kind only if their power then matches every fitted level within this factor.
    private const double MaxLevelFactor = 1.5;

    private readonly NoiseModel _model;
    private readonly string? _unit;
    private readonly ChannelPowers? _data;

    // The fitted channels' spectra are given if the noise is to be checked against them.
    private ChannelNoise(NoiseModel model, string? unit, ChannelPowers? data = null) =>
        (_model, _unit, _data) = (model, unit, data);

    /// <summary>
    /// What is doubtful, in words for a user: in any files, or that the noise of a model's channels is above their whole power.
    /// </summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes => field ??= NoteLists.Once([.. _model.Notes, _data?.Excess(_model.Sky, _model.Power)]);

    internal NoiseDraws Draws => field ??= new(_model, _unit);

    /// <summary>
    /// The noise that a sky has: from its splits, its rms maps or its noise levels, or else measured from its maps.
    /// </summary>
    /// <exception cref="InvalidInputException">Memory is short.</exception>
    public static ChannelNoise Of(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        SkyDescription description = Guard.NotNull(sky).Description;
        JobMemory.Require(JobMemory.ForTransforms(description, description.Bands(lmax: null)), description);
        NoiseModel model = FieldNoise.OfMaps(sky, cancellation);
        return new(model with { Notes = [.. model.Notes, .. sky.Notes.Where(note => note.Code == SharedNoise.Code)] }, sky.Unit);
    }

    /// <summary>White noise in µK_CMB for a sky's channels, over the whole sphere.</summary>
    /// <param name="sky">Gives the nsides and the beams.</param>
    /// <param name="microkelvinArcminutes">A level for each channel, from zero up; by default the channels' own.</param>
    /// <exception cref="InvalidInputException">There is not one level for each channel.</exception>
    public static ChannelNoise White(MultiFrequencySky sky, IEnumerable<double>? microkelvinArcminutes = null) =>
        new(White(Guard.NotNull(sky).Description, microkelvinArcminutes), TemperatureUnits.Microkelvin);

    /// <summary>Noise whose rms varies over the sky.</summary>
    /// <param name="rms">
    /// For each channel, a map of the rms in its pixels, or of the variance or its inverse if its
    /// <see cref="HealpixMap.Kind"/> says so. Missing pixels stay missing.
    /// </param>
    /// <param name="options">The channels, as for the sky that has this noise.</param>
    /// <exception cref="InvalidInputException">The maps do not make a sky, or one is negative.</exception>
    public static ChannelNoise FromRmsMaps(IEnumerable<HealpixMap> rms, SkyOptions? options = null)
    {
        HealpixMap[] maps =
            [.. Guard.NotNull(rms).Select((map, i) => NoiseEvidence.AsRms(map, map?.Origin ?? $"rms map {i + 1}"))];
        var frames = new ChannelFrames([.. maps.Select(MapLabel.Of)], options?.Frame ?? default);
        options = (options ?? new()) with { Frame = default };
        IEnumerable<HealpixMap> rotated = maps.Select((map, channel) => frames.RotateWeights(channel, map));
        var sky = new MultiFrequencySky(rotated, options with { Remove = LowMultipoleRemoval.None });
        return sky.Maps.ToList().FindIndex(map => Array.Exists(map.Storage, value => value < 0)) is int negative and >= 0
            ? throw new InvalidInputException($"{sky.Names[negative]}: it has negative pixels. Give a map of the noise's rms.")
            : new(
                NoiseModel.OfVariances(new(sky.Description.Maps, options), [.. sky.Maps.Select(map => map.Squared())]) with
                {
                    Notes = [.. maps.SelectMany((map, channel) => Note.OfFile(map.Warnings, channel))],
                },
                sky.Unit);
    }

    /// <summary>
    /// White noise for a model's channels, with a level in µK_CMB·arcmin for each once it is calibrated; by default their own.
    /// </summary>
    /// <exception cref="InvalidInputException">There is not one level for each channel, or memory is short.</exception>
    public static ChannelNoise WhiteFor(SeparationModel model, IEnumerable<double>? microkelvinArcminutes = null)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + model.Record.Sky.MapBytes, model.Record.Sky);
        NoiseModel noise = White(model.Record.Sky, microkelvinArcminutes).WithGains(model.Calibration);
        return new(noise, TemperatureUnits.Microkelvin, model.Record.Powers);
    }

    /// <summary>
    /// <see cref="FromRmsMaps"/> for a model's channels, from the first map of a file for each. A model of E or B takes Q and
    /// U instead, if the file has them. Maps of another frame than the model's are rotated, with a warning.
    /// </summary>
    /// <exception cref="InvalidInputException">A file cannot be read, does not suit the model, or memory is short.</exception>
    public static ChannelNoise ReadRmsMaps(
        SeparationModel model, IReadOnlyList<string> paths, CancellationToken cancellation = default)
    {
        JobMemory.Require(Guard.NotNull(model).ApplyBytes + 2 * model.Record.Sky.MapBytes, model.Record.Sky);
        SkyDescription fitted = model.Record.Sky;
        HealpixMap[] maps = [.. Guard.NotNull(paths).Select(path => ReadRms(path, model.Record.Field, cancellation))];
        SkyDescription described = SkyMatch.FilesFor(model.Record, paths, ChannelOfRms, cancellation).Description;

        // A map that states no frame is in that of its channel's file.
        maps = [.. maps.Select((map, i) => map.Frame == CoordinateFrame.Unknown
            ? map.WithFrame(fitted.Maps[i].Frame).AsReadFrom(paths[i], [.. map.Warnings])
            : map)];
        int foreign = fitted.Options.Frame == CoordinateFrame.Unknown
            ? Array.FindIndex(maps, map => map.Frame.ConflictsWith(model.Frame))
            : -1;
        ChannelNoise noise = FromRmsMaps(maps, foreign < 0 ? described.Options : described.Options with { Frame = model.Frame });
        NoiseModel stated = foreign < 0 ? noise._model : noise._model with
        {
            Notes = [.. noise._model.Notes, Note.Warning(
                "noise-rotated", foreign,
                $"{paths[foreign]}: its frame is {maps[foreign].Frame}, but the model's is {model.Frame}, so it is rotated. "
                    + "If it is that map's own noise, correct its COORDSYS.")],
        };
        return new(MatchedToLevels(stated, described, fitted), noise._unit, model.Record.Powers);

        // The fitted channels' columns hold their skies, and the unit of a variance is that of its root.
        Channel ChannelOfRms(int i, Channel channel) => channel with
        {
            Fits = new(),
            Unit = maps[i].Unit == fitted.Maps[i].Unit ? fitted.Channels[i].Unit ?? maps[i].Unit : maps[i].Unit,
        };
    }

    /// <summary>This noise with its power times 1 + (knee/ℓ)^slope, as 1/f noise has.</summary>
    /// <param name="multipoles">The knee of each channel.</param>
    /// <param name="slope">From 0 to 10.</param>
    public ChannelNoise WithKnee(IEnumerable<double> multipoles, double slope = 1)
    {
        double[] knees = ForEachChannel(multipoles.Select(knee => Guard.AtLeast(knee, 0, nameof(multipoles))), "knees");
        Guard.InRange(slope, 0, 10);
        return With((channel, l) => l < ChannelBand.FirstMultipole ? 1 : 1 + Math.Pow(knees[channel] / l, slope));
    }

    /// <summary>This noise as it is in maps that were smoothed after they were made.</summary>
    /// <param name="smoothings">The smoothing of each channel: its beam now over the instrument's own.</param>
    public ChannelNoise Smoothed(IEnumerable<Beam> smoothings)
    {
        Beam[] beams = ForEachChannel(smoothings, "smoothings");
        return With((channel, l) => beams[channel][l] * beams[channel][l]);
    }

    /// <summary>Draws skies of noise alone, one at a time as they are asked for.</summary>
    /// <param name="count">How many, from 1.</param>
    /// <param name="seed">The seed. More realisations with one seed begin with the same ones.</param>
    public IEnumerable<MultiFrequencySky> Draw(int count, int seed = 0) => Enumerable.Range(0, Guard.AtLeast(count, 1))
        .Select(index => Draws.Field(seed, index, parts: 1).Components[0]);

    private static HealpixMap ReadRms(string path, SkyField field, CancellationToken cancellation)
    {
        if (field == SkyField.T || !FitsMapReader.HasStokes(path, cancellation))
        {
            return NoiseEvidence.AsRms(HealpixMap.ReadFits(path, null, cancellation), path);
        }

        StokesMap rms = StokesMap.ReadFits(path, null, cancellation).WithoutI.Select(map => NoiseEvidence.AsRms(map, path));
        double[] mean = [.. rms.Q.Storage.Zip(rms.U.Storage, (q, u) => Math.CopySign(double.Hypot(q, u) / Math.Sqrt(2), q))];
        return rms.Q.WithStorage(mean).AsReadFrom(path, [.. rms.Q.Warnings]);
    }

    // A model has no data to compare with, but it may know its channels' levels. Any other noise may be meant, unless the maps
    // give just those levels as variances or inverse variances.
    private static NoiseModel MatchedToLevels(NoiseModel stated, SkyDescription files, SkyDescription fitted)
    {
        if (fitted.Unit is null || fitted.Channels.Any(channel => channel.NoiseMicrokelvinArcminutes is null))
        {
            return stated;
        }

        NoiseModel levels = White(fitted, null);
        int[] suspects = Mismatches(stated);
        foreach (RmsReading reading in suspects is [] ? [] : RmsReading.Of(fitted.Maps.Count, suspects is [_] ? suspects : []))
        {
            if (reading.ApplyTo(stated, files.MicrokelvinPerUnit) is var noise && Mismatches(noise) is [])
            {
                string message = $"{files.Maps[suspects[0]].Name}: as an rms it does not give the noise level of the fitted "
                    + $"channel, but {reading}, and is taken so. {reading.Remedy}";
                return noise with { Notes = [.. stated.Notes, Note.Warning("noise-kind", suspects[0], message)] };
            }
        }

        return stated;

        int[] Mismatches(NoiseModel noise) => [.. Enumerable.Range(0, fitted.Maps.Count)
            .Where(i => noise.Power(i, 0) / levels.Power(i, 0) is not (> 1 / MaxLevelFactor and < MaxLevelFactor))];
    }

    private T[] ForEachChannel<T>(IEnumerable<T> values, string things) =>
        Guard.NotNull(values).ToArray() is var all && all.Length == _model.Sky.Maps.Count
        ? all
        : throw new InvalidInputException(
            $"There are {all.Length} {things} for {_model.Sky.Maps.Count} channels. Give one for each.");

    private ChannelNoise With(Func<int, int, double> factor) => new(_model.Times(factor), _unit, _data);

    private static NoiseModel White(SkyDescription sky, IEnumerable<double>? microkelvinArcminutes)
    {
        double[] levels = [.. microkelvinArcminutes ?? sky.Channels.Select(c => c.NoiseMicrokelvinArcminutes).OfType<double>()];
        if (levels.Length != sky.Maps.Count)
        {
            throw new InvalidInputException(
                (levels is [] ? "The channels have no noise levels. "
                    : $"There are {levels.Length} noise levels for {sky.Maps.Count} channels. ")
                + "Give one for each (`Channel.NoiseMicrokelvinArcminutes`).");
        }

        return NoiseModel.White(
            sky, levels.Select(level => Guard.InRange(level, 0, Channel.MaxNoise, nameof(microkelvinArcminutes))));
    }
}
