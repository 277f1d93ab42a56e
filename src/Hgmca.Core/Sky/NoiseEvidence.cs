namespace Hgmca.Core;

/// <summary>What a user gave of a sky's noise besides its levels: splits or maps of its rms, and hit maps.</summary>
/// <param name="HalfDifference">Half of one half of the splits less the other, which is noise like that of their mean.</param>
/// <param name="Variances">For each channel, the variance of each of its pixels; for Q and U, the mean of the two.</param>
/// <param name="InverseHits">For each channel that has a hit map, its <see cref="HitMap.Inverses"/>.</param>
internal sealed record NoiseEvidence(
    ObservedMaps? HalfDifference = null, HealpixMap[]? Variances = null, HealpixMap?[]? InverseHits = null)
{
    /// <summary>Each channel's variance over the sky, of any scale, as far as maps of it were given.</summary>
    public HealpixMap?[]? Patterns => Variances ?? InverseHits;

    /// <summary>For each of the <see cref="Variances"/>: its rms map's name, and the factor on that map's unit.</summary>
    public (string Name, double Factor)[]? RmsFiles { get; init; }

    public HealpixMap? PatternOf(int channel) => Patterns?[channel];

    /// <summary>Some splits, of which there must be at least two.</summary>
    public static T[] Checked<T>(IEnumerable<T> splits) => Guard.NotNull(splits).ToArray() is [_, _, ..] all
        ? all
        : throw new InvalidInputException("One split tells nothing of the noise. Give at least two of each channel.");

    /// <summary>
    /// The splits go to the two halves in turn. Halves of unequal size are scaled to the noise of the mean of all.
    /// </summary>
    public static ObservedMaps HalfDifferenceOf(ObservedMaps sky, ObservedMaps[] splits)
    {
        Array.ForEach(splits, split => RequireAlike(sky, split));
        for (int channel = 0; channel < sky.Channels.Length; channel++)
        {
            RequireDistinct(splits, channel);
        }

        (int even, int odd) = ((splits.Length + 1) / 2, splits.Length / 2);
        double scale = Math.Sqrt(even * odd) / splits.Length;
        return sky.With(Combine([.. splits.Select((split, i) => (i % 2 == 0 ? scale / even : -scale / odd, split))]));
    }

    /// <summary>A weighted sum of some skies in each channel.</summary>
    public static HealpixMap[][] Combine(params (double Weight, ObservedMaps Sky)[] terms)
    {
        ObservedMaps first = terms[0].Sky;
        Array.ForEach(terms, term => RequireAlike(first, term.Sky));
        MemoryBudget.Require(
            (terms.Length + 3) * first.Transforms.Parts * first.Description.HeldBytes, $"A sky with {terms.Length} splits",
            "Downgrade the maps");
        return ChannelMaps.Gather(first.Description, SumsOf, default);

        HealpixMap[] SumsOf(int channel) => ChannelMaps.Held(
            first.Description,
            [.. Enumerable.Range(0, first.Transforms.Parts).Select(part =>
                MapArithmetic.WeightedSum([.. terms.Select(term => (term.Weight, term.Sky.MapsOf(channel)[part]))]))]);
    }

    /// <summary>A map of noise of any kind as an rms. One that does not say what it is, is one.</summary>
    /// <exception cref="InvalidInputException">It is of a kind that gives no level.</exception>
    public static HealpixMap AsRms(HealpixMap map, string name) => Guard.NotNull(map).Kind switch
    {
        MapKind.Signal or MapKind.Rms => map,
        MapKind.Variance or MapKind.InverseVariance => MapKinds.RmsOf(map, map.Kind),
        _ => throw new InvalidInputException(
            $"{name}: its header shows {map.Kind.InWords()}, from which the noise's level does not follow. Give an rms, a "
            + "variance or an inverse variance."),
    };

    /// <summary>This with each channel's rms in its temperature, or in its Q and U, in place of any splits.</summary>
    public NoiseEvidence WithRms(ObservedMaps sky, HealpixMap[][] rms)
    {
        SkyDescription description = sky.Description;
        if (rms.Length != description.Maps.Count)
        {
            throw new InvalidInputException(
                $"There are {rms.Length} maps of the noise's rms for {description.Maps.Count} channels. Give one for each.");
        }

        var (variances, files) = (new HealpixMap[rms.Length], new (string Name, double Factor)[rms.Length]);
        foreach ((int channel, HealpixMap[] parts) in rms.Index())
        {
            string name = Guard.NotNull(parts[0]).Origin ?? $"rms map {channel + 1}";
            (HealpixMap Map, double Factor)[] each =
                Array.ConvertAll(parts, part => VarianceOf(AsRms(part, name), name, description, channel));
            variances[channel] = each.Select(part => part.Map).Aggregate((a, b) => a.Add(b)).Scale(1.0 / parts.Length);
            files[channel] = (name, each[0].Factor);
        }

        return this with { HalfDifference = null, Variances = variances, RmsFiles = files };
    }

    private static (HealpixMap Map, double Factor) VarianceOf(HealpixMap map, string name, SkyDescription sky, int channel)
    {
        (MapLabel ofSky, MapLabel ofRms) = (sky.Maps[channel], MapLabel.Of(map, channel) with { Name = name });
        bool sharesUnit = ofRms.Unit is null || ofRms.Unit == ofSky.Unit;
        string? problem = ofRms.Nside != ofSky.Nside ? $"it has nside {ofRms.Nside}, but {ofSky.Name} has {ofSky.Nside}"
            : ofRms.Frame.ConflictsWith(ofSky.Frame) ? $"its frame is {ofRms.Frame}, but that of {ofSky.Name} is {ofSky.Frame}"
            : !sharesUnit && sky.Unit is null ? $"it has a unit, but {ofSky.Name} has none"
            : Array.Exists(map.Storage, value => value < 0) ? "it has negative pixels"
            : !(map.Mean() > 0) ? "it is zero"
            : null;
        if (problem is not null)
        {
            throw new InvalidInputException($"{name}: {problem}. Give the rms of the noise in that map's own pixels.");
        }

        // Taken over its largest value, it can be rotated as a mask is.
        HealpixMap filled = map.FillMissing(map.Mean()).Reorder(PixelOrdering.Ring).WithUnit(null);
        double peak = filled.Storage.Max();
        double factor = sharesUnit
            ? sky.MicrokelvinPerUnit[channel]
            : SkyDescription.Conversion(ofRms, sky.Channels[channel] with { Unit = null });
        HealpixMap shape = sky.Frames.RotateWeights(channel, filled.Scale(1 / peak));
        return (shape.WithStorage([.. shape.Storage.Select(value => Math.Pow(peak * factor * value, 2))]), factor);
    }

    private static void RequireDistinct(ObservedMaps[] splits, int channel)
    {
        foreach ((int i, ObservedMaps split) in splits.Index())
        {
            HealpixMap map = split.MapsOf(channel)[0];
            if (Array.Find(splits[..i], earlier => PixelChecks.AreEqual(earlier.MapsOf(channel)[0], map)) is { } twin)
            {
                throw new InvalidInputException(
                    $"{split.Description.Maps[channel].Name}: it equals {twin.Description.Maps[channel].Name}. "
                    + "Give splits with independent noise.");
            }
        }
    }

    private static void RequireAlike(ObservedMaps first, ObservedMaps other)
    {
        (SkyDescription ours, SkyDescription theirs) = (first.Description, other.Description);
        if (ours.Maps.Count != theirs.Maps.Count)
        {
            throw new InvalidInputException(
                $"A split has {theirs.Maps.Count} maps where {ours.Maps.Count} are needed. Give one for each channel, in order.");
        }

        foreach ((int i, (MapLabel expected, MapLabel actual)) in ours.Maps.Zip(theirs.Maps).Index())
        {
            string? difference = actual.Nside != expected.Nside ? "nside"
                : theirs.Unit != ours.Unit ? "unit"
                : other.Frame.ConflictsWith(first.Frame) ? "frame"
                : theirs.Channels[i].Frequency is { } at && ours.Channels[i].Frequency is { } wanted && at != wanted ? "frequency"
                : theirs.Channels[i].Beam is { } beam && ours.Channels[i].Beam?.Equals(beam) == false ? "beam"
                : null;
            if (difference is not null)
            {
                throw new InvalidInputException(
                    $"{actual.Name}: its {difference} is not that of {expected.Name}. "
                    + "Give splits of the same channels, in one order.");
            }
        }
    }
}
