using System.Collections.Concurrent;

namespace Hgmca.Core;

/// <summary>
/// One field as it was observed, converted: each channel's temperature (spin 0), or its Q and U (spin 2). A
/// <see cref="MultiFrequencySky"/> is a view of one of its components.
/// </summary>
internal sealed class ObservedMaps
{
    private readonly ConcurrentDictionary<(int Lmax, HoleFilling Filling), FieldChannels> _harmonics = new();
    private readonly HashSet<SkyField> _fitted = [];
    private readonly HealpixMap[][] _channels;
    private bool? _isPatch;

    /// <exception cref="InvalidInputException">The frames differ, or no pixel is left.</exception>
    public ObservedMaps(SkyDescription description, ConvertedChannel[] channels, CancellationToken cancellation)
    {
        HealpixMap[][] converted = Change(description, i => channels[i].Parts, WithSharedHoles, cancellation);
        HealpixMap[] leading = [.. converted.Select(parts => ChannelMaps.Held(description, parts)[0])];
        Frame = description.Frames.Shared([.. converted.Select(parts => parts.Max(map => map.Frame))]);
        Description = description.KnowsFootprints ? description : description.With(FootprintSearch.Find(leading, description));
        Notes = [.. Description.Notes, .. channels.SelectMany(channel => channel.Notes)];
        Holes = SkyHoles.Find(leading, Description, cancellation);
        _channels = Change(
            description, i => converted[i], parts => Array.ConvertAll(parts, map => WithoutLowMultipoles(map.WithFrame(Frame))),
            cancellation);
    }

    private ObservedMaps(ObservedMaps other) =>
        (Description, Notes, Frame, Holes, _channels, Noise) =
            (other.Description, other.Notes, other.Frame, other.Holes, other._channels, other.Noise);

    public SkyDescription Description { get; }

    /// <summary>Those of the description, and what was assumed of the pixels.</summary>
    public IReadOnlyList<Note> Notes { get; private init; }

    public CoordinateFrame Frame { get; }

    public SkyHoles? Holes { get; }

    /// <summary>The RING maps of each channel, which lack the same pixels.</summary>
    /// <remarks>Of a packed sky, the array keeps whatever is read from it unpacked; see <see cref="MapsOf"/>.</remarks>
    public HealpixMap[][] Channels =>
        Description.IsPacked ? Array.ConvertAll(_channels, parts => ChannelMaps.Held(Description, parts)) : _channels;

    /// <inheritdoc cref="ChannelAnalysis.ScalarMaps"/>
    public HealpixMap[][] ScalarMaps => field ??= ChannelAnalysis.ScalarMaps(this);

    /// <summary>Any splits, rms maps or hit maps that came with it.</summary>
    public NoiseEvidence Noise { get; private init; } = new();

    private bool SharesHarmonics { get; init; }

    public FieldTransforms Transforms => FieldTransforms.Of(_channels[0].Length);

    /// <summary>The views of T, or of E and B.</summary>
    public MultiFrequencySky[] Components =>
        Transforms.Parts == 1 ? [new(this, SkyField.T)] : [new(this, SkyField.E), new(this, SkyField.B)];

    /// <summary>The fraction of the sky that a result covers.</summary>
    public double SkyFraction => Holes?.SkyFraction ?? 1;

    /// <summary>One of the <see cref="Channels"/>, for work that takes them in turn.</summary>
    public HealpixMap[] MapsOf(int channel) => ChannelMaps.Held(Description, _channels[channel]);

    /// <summary>The <see cref="SkyFraction"/> of one channel.</summary>
    public double SkyFractionOf(int channel) =>
        Math.Min(SkyFraction, 1 - Description.Footprints?.Of(channel).Gap.SkyFraction ?? 1);

    /// <summary>Whether a result lacks a wide area, and not only holes.</summary>
    public bool IsPatch => (_isPatch ??= Holes is { } holes && FootprintSearch.GapAmong(holes.Flagged).Count > 0);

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
    public HealpixMap[] Synthesize(IEnumerable<HarmonicCoefficients> components, CancellationToken cancellation) =>
        Array.ConvertAll(WholeMaps([.. components], cancellation), Flag);

    /// <summary>The same from the components of each region, which are blended.</summary>
    public HealpixMap[] Synthesize(Func<int, HarmonicCoefficients[]> ofRegion, CancellationToken cancellation) =>
        Array.ConvertAll(Blend(region => WholeMaps(ofRegion(region), cancellation)), Flag);

    /// <summary>The blend of some RING maps of each region, at this field's nside.</summary>
    public HealpixMap[] Blend(Func<int, HealpixMap[]> ofRegion) => Description.Footprints?.Blend(ofRegion) ?? ofRegion(0);

    /// <summary>A map that was made from this field, with its holes marked as missing.</summary>
    public HealpixMap Flag(HealpixMap result) => Holes?.Flagged.CutFrom(result) ?? result;

