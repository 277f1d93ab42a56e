using System.Collections.Concurrent;

namespace Hgmca.Core;

/// <summary>
/// One field as it was observed, converted: each channel's temperature (spin 0), or its Q and U (spin 2). A
/// <see cref="MultiFrequencySky"/> is a view of one of its components.
/// </summary>
internal sealed class ObservedMaps
{
    private readonly ConcurrentDictionary<(int Lmax, HoleFilling Filling), FieldChannels> _harmonics = new();

    /// <exception cref="InvalidInputException">The frames differ, or no pixel is left.</exception>
    public ObservedMaps(SkyDescription description, ConvertedChannel[] channels, CancellationToken cancellation)
    {
        Description = description;
        Notes = [.. description.Notes, .. channels.SelectMany(channel => channel.Notes)];
        HealpixMap[][] converted = [.. channels.Select(channel => WithSharedHoles(channel.Parts))];
        Frame = description.Frames.Shared([.. converted.Select(parts => parts.Max(map => map.Frame))]);
        Holes = SkyHoles.Find([.. converted.Select(parts => parts[0])], description, cancellation);
        Channels = [.. converted.Select(parts => Array.ConvertAll(parts, map => WithoutLowMultipoles(map.WithFrame(Frame))))];
    }

    private ObservedMaps(ObservedMaps other) =>
        (Description, Notes, Frame, Holes, Channels, Noise) =
            (other.Description, other.Notes, other.Frame, other.Holes, other.Channels, other.Noise);

    public SkyDescription Description { get; }

    /// <summary>Those of the description, and what was assumed of the pixels.</summary>
    public IReadOnlyList<Note> Notes { get; private init; }

    public CoordinateFrame Frame { get; }

    public SkyHoles? Holes { get; }

    /// <summary>The RING maps of each channel, which lack the same pixels.</summary>
    public HealpixMap[][] Channels { get; }

    /// <inheritdoc cref="ChannelAnalysis.ScalarMaps"/>
    public HealpixMap[][] ScalarMaps => field ??= ChannelAnalysis.ScalarMaps(this);

    /// <summary>Any splits or rms maps that came with it.</summary>
    public NoiseEvidence Noise { get; private init; } = new();

    public FieldTransforms Transforms => FieldTransforms.Of(Channels[0].Length);

    /// <summary>The views of T, or of E and B.</summary>
    public MultiFrequencySky[] Components =>
        Transforms.Parts == 1 ? [new(this, SkyField.T)] : [new(this, SkyField.E), new(this, SkyField.B)];

    /// <summary>The share of the sky that all channels cover.</summary>
    public double SkyFraction => Holes?.SkyFraction ?? 1;

    /// <summary>The <see cref="Harmonics"/> after the stages that were last applied, kept for the same reason.</summary>
    public Tuple<object, FieldChannels>? Staged { get; set; }

    /// <summary>
    /// For each channel, its T or its E and B at the output beam, as far as it reaches. They are kept because a model is usually
    /// applied to the sky that it fitted.
    /// </summary>
    public FieldChannels Harmonics(int lmax, HoleFilling filling, CancellationToken cancellation) =>
        _harmonics.GetOrAdd(
            (lmax, Holes is null || Transforms.Parts > 1 ? HoleFilling.Plain : filling),
            key => new(ChannelAnalysis.AtOutputBeam(this, lmax, key.Filling, cancellation)));

    /// <summary>The RING maps of T, or the Q and U of E and B, with this field's nside and holes.</summary>
    public HealpixMap[] Synthesize(IEnumerable<HarmonicCoefficients> components, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sets = [.. components];
        int lmax = sets.Max(set => set.Lmax);
        return Array.ConvertAll(
            Transforms.Synthesize([.. sets.Select(set => set.PaddedTo(lmax))], Description.Nside, cancellation), Flag);
    }

    /// <summary>A map that was made from this field, with its holes marked as missing.</summary>
    public HealpixMap Flag(HealpixMap result) => Holes?.Flagged.CutFrom(result) ?? result;

    public ObservedMaps WithoutKeptHarmonics() => new(this);

    public ObservedMaps With(NoiseEvidence noise) => new(this) { Noise = noise };

    /// <summary>Other maps of the same channels, which have already been converted.</summary>
    public ObservedMaps With(HealpixMap[][] channels) =>
        new(Description, [.. channels.Select(parts => new ConvertedChannel(parts, Notes: []))], default);

    public ObservedMaps WithSplits(ObservedMaps first, ObservedMaps second) =>
        With(NoiseEvidence.FromSplits(this, first, second));

    public static ObservedMaps MeanOf(ObservedMaps first, ObservedMaps second) =>
        new(first.With(NoiseEvidence.Combine(first, second, 1)).WithSplits(first, second))
        {
            Notes = first.Notes.Concat(second.Notes).Once(),
        };

    /// <summary>The same maps under other options, to which the channels' units no longer apply.</summary>
    public ObservedMaps Under(SkyOptions options) => new(
        new([.. Description.Maps.Select(map => map with { Unit = Description.Unit })], options),
        [.. Channels.Select(parts => new ConvertedChannel(parts, Notes: []))],
        default)
    {
        Noise = Noise with { HalfDifference = Noise.HalfDifference?.Under(options) },
    };

    /// <exception cref="InvalidInputException">A channel is flat, and so would take all the weight of a fit.</exception>
    public void RequireFluctuations()
    {
        if (Array.FindIndex(Channels, parts => parts.All(IsFlat)) is int flat and >= 0)
        {
            throw new InvalidInputException(
                $"{Description.Maps[flat].Name}: all its pixels are equal{(Channels[flat].Length > 1 ? " in Q and U" : "")}. "
                + "Check that the column holds a sky map.");
        }
    }

    private static bool IsFlat(HealpixMap map)
    {
        double first = Array.Find(map.Storage, value => !double.IsNaN(value));
        return Array.TrueForAll(map.Storage, value => value == first || double.IsNaN(value));
    }

    private static HealpixMap[] WithSharedHoles(HealpixMap[] parts) =>
        parts is [{ } q, { } u] && q.MissingCount + u.MissingCount > 0
            ? Array.ConvertAll(parts, PixelSet.MissingFrom(q).Union(PixelSet.MissingFrom(u)).CutFrom)
            : parts;

    // One set of pixels for all channels makes this one linear operator, under which foregrounds still cancel.
    private HealpixMap WithoutLowMultipoles(HealpixMap map) => Description.Options.Remove == LowMultipoleRemoval.None
        ? map
        : Description.Options.Remove.ApplyTo(map, Holes?.PresentOn(map.Grid));
}
