namespace Hgmca.Core;

/// <summary>What a map, or its header, says of itself. Its name is its path, or its place among the channels.</summary>
internal sealed record MapLabel(string Name, int Nside, string? Unit)
{
    /// <summary>The frame that it states.</summary>
    public CoordinateFrame Frame { get; init; }

    /// <summary>Whether the sky holds it in single precision, to save memory.</summary>
    public bool IsPacked { get; init; }

    public static MapLabel Of(HealpixMap map, int index) =>
        new(map.Origin ?? $"channel {index + 1}", map.Nside, map.Unit) { Frame = map.Frame };
}

/// <summary>All that is known of a sky without its pixels, checked. A job is planned from it, and a model remembers it.</summary>
internal sealed class SkyDescription
{
    private readonly Note[] _notesOfFiles;

    /// <exception cref="InvalidInputException">The maps and the options do not make a sky.</exception>
    public SkyDescription(IReadOnlyList<MapLabel> maps, SkyOptions options, IEnumerable<Note>? notes = null)
        : this(maps, options, [.. notes ?? []], footprints: null)
    {
    }

    private SkyDescription(IReadOnlyList<MapLabel> maps, SkyOptions options, Note[] notes, Footprints? footprints)
    {
        options = Complete(options, maps.Count);
        (Maps, Frames, _notesOfFiles, Footprints) = (maps, new(maps, options.Frame), notes, footprints);
        Options = options with { Channels = [.. options.Channels.Select(Settle)] };
        RequireAllOrNone(i => Channels[i].Unit ?? maps[i].Unit, "unit", "State its unit (`Channel.Unit`).");
        RequireAllOrNone(i => Channels[i].Beam, "beam", "Give a beam for every channel; a FWHM of 0 means no smoothing.");
        RequireAllOrNone(i => Channels[i].NoiseMicrokelvinArcminutes, "noise level", "Give one for every channel, or for none.");
        MicrokelvinPerUnit = [.. maps.Zip(Channels, Conversion)];
        Resolution = new(maps, Options, footprints?.Regions);
        Notes = NoteLists.Once(
        [
            .. notes,
            .. Channels.SelectMany((channel, i) => Note.OfFile(
                [.. channel.Beam?.Warnings ?? [], .. channel.Bandpass?.Warnings ?? [], .. channel.Transfer?.Warnings ?? []], i)),
            .. Note.OfFile(Options.OutputBeam?.Warnings), .. Channels.Select(UnitWarning), .. Frames.Notes, .. Resolution.Notes,
        ]);
    }

    public IReadOnlyList<MapLabel> Maps { get; }

    /// <summary>The options, with a description of every channel.</summary>
    public SkyOptions Options { get; }

    public IReadOnlyList<Channel> Channels => Options.Channels;

    public ChannelFrames Frames { get; }

    /// <summary>Null if the channels share one footprint, or if that is not yet known.</summary>
    public Footprints? Footprints { get; }

    /// <summary>Whether the <see cref="Footprints"/> are known: from the pixels, or from a model.</summary>
    public bool KnowsFootprints { get; private init; }

    /// <summary>Whether all channels see the same sky, and the same multipoles up to where they end.</summary>
    public bool HasLikeChannels => Footprints is null && !Resolution.IsFiltered;

    public bool HasFrequencies => Channels.All(channel => channel.Frequency is not null);

    /// <summary>
    /// The options for maps that have already been converted, to which units, bad values and rotations no longer apply.
    /// </summary>
    public SkyOptions ConvertedOptions => Options with
    {
        Channels = [.. Channels.Select(channel => channel with { Unit = null, BadValue = null })],
        Frame = default,
    };

    public int Nside => Resolution.Nside;

    /// <summary>"uK_CMB", or null if the maps keep their own scale.</summary>
    public string? Unit => (Channels[0].Unit ?? Maps[0].Unit) is null ? null : TemperatureUnits.Microkelvin;

    /// <summary>The factor on each map; 1 if there are no units.</summary>
    public double[] MicrokelvinPerUnit { get; }

    public SkyResolution Resolution { get; }

    public IReadOnlyList<Note> Notes { get; }

    public double MapBytes => Maps.Sum(map => MemoryBudget.MapBytes(map.Nside));

    /// <inheritdoc cref="MapLabel.IsPacked"/>
    public bool IsPacked => Maps[0].IsPacked;

    /// <summary>What one map of each channel takes as the sky holds it.</summary>
    public double HeldBytes => IsPacked ? MapBytes / 2 : MapBytes;

    /// <summary>The options with a description of each of a number of maps.</summary>
    /// <exception cref="InvalidInputException">That is not a number of channels, or not the options' number.</exception>
    public static SkyOptions Complete(SkyOptions options, int count) =>
        count is < 2 or > MultiFrequencySky.MaxChannels
            ? throw new InvalidInputException(
                $"Separation needs 2 to {MultiFrequencySky.MaxChannels} channels, and has {count}. "
                + "Give one map for each frequency.")
        : options.Channels.Count == 0 ? options with { Channels = [.. Enumerable.Repeat(new Channel(), count)] }
        : options.Channels.Count == count ? options
        : throw new InvalidInputException(
            $"{options.Channels.Count} channels are described, but there are {count} maps. Give one map for each, in order.");

