using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Immutable maps of one sky at several frequencies, in one frame. Each may have its own unit, nside, beam and holes.
/// </summary>
public sealed class MultiFrequencySky
{
    /// <summary>The most channels in a sky.</summary>
    public const int MaxChannels = 64;

    /// <summary>The most maps that are read and converted at one time.</summary>
    internal const int MapsAtOnce = 4;

    // No sky is this bright in any unit; such values are markers for missing data that the header did not declare.
    private const double MaxValue = 1e25;

    private readonly ConcurrentDictionary<int, IReadOnlyList<HarmonicCoefficients>> _harmonics = new();

    /// <summary>Gathers maps into a sky, converting them to RING order and, if they have units, to µK_CMB.</summary>
    /// <param name="maps">One map for each channel. Either all have a unit, or none has.</param>
    /// <param name="options">Frequencies, beams and the like. By default the maps are taken to share one beam.</param>
    /// <exception cref="InvalidInputException">The maps are too few, do not match, or need more to be said of them.</exception>
    public MultiFrequencySky(IEnumerable<HealpixMap> maps, SkyOptions? options = null)
        : this(options ?? new(), [.. Guard.NotNull(maps)])
    {
    }

    /// <param name="description">What is known of the maps.</param>
    /// <param name="mapOf">Gives a channel's map. A few are taken at a time, and only their converted forms are held.</param>
    /// <param name="cancellation">Stops the work.</param>
    internal MultiFrequencySky(SkyDescription description, Func<int, HealpixMap> mapOf, CancellationToken cancellation)
    {
        (Description, Names) = (description, [.. description.Maps.Select(map => map.Name)]);
        HealpixMap[] converted =
        [
            .. Enumerable.Range(0, Names.Count).Chunk(MapsAtOnce).SelectMany(
                channels => ParallelLoop.Select(channels.Length, i => Convert(mapOf(channels[i]), channels[i]), cancellation)),
        ];
        CoordinateFrame frame = SharedFrame(converted);
        Holes = SkyHoles.Find(converted, description, cancellation);
        Maps = [.. converted.Select(map => WithoutLowMultipoles(map.WithFrame(frame)))];
    }

    private MultiFrequencySky(SkyOptions options, HealpixMap[] maps)
        : this(new SkyDescription([.. maps.Select(MapLabel.Of)], options), channel => maps[channel], CancellationToken.None)
    {
    }

    private MultiFrequencySky(MultiFrequencySky other) =>
        (Description, Names, Holes, Maps) = (other.Description, other.Names, other.Holes, other.Maps);

    /// <summary>The RING map of each channel in <see cref="Unit"/>, with its own nside, beam and holes.</summary>
    public IReadOnlyList<HealpixMap> Maps { get; }

    /// <summary>The name of each channel: its path, if it was read from a file.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The options, with an entry for every channel.</summary>
    public SkyOptions Options => Description.Options;

    /// <summary>The number of channels.</summary>
    public int ChannelCount => Maps.Count;

    /// <summary>The largest of the maps' nsides, which is that of a result.</summary>
    public int Nside => Description.Nside;

    /// <summary>The beam of a result; null if no beams were given.</summary>
    public Beam? OutputBeam => Description.Resolution.KnownOutput;

    /// <summary>"uK_CMB", or null if the maps had no unit and keep their own scale.</summary>
    public string? Unit => Description.Unit;

    /// <summary>The maps' coordinate system, if any of them states it.</summary>
    public CoordinateFrame Frame => Maps[0].Frame;

    /// <summary>What was assumed or given up in making the sky, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Description.Warnings;

    internal SkyDescription Description { get; }

    internal SkyHoles? Holes { get; }

    /// <summary>Reads one map from each FITS file. Those of our simulator state their own frequency, beam and noise.</summary>
    /// <param name="paths">The files.</param>
    /// <param name="options">Frequencies, beams and the like. By default the maps are taken to share one beam.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A file cannot be read, or the maps do not make a sky.</exception>
    public static MultiFrequencySky Read(
        IEnumerable<string> paths, SkyOptions? options = null, CancellationToken cancellation = default) =>
        new SkyFiles(paths, options ?? new(), defaultUnit: null, cancellation).Read(cancellation);

    /// <summary>
    /// The channels' coefficients at the output beam, each as far as it reaches. They are kept because a model is usually
    /// applied to the sky that it fitted.
    /// </summary>
    internal IReadOnlyList<HarmonicCoefficients> Harmonics(int lmax, CancellationToken cancellation) =>
        _harmonics.GetOrAdd(lmax, _ => ChannelAnalysis.Run(this, lmax, cancellation));

    internal MultiFrequencySky WithoutKeptHarmonics() => new(this);

    /// <summary>A map of <see cref="Nside"/> that was made from this sky, with its holes marked as missing.</summary>
    internal HealpixMap Flag(HealpixMap result) => Holes?.Flagged.CutFrom(result) ?? result;

    /// <exception cref="InvalidInputException">A map is flat, and so would take all the weight of a fit.</exception>
    internal void RequireFluctuations()
    {
        foreach ((HealpixMap map, string name) in Maps.Zip(Names))
        {
            double first = Array.Find(map.Storage, value => !double.IsNaN(value));
            if (Array.TrueForAll(map.Storage, value => value == first || double.IsNaN(value)))
            {
                throw new InvalidInputException($"{name}: all its pixels are equal. Check that the column holds a sky map.");
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int IndexOfWild(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (Math.Abs(values[i]) > MaxValue)
            {
                return i;
            }
        }

        return -1;
    }

    private HealpixMap Convert(HealpixMap map, int channel)
    {
        int wild = IndexOfWild(map.Values);
        return wild < 0
            ? map.Reorder(PixelOrdering.Ring).Scale(Description.MicrokelvinPerUnit[channel]).WithUnit(Unit)
            : throw new InvalidInputException(
                $"{Names[channel]}: it holds the value {map[wild]:G4}, which no sky reaches. "
                + "Mark such pixels with NaN or UNSEEN.");
    }

    private CoordinateFrame SharedFrame(HealpixMap[] maps)
    {
        int framed = Math.Max(0, Array.FindIndex(maps, map => map.Frame != CoordinateFrame.Unknown));
        CoordinateFrame frame = maps[framed].Frame;
        return Array.FindIndex(maps, map => map.Frame.ConflictsWith(frame)) is int other and >= 0
            ? throw new InvalidInputException(
                $"{Names[other]}: its frame is {maps[other].Frame}, but that of {Names[framed]} is {frame}. "
                + "Rotate all maps into one frame.")
            : frame;
    }

    // One set of pixels for all channels makes this one linear operator, under which foregrounds still cancel.
    private HealpixMap WithoutLowMultipoles(HealpixMap map) =>
        Options.Remove == LowMultipoleRemoval.None ? map : Options.Remove.ApplyTo(map, Holes?.Flagged.On(map.Grid).ToMask());
}
