namespace Hgmca.Core;

/// <summary>
/// Immutable Stokes maps of one sky at several frequencies. Its fields <see cref="T"/>, <see cref="E"/> and <see cref="B"/> are
/// skies that any solver takes.
/// </summary>
[TypeFormatterSource]
public sealed class PolarizedSky
{
    /// <summary>Gathers maps into a sky, converting them to RING order and, if they have units, to µK_CMB.</summary>
    /// <param name="maps">One map for each channel. Either all have I, or none has.</param>
    /// <param name="options">Frequencies, beams and the like. By default the maps are taken to share one beam.</param>
    /// <exception cref="InvalidInputException">The maps are too few, do not match, or need more to be said of them.</exception>
    public PolarizedSky(IEnumerable<StokesMap> maps, SkyOptions? options = null)
        : this(options ?? new(), [.. Guard.NotNull(maps)])
    {
    }

    /// <summary>Takes a few channels' maps at a time, and holds only their converted forms.</summary>
    internal PolarizedSky(PolarizedDescription description, Func<int, StokesMap> mapOf, CancellationToken cancellation)
    {
        (SkyDescription? temperature, SkyDescription polarization) = (description.Temperature, description.Polarization);
        (ConvertedChannel? I, ConvertedChannel QU)[] converted = ChannelMaps.Gather(polarization, Convert, cancellation);
        var shared = new ObservedMaps(polarization, [.. converted.Select(channel => channel.QU)], cancellation);
        (Description, E, B) = (description, new(shared, SkyField.E), new(shared, SkyField.B));
        T = temperature is null
            ? null
            : new(new(temperature, [.. converted.Select(channel => channel.I!)], cancellation), SkyField.T);
        Maps = [.. shared.Channels.Select((parts, channel) => new StokesMap(T?.Maps[channel], parts[0], parts[1]))];

        (ConvertedChannel?, ConvertedChannel) Convert(int channel)
        {
            StokesMap map = mapOf(channel);
            return (
                temperature is null ? null : ChannelMaps.Convert(temperature, channel, [map.I!], cancellation),
                ChannelMaps.Convert(polarization, channel, [map.Q, map.U], cancellation));
        }
    }

    private PolarizedSky(SkyOptions options, StokesMap[] maps)
        : this(PolarizedDescription.Of(maps, options), channel => maps[channel], CancellationToken.None)
    {
    }

    private PolarizedSky(PolarizedDescription description, MultiFrequencySky? temperature, ObservedMaps shared)
    {
        (Description, T, E, B) = (description, temperature, new(shared, SkyField.E), new(shared, SkyField.B));
        Maps = [.. shared.Channels.Select((parts, channel) => new StokesMap(T?.Maps[channel], parts[0], parts[1]))];
    }

    /// <summary>The RING maps of each channel, converted. A pixel that Q or U lacks is missing from both.</summary>
    public IReadOnlyList<StokesMap> Maps { get; }

    /// <summary>The temperature, or null if the maps have no I.</summary>
    public MultiFrequencySky? T { get; }

    /// <summary>The E modes of every channel.</summary>
    public MultiFrequencySky E { get; }

    /// <summary>The B modes of every channel.</summary>
    public MultiFrequencySky B { get; }

    /// <summary>What was assumed or given up in making the sky, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes => NoteLists.Once([.. E.Notes, .. T?.Notes ?? [], HoleLeakage.Warning(E.Observed)]);

    internal PolarizedDescription Description { get; }

    /// <summary>Reads I, Q and U, or Q and U, from each FITS file; see <see cref="StokesMap.ReadFits"/>.</summary>
    /// <inheritdoc cref="MultiFrequencySky.Read"/>
    public static PolarizedSky Read(
        IEnumerable<string> paths, SkyOptions? options = null, CancellationToken cancellation = default) =>
        PolarizedDescription.Of(paths, options ?? new(), cancellation).Read(cancellation);

