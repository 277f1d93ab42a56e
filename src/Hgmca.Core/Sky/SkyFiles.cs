namespace Hgmca.Core;

/// <summary>The files of a sky, known by their headers. A job can be refused from these before any pixel is read.</summary>
internal sealed class SkyFiles
{
    /// <summary>In the header of a map that we wrote: GHz, arcminutes of a Gaussian, and µK_CMB·arcmin.</summary>
    public const string FrequencyKeyword = "FREQ", BeamKeyword = "FWHM", NoiseKeyword = "NOISE",
        PolarizationNoiseKeyword = "PNOISE";

    /// <summary>In the header of a result that lacks the largest scales: the first multipole that it has any of.</summary>
    public const string FirstMultipoleKeyword = "MIN-LPOL";

    // Files whose maps take more than this are held in single precision, which rounds each pixel by 6e-8. It is above Planck's
    // temperature at nside 2048, and lets its I, Q and U fit in 16 GB. It is fixed, so that no result depends on the machine.
    private const double MaxUnpackedBytes = 4L << 30;

    /// <param name="paths">One file for each channel.</param>
    /// <param name="options">The options.</param>
    /// <param name="defaultUnit">For a channel that is given no unit, one in place of its map's; or null.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="field">Which of the files' Stokes columns to describe; null for files that are read as one map each.</param>
    /// <exception cref="InvalidInputException">A header cannot be read, or the maps do not make a sky.</exception>
    public SkyFiles(
        IEnumerable<string> paths,
        SkyOptions options,
        Func<int, MapLabel, string?>? defaultUnit,
        CancellationToken cancellation,
        SkyField? field = null)
    {
        string[] files = [.. Guard.NotNull(paths)];
        options = SkyDescription.Complete(options, files.Length);
        MapDescription[][] columns = [.. files.Zip(
            options.Channels, (file, channel) => SkyFile.Describe(file, channel.Fits, stokes: field is not null, cancellation))];
        MapDescription[] maps =
            CarChannels.WithNsides([.. columns.Select(ofFile => ofFile[field == SkyField.T ? 0 : ^1])], options.Channels);
        bool isPacked = columns[0].Length * maps.Sum(map => MemoryBudget.MapBytes(map.Grid.Nside)) > MaxUnpackedBytes;
        MapLabel[] labels = [.. files.Zip(
            maps, (file, map) => new MapLabel(file, map.Grid.Nside, map.Unit) { Frame = map.Frame, IsPacked = isPacked })];
        Channel[] typed = [.. options.Channels.Select((c, i) => c with { Unit = c.Unit ?? defaultUnit?.Invoke(i, labels[i]) })];
        Channel[] inHeaders =
            [.. maps.Select(map => ChannelIn(map.Header))], channels = WithBandLimits(WithOwnCards(typed, inHeaders), maps);
        options = options with { Channels = channels };
        Description = new(
            labels,
            field > SkyField.T ? options.ForPolarization() : options,
            [.. HeaderChecks.Of(files, typed, maps, inHeaders), .. Warnings()]);

        IEnumerable<Note> Warnings()
        {
            if (maps.All(map => map.Header.Text("EXTNAME") == "FREQ-MAP") && channels[0].Beam is null)
            {
                yield return Note.Warning(
                    "beams-assumed", null,
                    "these look like Planck's frequency maps, whose beams differ, but no beams were given.");
            }

            if (field is null && channels[0].Fits.Column is null && StokesColumns.ParameterOf(maps[0].Column) is 'Q' or 'U')
            {
                yield return Note.Warning(
                    "stokes-as-temperature", 0,
                    $"{files[0]}: its column {maps[0].Column} is separated as if it were a temperature. For E and B, use "
                        + "`PolarizedSky`.");
            }
        }
    }

    public SkyDescription Description { get; private set; }

    /// <summary>Takes the footprints of a model's sky, in place of those that the pixels would show.</summary>
    public SkyFiles CutAs(SkyDescription fitted)
    {
        Description = Description.With(fitted.Footprints);
        return this;
    }

    /// <summary>
    /// What the header of a map that we wrote says of its channel. Other software gives these cards other senses.
    /// </summary>
    /// <exception cref="InvalidInputException">A value is out of range.</exception>
    public static Channel ChannelIn(FitsHeader header) => !SoftwareVersion.Wrote(header) ? new() : new()
    {
        Frequency = Within(header, FrequencyKeyword, Frequency.MinGigahertz, Frequency.MaxGigahertz) is double gigahertz
            ? Frequency.FromGigahertz(gigahertz)
            : null,
        Beam = Within(header, BeamKeyword, 0, 1e6) is double arcminutes ? Beam.Gaussian(Angle.FromArcminutes(arcminutes)) : null,
        Transfer =
            RegionChannels.TransferFrom((int)(Within(header, FirstMultipoleKeyword, 0, HarmonicCoefficients.MaxLmax) ?? 0)),
        NoiseMicrokelvinArcminutes = NoiseIn(header, NoiseKeyword),
        PolarizationNoiseMicrokelvinArcminutes = NoiseIn(header, PolarizationNoiseKeyword),
    };

