namespace Hgmca.Core;

/// <summary>What a user gave of a sky's noise besides its levels: two splits, or maps of its rms.</summary>
/// <param name="HalfDifference">Half the first split less the second, which is noise like that of their mean.</param>
/// <param name="Variances">For each channel, the variance of each of its pixels; for Q and U, the mean of the two.</param>
internal sealed record NoiseEvidence(ObservedMaps? HalfDifference = null, HealpixMap[]? Variances = null)
{
    public static NoiseEvidence FromSplits(ObservedMaps sky, ObservedMaps first, ObservedMaps second)
    {
        RequireAlike(sky, first);
        ObservedMaps half = sky.With(Combine(first, second, -1));
        return Array.FindIndex(half.Channels, parts => !(parts[0].RootMeanSquare() > 0)) is int same and >= 0
            ? throw new InvalidInputException(
                $"{second.Description.Maps[same].Name}: it equals {first.Description.Maps[same].Name}. "
                + "Give two splits with independent noise.")
            : new(half);
    }

    /// <summary>scale·(first + sign·second) in each channel.</summary>
    public static HealpixMap[][] Combine(ObservedMaps first, ObservedMaps second, int sign, double scale = 0.5)
    {
        RequireAlike(first, second);
        MemoryBudget.Require(
            5 * first.Transforms.Parts * first.Description.MapBytes, "A sky with two splits", "Downgrade the maps");
        return [.. first.Channels.Zip(second.Channels, (ones, others) =>
            ones.Zip(others, (one, other) => MapArithmetic.AddMultiple(one, sign, other).Scale(scale)).ToArray())];
    }

    /// <summary>From each channel's rms in its temperature, or in its Q and U.</summary>
    public static NoiseEvidence FromRms(ObservedMaps sky, HealpixMap[][] rms)
    {
        SkyDescription description = sky.Description;
        return rms.Length == description.Maps.Count
            ? new(Variances: [.. rms.Select((parts, channel) =>
                parts.Select(part => Variance(part, channel)).Aggregate((a, b) => a.Add(b)).Scale(1.0 / parts.Length))])
            : throw new InvalidInputException(
                $"There are {rms.Length} maps of the noise's rms for {description.Maps.Count} channels. Give one for each.");

        HealpixMap Variance(HealpixMap map, int channel)
        {
            (MapLabel own, MapLabel given) = (description.Maps[channel], MapLabel.Of(map, channel));
            bool sharesUnit = given.Unit is null || given.Unit == own.Unit;
            string? problem = given.Nside != own.Nside ? $"it has nside {given.Nside}, but {own.Name} has {own.Nside}"
                : given.Frame.ConflictsWith(own.Frame) ? $"its frame is {given.Frame}, but that of {own.Name} is {own.Frame}"
                : !sharesUnit && description.Unit is null ? $"it has a unit, but {own.Name} has none"
                : Array.Exists(map.Storage, value => value < 0) ? "it has negative pixels"
                : !(map.Mean() > 0) ? "it is zero"
                : null;
            if (problem is not null)
            {
                throw new InvalidInputException($"{given.Name}: {problem}. Give the rms of the noise in that map's own pixels.");
            }

            // Taken over its largest value, it can be rotated as a mask is.
            HealpixMap filled = map.FillMissing(map.Mean()).Reorder(PixelOrdering.Ring).WithUnit(null);
            double most = filled.Storage.Max();
            double factor = most * (sharesUnit
                ? description.MicrokelvinPerUnit[channel]
                : SkyDescription.Conversion(given, description.Channels[channel] with { Unit = null }));
            HealpixMap shape = description.Frames.RotateWeights(channel, filled.Scale(1 / most));
            return shape.WithStorage([.. shape.Storage.Select(value => Math.Pow(factor * value, 2))]);
        }
    }

    private static void RequireAlike(ObservedMaps one, ObservedMaps other)
    {
        (SkyDescription ours, SkyDescription theirs) = (one.Description, other.Description);
        if (ours.Maps.Count != theirs.Maps.Count)
        {
            throw new InvalidInputException(
                $"A split has {theirs.Maps.Count} maps where {ours.Maps.Count} are needed. Give one for each channel, in order.");
        }

        foreach ((int i, (MapLabel own, MapLabel given)) in ours.Maps.Zip(theirs.Maps).Index())
        {
            string? difference = given.Nside != own.Nside ? "nside"
                : theirs.Unit != ours.Unit ? "unit"
                : other.Frame.ConflictsWith(one.Frame) ? "frame"
                : theirs.Channels[i].Frequency is { } at && ours.Channels[i].Frequency is { } wanted && at != wanted ? "frequency"
                : theirs.Channels[i].Beam is { } beam && ours.Channels[i].Beam?.Equals(beam) == false ? "beam"
                : null;
            if (difference is not null)
            {
                throw new InvalidInputException(
                    $"{given.Name}: its {difference} is not that of {own.Name}. Give splits of the same channels, in one order.");
            }
        }
    }
}