    /// <summary>Reads streams with different names as <see cref="Read"/> reads files, with no synchronous I/O on them.</summary>
    public static Task<PolarizedSky> ReadAsync(
        IEnumerable<(Stream Stream, string Name)> streams, SkyOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.ReadAllAsync(streams, paths => Read(paths, options, cancellation), cancellation);

    /// <inheritdoc cref="MultiFrequencySky.FromSplits(MultiFrequencySky, MultiFrequencySky)"/>
    public static PolarizedSky FromSplits(PolarizedSky first, PolarizedSky second) =>
        FromSplits([Guard.NotNull(first), Guard.NotNull(second)]);

    /// <inheritdoc cref="MultiFrequencySky.FromSplits(IEnumerable{MultiFrequencySky})"/>
    public static PolarizedSky FromSplits(IEnumerable<PolarizedSky> splits)
    {
        PolarizedSky[] all = NoiseEvidence.Checked(splits);
        ObservedMaps mean = ObservedMaps.MeanOf(Array.ConvertAll(all, StokesOf));
        return new(all[0].Description, all[0].T is null ? null : MultiFrequencySky.FromSplits(all.Select(TemperatureOf)), mean);
    }

    /// <inheritdoc cref="MultiFrequencySky.WithSplits(MultiFrequencySky, MultiFrequencySky)"/>
    public PolarizedSky WithSplits(PolarizedSky first, PolarizedSky second) =>
        WithSplits([Guard.NotNull(first), Guard.NotNull(second)]);

    /// <inheritdoc cref="MultiFrequencySky.WithSplits(IEnumerable{MultiFrequencySky})"/>
    public PolarizedSky WithSplits(IEnumerable<PolarizedSky> splits)
    {
        PolarizedSky[] all = NoiseEvidence.Checked(splits);
        return new(Description, T?.WithSplits(all.Select(TemperatureOf)), E.Observed.WithSplits(Array.ConvertAll(all, StokesOf)));
    }

    /// <inheritdoc cref="MultiFrequencySky.WithHits"/>
    public PolarizedSky WithHits(IEnumerable<HealpixMap?> hits)
    {
        HealpixMap?[] maps = [.. Guard.NotNull(hits)];
        return new(Description, T?.WithHits(maps), E.Observed.WithHits(maps));
    }

    /// <inheritdoc cref="MultiFrequencySky.WithNoiseRms"/>
    /// <remarks>If the maps have no I, the temperature goes without.</remarks>
    public PolarizedSky WithNoiseRms(IEnumerable<StokesMap> rms)
    {
        StokesMap[] maps = [.. Guard.NotNull(rms)];
        return new(
            Description,
            maps.All(map => map.I is not null) ? T?.WithNoiseRms(maps.Select(map => map.I!)) : T,
            E.Observed.With(E.Observed.Noise.WithRms(E.Observed, [.. maps.Select(map => map.WithoutI.Columns)])));
    }

    /// <summary>
    /// Measures what filling this sky's holes leaks into B. A Gaussian sky of E alone is cut and filled as the channels are.
    /// </summary>
    /// <param name="ee">The C_ℓ of E at the output beam. It is used up to 2.5·nside.</param>
    /// <param name="seed">The seed of that sky.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A scalar map of its false B, without the holes, in the square root of the spectrum's unit.</returns>
    public HealpixMap Leakage(PowerSpectrum ee, int seed = 0, CancellationToken cancellation = default) =>
        HoleLeakage.FalseB(E.Observed, Guard.NotNull(ee), seed, cancellation);

    /// <summary>
    /// The warning of this sky's holes, with the false B that they put in a result; null if it has none, or is a patch.
    /// </summary>
    public string? LeakageWarning(StokesMap result, CancellationToken cancellation = default) =>
        HoleLeakage.Warning(E.Observed, Guard.NotNull(result), cancellation)?.Message;

    internal PolarizedSky WithoutTemperature() =>
        T is null ? this : new(Maps.Select(map => map.WithoutI), E.Description.ConvertedOptions);

    private static ObservedMaps StokesOf(PolarizedSky split) => Guard.NotNull(split).E.Observed;

    private static MultiFrequencySky TemperatureOf(PolarizedSky split) => Guard.NotNull(split).T
        ?? throw new InvalidInputException($"{split.E.Names[0]}: it has no I, but the sky has. Give the same columns in all.");
}