    /// <summary>A Gaussian's width, which <see cref="ChannelIn"/> reads, or a table's name. An input's has its number.</summary>
    public static FitsCard? BeamCard(Beam? beam, string owner, string number = "") => beam switch
    {
        null => null,
        { Lmax: null } => new(BeamKeyword + number, Math.Round(beam.Fwhm.Arcminutes, 9), $"[arcmin] Gaussian beam of {owner}"),
        _ => new($"BEAM{number}", beam.Origin ?? beam.ToString(), $"B(ell) of {owner}"),
    };

    /// <exception cref="InvalidInputException">The maps cannot be read, do not match, or do not fit in memory.</exception>
    public MultiFrequencySky Read(CancellationToken cancellation)
    {
        ChannelMaps.RequireRoom(Description, mapsPerChannel: 1);
        return new(
            Description,
            i => ReadChannel(Description, i, stokes: false, cancellation)[0],
            cancellation);
    }

    /// <summary>The maps of a channel's file. A CAR map comes at the described nside, and already in the sky's frame.</summary>
    public static HealpixMap[] ReadChannel(SkyDescription sky, int index, bool stokes, CancellationToken cancellation)
    {
        (MapLabel map, Channel channel) = (sky.Maps[index], sky.Channels[index]);
        CarReading reading =
            new() { Frame = sky.Options.Frame, PixelWindow = sky.Options.PixelWindow, BadValue = channel.BadValue };
        return SkyFile.Read(map.Name, channel.Fits, stokes, cancellation, map.Nside, reading);
    }

    /// <summary>The number of a card, or null if there is none.</summary>
    /// <exception cref="InvalidInputException">It is out of range.</exception>
    public static double? Within(FitsHeader header, string keyword, double min, double max) =>
        header.Number(keyword) is not double value ? null
        : value >= min && value <= max ? value
        : throw header.Malformed(keyword, $"a number from {min} to {max}");

    private static double? NoiseIn(FitsHeader header, string keyword) =>
        Within(header, keyword, 0, Channel.MaxNoise) is double noise && noise >= Channel.MinNoise ? noise : null;

    // Coefficients that end before the other channels do must leave the fit there, and so must a CAR map where it fades.
    private static Channel[] WithBandLimits(Channel[] channels, MapDescription[] maps)
    {
        int[] limits =
            [.. maps.Select(map => Math.Min(map.BandLimit ?? int.MaxValue, SphericalHarmonics.DefaultLmax(map.Grid.Nside)))];
        return
        [
            .. channels.Select((channel, i) => (maps[i].Car is null
                ? channel.Lmax is null && maps[i].Lmax < limits.Max()
                : !(channel.Lmax <= limits[i]))
                ? channel with { Lmax = Math.Max(limits[i], ChannelBand.FirstMultipole) }
                : channel),
        ];
    }

    // Beams and noise levels mean something only as a whole set, so headers give all of them or none.
    private static Channel[] WithOwnCards(Channel[] typed, Channel[] inHeaders)
    {
        bool beams = AreOwn(channel => channel.Beam);
        bool noise = AreOwn(channel => channel.NoiseMicrokelvinArcminutes);

        // Levels that are given for the temperature set those of Q and U too.
        bool polarizationNoise = AreOwn(channel => channel.PolarizationNoiseMicrokelvinArcminutes)
            && typed.All(channel => channel.NoiseMicrokelvinArcminutes is null);
        return
        [
            .. typed.Zip(inHeaders, (channel, card) => channel with
            {
                Frequency = channel.Frequency ?? card.Frequency,
                Beam = beams ? card.Beam : channel.Beam,
                Transfer = channel.Transfer ?? card.Transfer,
                NoiseMicrokelvinArcminutes = (noise ? card : channel).NoiseMicrokelvinArcminutes,
                PolarizationNoiseMicrokelvinArcminutes =
                    (polarizationNoise ? card : channel).PolarizationNoiseMicrokelvinArcminutes,
            }),
        ];

        bool AreOwn(Func<Channel, object?> property) =>
            typed.All(c => property(c) is null) && inHeaders.All(c => property(c) is not null);
    }
}
