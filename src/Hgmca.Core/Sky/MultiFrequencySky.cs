namespace Hgmca.Core;

/// <summary>
/// Immutable maps of one sky at several frequencies, in one frame. Each may have its own unit, nside, beam, filter and
/// footprint. It is a sky of temperature, or one field of a <see cref="PolarizedSky"/>.
/// </summary>
[TypeFormatterSource]
public sealed class MultiFrequencySky
{
    /// <summary>The most channels in a sky.</summary>
    public const int MaxChannels = 64;

    /// <summary>Gathers maps into a sky, converting them to RING order and, if they have units, to µK_CMB.</summary>
    /// <param name="maps">One map for each channel. Either all have a unit, or none has.</param>
    /// <param name="options">Frequencies, beams and the like. By default the maps are taken to share one beam.</param>
    /// <exception cref="InvalidInputException">The maps are too few, do not match, or need more to be said of them.</exception>
    public MultiFrequencySky(IEnumerable<HealpixMap> maps, SkyOptions? options = null)
        : this(options ?? new(), [.. Guard.NotNull(maps)])
    {
    }

    /// <summary>Takes a few channels' maps at a time, and holds only their converted forms.</summary>
    internal MultiFrequencySky(SkyDescription description, Func<int, HealpixMap> mapOf, CancellationToken cancellation)
        : this(
            new ObservedMaps(
                description,
                ChannelMaps.Gather(description, i => ChannelMaps.Convert(description, i, [mapOf(i)], cancellation), cancellation),
                cancellation),
            SkyField.T)
    {
    }

    internal MultiFrequencySky(ObservedMaps observed, SkyField field) =>
        (Observed, Field, Names) = (observed, field, [.. observed.Description.Maps.Select(map => map.Name)]);

    private MultiFrequencySky(SkyOptions options, HealpixMap[] maps)
        : this(new SkyDescription([.. maps.Select(MapLabel.Of)], options), channel => maps[channel], CancellationToken.None)
    {
    }

    /// <summary>What the maps show: T, unless the sky is the E or B of a <see cref="PolarizedSky"/>.</summary>
    public SkyField Field { get; }

    /// <summary>
    /// The RING map of each channel in <see cref="Unit"/>, with its own nside, beam and holes. Those of E and B are made when
    /// they are first asked for, up to ℓ = 2.5·nside, and have their holes filled. Files whose maps take more than 4 GiB in all
    /// are held in single precision.
    /// </summary>
    public IReadOnlyList<HealpixMap> Maps => field ??=
        [.. (Field == SkyField.T ? Observed.Channels : Observed.ScalarMaps).Select(parts => parts[Part])];

    /// <summary>The name of each channel: its path, if it was read from a file.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The options, with an entry for every channel.</summary>
    public SkyOptions Options => Description.Options;

    /// <summary>The number of channels.</summary>
    public int ChannelCount => Names.Count;

    /// <summary>The largest of the maps' nsides, which is that of a result.</summary>
    public int Nside => Description.Nside;

    /// <summary>The beam of a result; null if no beams were given.</summary>
    public Beam? OutputBeam => Description.Resolution.KnownOutput;

    /// <summary>"uK_CMB", or null if the maps had no unit and keep their own scale.</summary>
    public string? Unit => Description.Unit;

    /// <summary>The maps' coordinate system, if any of them states it.</summary>
    public CoordinateFrame Frame => Observed.Frame;

    /// <summary>What was assumed or given up in making the sky, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes => Observed.Notes;

    internal ObservedMaps Observed { get; }

    internal SkyDescription Description => Observed.Description;

    internal SkyHoles? Holes => Observed.Holes;

    private int Part => Field == SkyField.B ? 1 : 0;

    /// <summary>
    /// Reads one map from each FITS file, or synthesises it from a file of coefficients. Those of our simulator state their own
    /// frequency, beam and noise.
    /// </summary>
    /// <param name="paths">The files.</param>
    /// <param name="options">Frequencies, beams and the like. By default the maps are taken to share one beam.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A file cannot be read, or the maps do not make a sky.</exception>
    public static MultiFrequencySky Read(
        IEnumerable<string> paths, SkyOptions? options = null, CancellationToken cancellation = default) =>
        new SkyFiles(paths, options ?? new(), defaultUnit: null, cancellation).Read(cancellation);

    /// <summary>Reads streams with different names as <see cref="Read"/> reads files, with no synchronous I/O on them.</summary>
    public static Task<MultiFrequencySky> ReadAsync(
        IEnumerable<(Stream Stream, string Name)> streams, SkyOptions? options = null,
        CancellationToken cancellation = default) =>
        Streams.ReadAllAsync(streams, paths => Read(paths, options, cancellation), cancellation);

