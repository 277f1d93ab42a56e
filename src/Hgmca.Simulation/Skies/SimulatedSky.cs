using System.ComponentModel;

namespace Hgmca.Simulation;

/// <summary>
/// An immutable sky whose parts are known. Simulated maps are RING, Galactic and in µK_CMB, and have no pixel window. The
/// components are made or read on request, so they take no memory until then.
/// </summary>
[TypeFormatterSource]
public sealed class SimulatedSky
{
    /// <summary>The name of the true CMB's file in a folder.</summary>
    public const string TruthFile = "cmb_truth.fits";

    /// <summary>The name of the run file in a folder, if the sky <see cref="HasRunFile"/>.</summary>
    public const string RunFile = "run.yaml";

    // The I, Q and U of a group take 0.3 GB here. On finer skies, channels are made one by one.
    private const int MaxGroupedNside = 512;

    private readonly MapSource _source;

    // One sky serves every fit, so its channels are analysed once.
    private MultiFrequencySky? _sky;

    internal SimulatedSky(
        Instrument instrument,
        HealpixMap[] cmb,
        Angle? outputFwhm,
        HealpixMap? mask,
        IReadOnlyList<string> componentNames,
        MapSource source,
        HealpixMap[][] maps)
    {
        (Instrument, Cmb, Mask, ComponentNames, _source) = (instrument, cmb[0], mask, [.. componentNames], source);
        OutputFwhm = outputFwhm ?? instrument.WidestFwhm;
        Maps = [.. maps.Select(columns => columns[0])];
        Polarization = cmb.Length > 1 ? new(this, maps, cmb) : null;
    }

    /// <summary>Gives the I, or the I, Q and U, of each of some components or splits in each of some channels.</summary>
    /// <remarks>Channels that are asked for together share their transforms, and splits their draws.</remarks>
    internal delegate IEnumerable<HealpixMap[]> MapSource(
        string[] names, int[] channels, bool polarized, CancellationToken cancellation);

    /// <summary>The channels.</summary>
    public Instrument Instrument { get; }

    /// <summary>What each channel sees: the sum of the components.</summary>
    public IReadOnlyList<HealpixMap> Maps { get; }

    /// <summary>The true CMB, through a Gaussian beam of <see cref="OutputFwhm"/>.</summary>
    public HealpixMap Cmb { get; }

    /// <inheritdoc cref="SimulationOptions.OutputFwhm"/>
    public Angle OutputFwhm { get; }

    /// <summary>1 on the 77.6 % of the sky with the faintest foregrounds, and 0 elsewhere. Null if a folder had none.</summary>
    public HealpixMap? Mask { get; }

    /// <summary>"cmb", the names of the foregrounds, and "offsets" and "noise" if there are any.</summary>
    public IReadOnlyList<string> ComponentNames { get; }

    /// <summary>The same sky with Q and U; null if it has none.</summary>
    public SimulatedPolarization? Polarization { get; }

    /// <summary>
    /// Each channel's <see cref="InstrumentChannel.Hits"/> at the sky's nside, or null if it has none. They are 0 where it is
    /// missing, and 1 where its noise has the stated level.
    /// </summary>
    public IReadOnlyList<HealpixMap?> Hits { get; internal init; } = [];

    /// <summary>Whether it has splits.</summary>
    public bool HasSplits => SplitCount > 0;

    /// <summary>The number of its splits; zero for none.</summary>
    public int SplitCount => Splits.Count;

    /// <summary>
    /// Whether its folder has a run file, which describes the sky as <see cref="ToSky"/> does. It has if a channel has a
    /// telescope, hits or a filter, or if there was a <see cref="SimulationOptions.SplitCount"/>.
    /// </summary>
    public bool HasRunFile => SurveyFiles.AreNeeded(Instrument, Splits);

    internal SplitSet Splits { get; init; }

