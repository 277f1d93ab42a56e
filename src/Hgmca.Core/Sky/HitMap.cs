using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>
/// Maps of how deeply each pixel was observed, for <see cref="MultiFrequencySky.WithHits"/>. Only their shape counts, so hit
/// counts, observing times and inverse variances all serve.
/// </summary>
public static partial class HitMap
{
    // With more of a channel's pixels unobserved by its hit map, the two do not belong together.
    private const double MaxUnseenFraction = 0.02;

    /// <summary>Reads hits or an inverse variance. A map whose column or unit shows it to be a variance or an rms is inverted.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">The extension and column; by default the first.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged.</exception>
    public static HealpixMap Read(string path, FitsReadOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        string column = SkyFile.Describe(path, options, stokes: false, cancellation)[0].Column;
        HealpixMap map = HealpixMap.ReadFits(path, options, cancellation);
        string words = $"{column} {map.Unit}";
        return Inverse().IsMatch(words) ? map
            : Variance().IsMatch(words) ? FromVariance(map)
            : Rms().IsMatch(column) ? FromVariance(map.Squared().WithOrigin(path))
            : map;
    }

    /// <summary>The inverse of a map of the noise's variance, with 0 where that is zero or missing.</summary>
    public static HealpixMap FromVariance(HealpixMap variance) => Guard.NotNull(variance)
        .WithStorage(Array.ConvertAll(variance.Storage, value => value == 0 || double.IsNaN(value) ? 0 : 1 / value))
        .WithUnit(null).WithOrigin(variance.Origin);

    /// <summary>
    /// h₀/h on each channel's grid, where h₀ = Σh²/Σh are the hits at which a stated noise level holds. A pixel with no hits is
    /// missing. Channels that were given one map share one result.
    /// </summary>
    /// <exception cref="InvalidInputException">A map does not suit its channel.</exception>
    internal static HealpixMap?[] Inverses(ObservedMaps sky, HealpixMap?[] hits)
    {
        SkyDescription description = sky.Description;
        if (hits.Length != description.Maps.Count)
        {
            throw new InvalidInputException(
                $"There are {hits.Length} hit maps for {description.Maps.Count} channels. Give one for each, or none for it.");
        }

        Dictionary<(HealpixMap, int, bool), HealpixMap> made = [];
        return [.. hits.Select((map, channel) => map is null ? null : Checked(map, channel))];

        HealpixMap Checked(HealpixMap map, int channel)
        {
            (MapLabel label, string name) = (description.Maps[channel], map.Origin ?? $"hit map {channel + 1}");
            string? problem = map.Frame.ConflictsWith(label.Frame)
                ? $"its frame is {map.Frame}, but that of {label.Name} is {label.Frame}. Rotate it (`HealpixMap.MaskToFrame`)"
                : Array.Exists(map.Storage, value => value < 0) ? "it has negative pixels. Give hits, or an inverse variance"
                : !(map.Mean() > 0) ? "it is zero. Give hits, or an inverse variance"
                : null;
            if (problem is not null)
            {
                throw new InvalidInputException($"{name}: {problem}.");
            }

            (HealpixMap, int, bool) key = (map, label.Nside, description.Frames.IsRotated(channel));
            HealpixMap inverse = made.GetValueOrDefault(key) ?? (made[key] = Inverted(map, channel));
            double[] values = sky.Channels[channel][0].Storage;
            int observed = values.Count(value => double.IsFinite(value) && value != 0);
            double[] outside = [.. values.Where((value, pixel) => double.IsFinite(value) && double.IsNaN(inverse.Storage[pixel]))];
            int unseen = outside.Count(value => value != 0);

            // One value all over the unobserved sky is a filler, and not data.
            return unseen <= MaxUnseenFraction * observed || !outside.AsSpan().ContainsAnyExcept(outside[0])
                ? inverse
                : throw new InvalidInputException(
                    $"{name}: it has no hits in {100 * (long)unseen / observed} % of the pixels in which {label.Name} has data, so it "
                    + "is another survey's, or in another frame or ordering. Give that map's own hits, or cut the map to them.");
        }

        HealpixMap Inverted(HealpixMap map, int channel)
        {
            HealpixMap filled = map.FillMissing(0).OnGrid(new(description.Maps[channel].Nside)).WithUnit(null);
            HealpixMap shape = description.Frames.RotateWeights(channel, filled.Scale(1 / filled.Storage.Max()));
            double typical = Math.Pow(shape.RootMeanSquare(), 2) / shape.Mean();
            return shape.WithStorage(Array.ConvertAll(shape.Storage, value => value > 0 ? typical / value : double.NaN));
        }
    }

    [GeneratedRegex(@"IVAR|INV|HIT|N_?OBS|WEIGHT|(\^|\*\*)\(?-|K\S*-2|^\S* 1 ?/", RegexOptions.IgnoreCase)]
    private static partial Regex Inverse();

    [GeneratedRegex(@"COV(?!ER)|VAR|SIGMA\^?2|K\S*(\^|\*\*)2|K\S*\u00B2", RegexOptions.IgnoreCase)]
    private static partial Regex Variance();

    [GeneratedRegex("RMS|SIGMA|STD", RegexOptions.IgnoreCase)]
    private static partial Regex Rms();
}