    /// <summary>
    /// The channels as the built-in methods take them, for a solver of your own: harmonic coefficients in one unit and at one
    /// beam, with holes filled, but not yet calibrated.
    /// A channel whose beam or pixels do not carry the band limit has a lower Lmax of its own, and a filtered one is zero below
    /// the multipoles that it carries. The sky keeps them, so time a solver that calls this on
    /// <see cref="WithoutKeptHarmonics"/>.
    /// </summary>
    /// <param name="lmax">As <see cref="SeparationOptions.Lmax"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The band limit is too high for the maps.</exception>
    public IReadOnlyList<HarmonicCoefficients> ToHarmonics(int? lmax = null, CancellationToken cancellation = default) =>
        Harmonics(Description.BandLimit(Guard.AtLeast(lmax, ChannelBand.FirstMultipole, nameof(lmax))), cancellation);

    /// <summary>
    /// The mean of two splits of the data, such as half missions, which keeps them as
    /// <see cref="WithSplits(MultiFrequencySky, MultiFrequencySky)"/> does.
    /// </summary>
    /// <exception cref="InvalidInputException">Their channels differ, or they are equal.</exception>
    public static MultiFrequencySky FromSplits(MultiFrequencySky first, MultiFrequencySky second) =>
        FromSplits([Guard.NotNull(first), Guard.NotNull(second)]);

    /// <summary>The mean of two or more splits of equal depth, which it keeps to measure its noise.</summary>
    /// <exception cref="InvalidInputException">There are fewer, their channels differ, or two are equal.</exception>
    public static MultiFrequencySky FromSplits(IEnumerable<MultiFrequencySky> splits)
    {
        MultiFrequencySky[] all = NoiseEvidence.Checked(splits);
        return new(ObservedMaps.MeanOf(Array.ConvertAll(all, Guard.NotNull(all[0], nameof(splits)).Alike)), all[0].Field);
    }

    /// <summary>
    /// This sky with two splits of it that have independent noise, in place of any rms maps. Fits and errors then take the
    /// noise from their difference, and the ILCs take their weights from the splits' cross-covariances.
    /// </summary>
    /// <exception cref="InvalidInputException">Their channels are not this sky's, or they are equal.</exception>
    public MultiFrequencySky WithSplits(MultiFrequencySky first, MultiFrequencySky second) =>
        WithSplits([Guard.NotNull(first), Guard.NotNull(second)]);

    /// <summary>The same with two or more splits of equal depth. They go to two halves in turn.</summary>
    /// <exception cref="InvalidInputException">There are fewer, their channels are not this sky's, or two are equal.</exception>
    public MultiFrequencySky WithSplits(IEnumerable<MultiFrequencySky> splits) =>
        new(Observed.WithSplits(Array.ConvertAll(NoiseEvidence.Checked(splits), Alike)), Field);

    /// <summary>
    /// This sky with hit maps. Shallow sky then counts for less in a fit, the noise has their pattern, and a pixel with no hits
    /// is missing. A channel's stated noise level holds where its hits are Σh²/Σh.
    /// </summary>
    /// <param name="hits">For each channel a <see cref="HitMap"/> of any nside and scale, in its map's frame; or null.</param>
    /// <exception cref="InvalidInputException">A map is negative, or is in another frame or place than its channel.</exception>
    public MultiFrequencySky WithHits(IEnumerable<HealpixMap?> hits) => new(Observed.WithHits([.. Guard.NotNull(hits)]), Field);

    /// <summary>This sky with the rms of its white noise, in place of any splits, for fits and errors.</summary>
    /// <param name="rms">
    /// A map for each channel, at its nside. One that states no unit has the channel's. It may be a variance or an inverse
    /// variance if its <see cref="HealpixMap.Kind"/> says so.
    /// </param>
    /// <exception cref="InvalidInputException">A map does not match its channel, or is negative.</exception>
    public MultiFrequencySky WithNoiseRms(IEnumerable<HealpixMap> rms) =>
        new(Observed.With(Observed.Noise.WithRms(Observed, [.. Guard.NotNull(rms).Select(map => new[] { map })])), Field);

    /// <summary>
    /// The same maps without the coefficients that a fit, a model or <see cref="ToHarmonics"/> has left with them. Time those two
    /// on this. A built-in fit needs no such care: each does the whole work.
    /// </summary>
    public MultiFrequencySky WithoutKeptHarmonics() => new(Observed.WithoutKeptHarmonics(), Field);

    /// <summary>The field, the channels, the nside and the unit.</summary>
    public override string ToString() => $"{Field} in {ChannelCount} channels, nside {Nside}, {Unit ?? "no unit"}";

    /// <summary>The channels' coefficients at the output beam, each as far as it is used.</summary>
    internal IReadOnlyList<HarmonicCoefficients> Harmonics(int lmax, CancellationToken cancellation) =>
        Observed.Harmonics(lmax, HoleFilling.AboutDipole, cancellation)[Field];

    /// <inheritdoc cref="ObservedMaps.Flag"/>
    internal HealpixMap Flag(HealpixMap result) => Observed.Flag(result);

    private ObservedMaps Alike(MultiFrequencySky split) => Guard.NotNull(split).Field == Field
        ? split.Observed
        : throw new ArgumentException($"A split of {Field} is needed, not one of {split.Field}.", nameof(split));
}