    /// <summary>What a separation is told of the channels. Noise levels count only if every channel has noise.</summary>
    internal SkyOptions SkyOptions
    {
        get
        {
            bool statesPolarization = Instrument.Channels.Any(channel => channel.PolarizationNoiseMicrokelvinArcminutes > 0);
            IEnumerable<Channel> channels = Instrument.Channels.Select(channel => new Channel
            {
                Frequency = channel.Frequency,
                Beam = Beam.Gaussian(channel.Fwhm),
                Transfer = channel.Transfer,
                NoiseMicrokelvinArcminutes = LevelOf(channel, band => band.NoiseMicrokelvinArcminutes),
                PolarizationNoiseMicrokelvinArcminutes =
                    statesPolarization ? LevelOf(channel, band => band.PolarizationNoise) : null,
            });
            return new() { Channels = [.. channels], OutputBeam = Beam.Gaussian(OutputFwhm) };

            double? LevelOf(InstrumentChannel channel, Func<InstrumentChannel, double> level) =>
                Instrument.Channels.All(band => level(band) >= Channel.MinNoise) ? level(channel) : null;
        }
    }

    /// <summary>Simulates a sky. The same options give the same bits at any thread count.</summary>
    /// <param name="options">What to simulate; by default a sky like the paper's.</param>
    /// <param name="progress">Receives each channel as it is made.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The options do not suit one another, or a given map cannot be used.</exception>
    public static SimulatedSky Simulate(
        SimulationOptions? options = null, IProgress<FitProgress>? progress = null, CancellationToken cancellation = default)
    {
        options ??= new();
        var simulator = new SkySimulator(options, cancellation);
        Angle fwhm = options.OutputFwhm ?? options.Instrument.WidestFwhm;
        (HealpixMap[][] maps, HealpixMap mask) = simulator.Observe(progress, cancellation);
        HealpixMap[] cmb = [.. simulator.Fields(polarized: true).SelectMany(field => field.Cmb(fwhm, cancellation))];
        return new(
            options.Instrument,
            cmb,
            fwhm,
            mask,
            simulator.ComponentNames,
            MapsOf,
            maps)
        {
            Splits = simulator.Splits,
            Hits = [.. simulator.Hits],
        };

        IEnumerable<HealpixMap[]> MapsOf(string[] names, int[] channels, bool polarized, CancellationToken stop) =>
            simulator.MapsOf(names, channels, maps, polarized, stop);
    }

    /// <summary>
    /// Reads a folder in the layout of <see cref="Write"/>. Only the sky's maps and the true CMB must be there.
    /// </summary>
    /// <exception cref="InvalidInputException">The folder is not such a one, or a file cannot be read.</exception>
    public static SimulatedSky Read(string folder, CancellationToken cancellation = default) =>
        SkyFolder.Read(folder, cancellation);

    /// <summary>One component as each channel sees it.</summary>
    /// <param name="name">One of the <see cref="ComponentNames"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    public IReadOnlyList<HealpixMap> Component(string name, CancellationToken cancellation = default) =>
        [.. AllChannels(name, polarized: false, cancellation).Select(columns => columns[0])];

    /// <summary>The same in one channel, whose place counts from 0.</summary>
    public HealpixMap ComponentIn(string name, int channel, CancellationToken cancellation = default) =>
        _source([Known(name)], [Guard.InRange(channel, 0, Maps.Count - 1)], polarized: false, cancellation).Single()[0];

    /// <summary>
    /// The <see cref="Maps"/> as a sky to separate, with their stated frequencies, beams, filters, noise levels and
    /// <see cref="Hits"/>. If it <see cref="HasRunFile"/>, it carries its splits too.
    /// </summary>
    /// <exception cref="InvalidInputException">There is only one channel.</exception>
    public MultiFrequencySky ToSky() => _sky ??= Described(
        new MultiFrequencySky(Maps, SkyOptions), sky => sky.WithSplits(ToAllSplits()), sky => sky.WithHits(Hits));

    /// <summary>The two splits as skies to separate, with their stated frequencies, beams and filters.</summary>
    /// <exception cref="InvalidOperationException">It has no splits, or more than two.</exception>
    public (MultiFrequencySky First, MultiFrequencySky Second) ToSplits(CancellationToken cancellation = default) =>
        Pair(() => ToAllSplits(cancellation));

    /// <summary>Every split as a sky to separate, with its stated frequencies, beams and filters; or none.</summary>
    public IReadOnlyList<MultiFrequencySky> ToAllSplits(CancellationToken cancellation = default) =>
        SplitsAs(
            polarized: false, (maps, options) => new MultiFrequencySky(maps.Select(parts => parts[0]), options), cancellation);

