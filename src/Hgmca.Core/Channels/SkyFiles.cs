namespace Hgmca.Core;

/// <summary>The files of a sky, known by their headers. A job can be refused from these before any pixel is read.</summary>
internal sealed class SkyFiles
{
    /// <summary>In the header of a map that we wrote: GHz, arcminutes of a Gaussian, and µK_CMB·arcmin.</summary>
    public const string FrequencyKeyword = "FREQ", BeamKeyword = "FWHM", NoiseKeyword = "NOISE";

    /// <param name="paths">One file for each channel.</param>
    /// <param name="options">The options.</param>
    /// <param name="defaultUnit">For a channel that is given no unit, one in place of its map's; or null.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A header cannot be read, or the maps do not make a sky.</exception>
    public SkyFiles(
        IEnumerable<string> paths, SkyOptions options, Func<int, MapLabel, string?>? defaultUnit, CancellationToken cancellation)
    {
        string[] files = [.. Guard.NotNull(paths)];
        options = SkyDescription.Complete(options, files.Length);
        MapDescription[] maps = [.. files.Zip(options.Channels, (file, c) => FitsMapReader.Describe(file, c.Fits, cancellation))];
        MapLabel[] labels = [.. files.Zip(maps, (file, map) => new MapLabel(file, map.Grid.Nside, map.Unit))];
        Channel[] channels = WithOwnCards(
            [.. options.Channels.Select((c, i) => c with { Unit = c.Unit ?? defaultUnit?.Invoke(i, labels[i]) })],
            [.. maps.Select(map => map.Header)]);
        bool looksLikePlanck = maps.All(map => map.Header.Text("EXTNAME") == "FREQ-MAP") && channels[0].Beam is null;
        Description = new(
            labels,
            options with { Channels = channels },
            looksLikePlanck ? ["these look like Planck's frequency maps, whose beams differ, but no beams were given."] : []);
    }

    public SkyDescription Description { get; }

    /// <summary>
    /// What the header of a map that we wrote says of its channel. Other software gives these cards other senses.
    /// </summary>
    /// <exception cref="InvalidInputException">A value is out of range.</exception>
    public static Channel ChannelIn(FitsHeader header) => !Product.Wrote(header) ? new() : new()
    {
        Frequency = Within(header, FrequencyKeyword, Frequency.MinGigahertz, Frequency.MaxGigahertz) is double gigahertz
            ? Frequency.FromGigahertz(gigahertz)
            : null,
        Beam = Within(header, BeamKeyword, 0, 1e6) is double arcminutes ? Beam.Gaussian(Angle.FromArcminutes(arcminutes)) : null,
        NoiseMicrokelvinArcminutes =
            Within(header, NoiseKeyword, 0, Channel.MostNoise) is double noise and >= Channel.LeastNoise ? noise : null,
    };

    /// <summary>The card that <see cref="ChannelIn"/> reads as a Gaussian beam, or with a number that of an input.</summary>
    public static FitsCard BeamCard(Angle fwhm, string comment, string number = "") =>
        new(BeamKeyword + number, Math.Round(fwhm.Arcminutes, 9), comment);

    /// <exception cref="InvalidInputException">The maps cannot be read, do not match, or do not fit in memory.</exception>
    public MultiFrequencySky Read(CancellationToken cancellation)
    {
        MemoryBudget.Require(
            Description.MapBytes + MultiFrequencySky.MapsAtOnce * MemoryBudget.MapBytes(Description.Nside),
            $"A sky of {Description.Maps.Count} maps at nside {Description.Nside}",
            "Downgrade the maps");
        return new(
            Description,
            channel => HealpixMap.ReadFits(Description.Maps[channel].Name, Description.Channels[channel].Fits, cancellation),
            cancellation);
    }

    private static double? Within(FitsHeader header, string keyword, double least, double most) =>
        header.Number(keyword) is not double value ? null
        : value >= least && value <= most ? value
        : throw header.Malformed(keyword, $"a number from {least} to {most}");

    // Beams and noise levels mean something only as a whole set, so headers give all of them or none.
    private static Channel[] WithOwnCards(Channel[] given, FitsHeader[] headers)
    {
        Channel[] own = Array.ConvertAll(headers, ChannelIn);
        bool beams = given.All(c => c.Beam is null) && own.All(c => c.Beam is not null);
        bool noise =
            given.All(c => c.NoiseMicrokelvinArcminutes is null) && own.All(c => c.NoiseMicrokelvinArcminutes is not null);
        return
        [
            .. given.Zip(own, (channel, card) => channel with
            {
                Frequency = channel.Frequency ?? card.Frequency,
                Beam = beams ? card.Beam : channel.Beam,
                NoiseMicrokelvinArcminutes = (noise ? card : channel).NoiseMicrokelvinArcminutes,
            }),
        ];
    }
}
