namespace Hgmca.Core;

/// <summary>
/// Maps of how deeply each pixel was observed, for <see cref="MultiFrequencySky.WithHits"/>. Only their shape counts, so hit
/// counts, observing times and inverse variances all serve.
/// </summary>
public static class HitMap
{
    // With more of a channel's pixels unobserved by its hit map, the two do not belong together.
    private const double MaxUnseenFraction = 0.02;

    // CAR pixels can be far finer than any depth needs.
    private const int MaxCarNside = 2048;

    /// <summary>
    /// Reads hits or an inverse variance. A map whose column or unit shows it to be a variance or an rms is inverted.
    /// </summary>
    /// <param name="path">A HEALPix or CAR file.</param>
    /// <param name="options">The extension and column; by default the first.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The file is absent or damaged.</exception>
    public static HealpixMap Read(string path, FitsReadOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        MapDescription described = SkyFile.Describe(path, options, stokes: false, cancellation)[0];
        MapKind kind = described.Kind == MapKind.Signal ? MapKinds.Named(described.Column, described.Unit) : described.Kind;
        int power = kind.IsNoise() ? -2 / kind.UnitPower() : 1;
        if (described.Car is null)
        {
            HealpixMap map = HealpixMap.ReadFits(path, options, cancellation);
            return power == 1
                ? map
                : map.WithStorage(Raised(map.Storage, power)).WithUnit(null).AsReadFrom(path, [.. map.Warnings]);
        }

        CarMap car = CarMap.ReadFits(path, options, cancellation);
        var conversion =
            new ConversionOptions { Nside = Math.Min(described.Grid.Nside, MaxCarNside), Method = ConversionMethod.Hits };
        return new CarMap(car.Geometry, [Raised(car.Planes[0], power)], unit: null, car.Frame, path, car.Warnings)
            .ToHealpix(conversion, cancellation).Map[0].AsReadFrom(path, [.. car.Warnings]);
    }

    /// <summary>The inverse of a map of the noise's variance, with 0 where that is zero or missing.</summary>
    public static HealpixMap FromVariance(HealpixMap variance) =>
        Guard.NotNull(variance).WithStorage(Raised(variance.Storage, -1)).WithUnit(null).WithOrigin(variance.Origin);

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
            double[] outside =
                [.. values.Where((value, pixel) => double.IsFinite(value) && double.IsNaN(inverse.Storage[pixel]))];
            int unseen = outside.Count(value => value != 0);

            // One value all over the unobserved sky is a filler, and not data.
            return unseen <= MaxUnseenFraction * observed || !outside.AsSpan().ContainsAnyExcept(outside[0])
                ? inverse
                : throw new InvalidInputException(
                    $"{name}: it has no hits in {100 * (long)unseen / observed} % of the pixels in which {label.Name} has data, "
                    + "so it is another survey's, or in another frame or ordering. Give that map's own hits, or cut the "
                    + "map to them.");
        }

        HealpixMap Inverted(HealpixMap map, int channel)
        {
            HealpixMap filled = map.FillMissing(0).OnGrid(new(description.Maps[channel].Nside)).WithUnit(null);
            HealpixMap shape = description.Frames.RotateWeights(channel, filled.Scale(1 / filled.Storage.Max()));
            double typical = Math.Pow(shape.RootMeanSquare(), 2) / shape.Mean();
            return shape.WithStorage(Array.ConvertAll(shape.Storage, value => value > 0 ? typical / value : double.NaN));
        }
    }

    /// <summary>The mean of the channels' hits, with a peak of 1; null unless every channel has a hit map.</summary>
    internal static HealpixMap? MeanOf(ObservedMaps sky)
    {
        if (sky.Noise.InverseHits is not { } inverses || inverses.Contains(null))
        {
            return null;
        }

        HealpixMap sum = inverses.Select(inverse => FromVariance(inverse!).OnGrid(new(sky.Description.Nside)))
            .Aggregate((first, second) => first.Add(second));
        return sum.Scale(1 / sum.Storage.Max()).WithFrame(sky.Frame).WithOrigin("from the hits");
    }

    // The sign stays, so that a map which is no noise at all is still refused.
    private static double[] Raised(double[] values, int power) => Array.ConvertAll(
        values, value => value == 0 || double.IsNaN(value) ? 0 : Math.CopySign(Math.Pow(Math.Abs(value), power), value));
}