    /// <summary>
    /// Writes sky_023GHz.fits and so on for the channels, half1_023GHz.fits and half2_023GHz.fits for any splits,
    /// dust_023GHz.fits and so on for the components, cmb_truth.fits and mask.fits, with Q and U if the sky has them. None
    /// appears until all are whole.
    /// </summary>
    /// <remarks>
    /// A telescope's name stands before the frequency, as in sky_so-lat_093GHz.fits, and the splits of a
    /// <see cref="SimulationOptions.SplitCount"/> begin with split1_ and so on. If the sky <see cref="HasRunFile"/>, run.yaml
    /// names each channel's map, splits, hits (hits_1.fits and so on) and filter (transfer_1.txt and so on).
    /// </remarks>
    /// <param name="folder">The folder, which is created if need be.</param>
    /// <param name="overwrite">Whether existing files may be replaced.</param>
    /// <param name="components">Whether to write the components.</param>
    /// <param name="progress">Receives each file as it is begun.</param>
    /// <param name="cancellation">Stops the work, and leaves earlier files as they were.</param>
    /// <exception cref="InvalidInputException">
    /// The folder holds files that may not be replaced, or maps of another sky.
    /// </exception>
    public void Write(
        string folder,
        bool overwrite = false,
        bool components = true,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        AtomicFolder.Write(
            folder,
            overwrite,
            FilesFor(folder, components, cancellation),
            (name, fraction) => progress?.Report(new($"Writing {name}", fraction)));

    /// <summary>The name of each file of <see cref="Write"/>, and what writes it to a path.</summary>
    /// <exception cref="InvalidInputException">The folder holds maps of another sky.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Dictionary<string, Action<string>> FilesFor(
        string folder, bool components, CancellationToken cancellation = default) =>
        SkyFolder.FilesOf(this, folder, components, cancellation);

    /// <summary>The channels, the nside and the components.</summary>
    public override string ToString() =>
        $"{Maps.Count} channels at nside {Cmb.Nside}, with {string.Join(", ", ComponentNames)}"
        + (Polarization is null ? "" : ", in I, Q and U");

    /// <summary>The channels in the groups that are best made together.</summary>
    internal IEnumerable<int[]> ChannelGroups =>
        Enumerable.Range(0, Maps.Count).Chunk(Cmb.Nside <= MaxGroupedNside ? HarmonicEngine.MapsPerPass : 1);

    /// <inheritdoc cref="MapSource"/>
    internal HealpixMap[][] MapsOf(string[] names, int[] channels, bool polarized, CancellationToken cancellation) =>
        [.. _source(names, channels, polarized, cancellation)];

    /// <summary>I, or I, Q and U, of a component in every channel.</summary>
    internal HealpixMap[][] AllChannels(string name, bool polarized, CancellationToken cancellation) =>
        InEachChannel(Known(name), polarized, cancellation);

    internal TSky Described<TSky>(TSky sky, Func<TSky, TSky> withSplits, Func<TSky, TSky> withHits)
    {
        sky = HasSplits && HasRunFile ? withSplits(sky) : sky;
        return Hits.Any(hits => hits is not null) ? withHits(sky) : sky;
    }

    internal (TSky, TSky) Pair<TSky>(Func<IReadOnlyList<TSky>> splits) => SplitCount == 2 && splits() is [var first, var second]
        ? (first, second)
        : throw new InvalidOperationException(HasSplits
            ? $"This sky has {SplitCount} splits, not two. Take them with ToAllSplits."
            : "This sky has no splits. Simulate it with Splits = true.");

    internal TSky[] SplitsAs<TSky>(
        bool polarized, Func<IEnumerable<HealpixMap[]>, SkyOptions, TSky> make, CancellationToken cancellation)
    {
        SkyOptions options = SkyOptions with
        {
            Channels = [.. SkyOptions.Channels.Select(channel =>
                channel with { NoiseMicrokelvinArcminutes = null, PolarizationNoiseMicrokelvinArcminutes = null })],
        };
        return Array.ConvertAll(Splits.Names, Split);

        TSky Split(string name) => make(InEachChannel(name, polarized, cancellation), options);
    }

    private HealpixMap[][] InEachChannel(string name, bool polarized, CancellationToken cancellation) =>
        [.. ChannelGroups.SelectMany(channels => _source([name], channels, polarized, cancellation))];

    private string Known(string name) => ComponentNames.Contains(name)
        ? name
        : throw new ArgumentException($"The components are {string.Join(", ", ComponentNames)}, not '{name}'.", nameof(name));
}