    /// <summary>The µK_CMB in one of a map's unit; 1 if it has none.</summary>
    /// <exception cref="InvalidInputException">The unit is unknown, or more must be said of the channel.</exception>
    public static double Conversion(MapLabel map, Channel channel)
    {
        string? unit = channel.Unit ?? map.Unit;
        double? factor = unit is null ? 1 : TemperatureUnits.MicrokelvinPer(unit, channel.Frequency, channel.Bandpass);
        string? problem = (channel.Bandpass, channel.Frequency) switch
        {
            _ when unit is not null && !TemperatureUnits.IsKnown(unit) => TemperatureUnits.Damage(unit)
                ?? $"its unit '{PrintableText.Shorten(unit)}' is unknown. "
                + $"State it (`Channel.Unit`) as {TemperatureUnits.Examples}.",
            ({ }, null) => "its bandpass needs the nominal frequency too. Give it (`Channel.Frequency`).",
            ({ } band, { } nominal) when band.Mismatch(nominal) is { } mismatch => mismatch,
            _ when factor is null =>
                $"its unit '{unit}' can be converted only at a known frequency. Give it (`Channel.Frequency`), and the beams "
                + "too if they differ.",
            _ when factor is not (> 0 and < 1e20) => $"the CMB is too faint to be seen at {channel.Frequency}. Give that in GHz.",
            _ => null,
        };
        return problem is null ? factor!.Value : throw new InvalidInputException($"{map.Name}: {problem}");
    }

    /// <summary>The same sky with known footprints; null for one that all channels share.</summary>
    public SkyDescription With(Footprints? footprints) =>
        new(Maps, Options, _notesOfFiles, footprints) { KnowsFootprints = true };

    /// <summary>The same sky, whose footprints are to be found from its pixels.</summary>
    public SkyDescription WithUnknownFootprints() => new(Maps, Options, _notesOfFiles);

    /// <summary>The band limit of a fit that asks for one, or for none.</summary>
    /// <exception cref="InvalidInputException">It is too high for the maps.</exception>
    public int BandLimit(int? lmax) => Math.Min(SphericalHarmonics.BandLimitFor(Nside, lmax), Resolution.Lmax);

    /// <summary>The bands of each region in turn, from the widest. But the last is one that reaches the band limit.</summary>
    /// <param name="lmax">The band limit that was asked for, if any.</param>
    /// <param name="split">A region's own bands up to a band limit, if any. By default they have all that it sees.</param>
    /// <exception cref="InvalidInputException">
    /// The band limit is too high for the maps or for their transfer functions.
    /// </exception>
    public ChannelBand[] Bands(int? lmax, Func<RegionChannels, int, ChannelBand[]>? split = null)
    {
        int limit = BandLimit(lmax);
        Resolution.RequireTransfersTo(limit);
        split ??= (region, end) => region.Split(Resolution.Lmin, end);
        ChannelBand[] bands = [.. Resolution.Regions.SelectMany(region => split(region, Math.Min(limit, region.Lmax)))];
        ChannelBand last = Enumerable.Reverse(bands).MaxBy(band => band.Lmax)!;
        return [.. bands.Except([last]), last];
    }

    /// <summary>The µK_CMB that each channel sees of a spectrum.</summary>
    /// <exception cref="InvalidInputException">The sky lacks frequencies, or the spectrum does not suit it.</exception>
    public double[] ResponsesTo(EmissionSpectrum spectrum)
    {
        double[] responses = spectrum.GivenResponses(Maps.Count) ?? [.. Maps.Zip(Channels, InChannel)];
        string? problem = responses.Length != Maps.Count ? $"it has {responses.Length} values for {Maps.Count} channels"
            : !responses.All(value => Math.Abs(value) < 1e100) ? "it is not finite in every channel"
            : !responses.Any(value => Math.Abs(value) > 1e-100) ? "it is zero in every channel"
            : null;
        return problem is null
            ? responses
            : throw new InvalidInputException($"{spectrum}: {problem}. Give a spectrum that the channels can see.");

        double InChannel(MapLabel map, Channel channel) => channel.Frequency is { } frequency
            ? spectrum.ResponseAt(frequency, channel.Bandpass)
            : throw new InvalidInputException(
                $"{map.Name}: the spectrum of {spectrum} needs its frequency. Give it (`Channel.Frequency`).");
    }

    private Note? UnitWarning(Channel channel, int index) =>
        Maps[index].Unit is { } stated && channel.Unit is { } typed && TemperatureUnits.IsKnown(stated)
        && TemperatureUnits.MicrokelvinPer(stated, channel.Frequency) != TemperatureUnits.MicrokelvinPer(typed, channel.Frequency)
            ? Note.Warning(
                "unit-conflict", index, $"{Maps[index].Name}: it states the unit '{stated}', but is taken to be in '{typed}'.")
            : null;

    // A rotated map keeps no more than an analysis finds in it.
    private Channel Settle(Channel channel, int index) => channel with
    {
        Bandpass = channel.Bandpass?.InUnitThatSuits(channel.Frequency),
        Lmax = Frames.IsRotated(index)
            ? Math.Min(channel.Lmax ?? int.MaxValue, SphericalHarmonics.DefaultLmax(Maps[index].Nside))
            : channel.Lmax,
    };

    private void RequireAllOrNone(Func<int, object?> property, string name, string remedy)
    {
        ILookup<bool, string> names = Maps.Index().ToLookup(map => property(map.Index) is not null, map => map.Item.Name);
        if (names.Count > 1)
        {
            throw new InvalidInputException(
                $"{names[false].First()}: it has no {name}, but {names[true].First()} has one. {remedy}");
        }
    }
}
