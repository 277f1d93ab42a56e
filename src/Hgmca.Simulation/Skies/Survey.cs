using System.Numerics.Tensors;

namespace Hgmca.Simulation;

/// <summary>Which pixels of a channel are observed, and how much noise each has.</summary>
internal sealed class Survey
{
    private readonly HealpixMap? _observed;

    private Survey(SimulationOptions options, InstrumentChannel channel)
    {
        HealpixMap? scan = channel.Hits is null ? options.Hits : Guard.NotNull(channel.Hits(options.Nside), nameof(channel.Hits));
        if (scan is null && options.Footprint is null)
        {
            return;
        }

        var grid = new HealpixGrid(options.Nside);
        double[]? inside = options.Footprint is not { } footprint ? null
            : !footprint.Values.ContainsAnyExcept(0.0) ? new double[grid.PixelCount]
            : SkyMask.Checked(footprint, CoordinateFrame.Galactic).OnGrid(grid).Storage;
        double[]? hits = scan is null ? null : Checked(scan, grid);
        _observed = GalacticMaps.Tabulate(grid.Nside, pixel => inside?[pixel] < 0.5 || hits?[pixel] == 0 ? 0 : 1);
        double count = TensorPrimitives.Sum(_observed.Values);
        if (count == 0)
        {
            throw new InvalidInputException(
                $"{options.Footprint?.Origin ?? scan?.Origin ?? "The survey"}: it leaves no pixel of nside {grid.Nside} "
                + $"observed at {channel.Label}. Widen it, or raise the nside.");
        }

        if (hits is not null)
        {
            // A channel's hits are weighted by themselves, so that a shallow edge does not move its level.
            HealpixMap weights = channel.Hits is null
                ? _observed
                : GalacticMaps.Tabulate(grid.Nside, pixel => hits[pixel] * _observed.Storage[pixel]);
            double mean = TensorPrimitives.Dot<double>(hits, weights.Values) / TensorPrimitives.Sum(weights.Values);
            NoiseFactors = Array.ConvertAll(hits, inPixel => inPixel > 0 ? Math.Sqrt(mean / inPixel) : 0);
            StatedHits = channel.Hits is null ? null : weights.Scale(1 / mean);
        }
    }

    /// <summary>The factor on even noise in each RING pixel, which makes it follow the hits; null for ones.</summary>
    public double[]? NoiseFactors { get; }

    /// <inheritdoc cref="SimulatedSky.Hits"/>
    public HealpixMap? StatedHits { get; }

    /// <summary>The survey of each channel. Those with the same hits share one.</summary>
    /// <exception cref="InvalidInputException">The hits or the footprint cannot be used, or leave no pixel.</exception>
    public static Survey[] Of(SimulationOptions options)
    {
        IReadOnlyList<InstrumentChannel> channels = options.Instrument.Channels;
        if (options.Hits is not null && channels.All(channel => channel.Hits is not null))
        {
            throw new InvalidInputException(
                "Every channel has hits of its own, so those for the whole survey have no effect. Remove them.");
        }

        var surveys = new Survey[channels.Count];
        foreach (IEnumerable<int> alike in Enumerable.Range(0, channels.Count).GroupBy(i => channels[i].Hits))
        {
            var shared = new Survey(options, channels[alike.First()]);
            alike.ToList().ForEach(i => surveys[i] = shared);
        }

        return surveys;
    }

    /// <summary>A RING map without the pixels that are not observed.</summary>
    public HealpixMap Cut(HealpixMap map) => _observed is null ? map : map.Mask(_observed);

    private static double[] Checked(HealpixMap hits, HealpixGrid grid)
    {
        string name = hits.Origin ?? nameof(SimulationOptions.Hits);
        hits = hits.FillMissing(0);
        return TensorPrimitives.Min(hits.Values) < 0
                ? throw new InvalidInputException($"{name}: it has negative pixels. Give a map of hits, or of inverse variances.")
            : hits.Frame.ConflictsWith(CoordinateFrame.Galactic)
                ? throw new InvalidInputException(
                    $"{name}: its frame is {hits.Frame}. Rotate it (`HealpixMap.ToFrame`).")
            : hits.OnGrid(grid).Storage;
    }
}