    /// <summary>
    /// Forgets the harmonics if an earlier fit of these components has left them. Otherwise a second fit would skip the
    /// transforms, and a loop that times fits would mislead.
    /// </summary>
    public void BeginFit(params SkyField[] components)
    {
        lock (_fitted)
        {
            if (_fitted.Overlaps(components) && !SharesHarmonics)
            {
                _fitted.Clear();
                _harmonics.Clear();
                Noise.HalfDifference?._harmonics.Clear();
            }

            _fitted.UnionWith(components);
        }
    }

    public ObservedMaps WithoutKeptHarmonics() =>
        new(this) { Noise = Noise with { HalfDifference = Noise.HalfDifference?.WithoutKeptHarmonics() } };

    /// <summary>The same maps for several fits that are one job.</summary>
    public ObservedMaps SharingHarmonics() => new(this) { SharesHarmonics = true };

    public ObservedMaps With(NoiseEvidence noise) => new(this) { Noise = noise };

    /// <summary>Other maps of the same channels, which have already been converted.</summary>
    public ObservedMaps With(HealpixMap[][] channels) =>
        new(Description, [.. channels.Select(parts => new ConvertedChannel(parts, Notes: []))], default);

    public ObservedMaps WithSplits(ObservedMaps[] splits) => new(this)
    {
        Noise = Noise with { HalfDifference = NoiseEvidence.HalfDifferenceOf(this, splits), Variances = null },
        Notes = [.. Notes, .. SharedNoise.Find(splits)],
    };

    /// <summary>With a map of hits for some channels. A pixel that has none was not observed, whatever it holds.</summary>
    public ObservedMaps WithHits(HealpixMap?[] hits)
    {
        NoiseEvidence noise = Noise with { InverseHits = hits.Any(map => map is not null) ? HitMap.Inverses(this, hits) : null };
        PixelSet?[] unseen = [.. (noise.InverseHits ?? []).Zip(Channels, (inverse, parts) =>
            inverse is null ? null : PixelSet.MissingFrom(inverse).Where(pixel => !double.IsNaN(parts[0].Storage[pixel])))];
        if (!unseen.Any(pixels => pixels?.Count > 0))
        {
            return With(noise);
        }

        ObservedMaps cut = Cut(this, Description.WithUnknownFootprints());
        return cut.With(noise with { HalfDifference = noise.HalfDifference is { } half ? Cut(half, cut.Description) : null });

        ObservedMaps Cut(ObservedMaps maps, SkyDescription description) => new(
            description,
            [.. maps.Channels.Select((parts, channel) => new ConvertedChannel(
                unseen[channel] is { } pixels ? Array.ConvertAll(parts, pixels.CutFrom) : parts,
                [.. Notes.Except(Description.Notes).Where(note => note.Channel == channel)]))],
            default);
    }

    public static ObservedMaps MeanOf(ObservedMaps[] splits) =>
        new ObservedMaps(splits[0].With(NoiseEvidence.Combine([.. splits.Select(split => (1.0 / splits.Length, split))])))
        {
            Notes = splits.SelectMany(split => split.Notes).Once(),
        }.WithSplits(splits);

    /// <summary>The same maps as another sky of the same channels describes them. Its units no longer apply.</summary>
    public ObservedMaps Under(SkyDescription other) => new(
        new SkyDescription([.. Description.Maps.Select(map => map with { Unit = Description.Unit })], other.ConvertedOptions)
            .With(other.Footprints),
        [.. Channels.Select(parts => new ConvertedChannel(parts, Notes: []))],
        default)
    {
        Noise = Noise with { HalfDifference = Noise.HalfDifference?.Under(other) },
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

    private HealpixMap[] WholeMaps(HarmonicCoefficients[] sets, CancellationToken cancellation)
    {
        int lmax = sets.Max(set => set.Lmax);
        return FieldTransforms.Of(sets.Length)
            .Synthesize([.. sets.Select(set => set.PaddedTo(lmax))], Description.Nside, cancellation);
    }

    private static bool IsFlat(HealpixMap map)
    {
        double first = double.NaN;
        for (long pixel = 0; pixel < map.Grid.PixelCount; pixel++)
        {
            double value = map[pixel];
            first = double.IsNaN(first) ? value : first;
            if (value != first && !double.IsNaN(value))
            {
                return false;
            }
        }

        return true;
    }

    // One channel after another, so that a packed sky is never unpacked as a whole.
    private static HealpixMap[][] Change(
        SkyDescription sky, Func<int, HealpixMap[]> mapsOf, Func<HealpixMap[], HealpixMap[]> change,
        CancellationToken cancellation)
    {
        var changed = new HealpixMap[sky.Maps.Count][];
        for (int channel = 0; channel < changed.Length; channel++)
        {
            cancellation.ThrowIfCancellationRequested();
            changed[channel] = ChannelMaps.Held(sky, change(ChannelMaps.Held(sky, mapsOf(channel))));
            Garbage.Recycle();
        }

        return changed;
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
