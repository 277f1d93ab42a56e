using System.Numerics.Tensors;

namespace Hgmca.Simulation;

/// <summary>Which pixels of a simulation are observed, and how much noise each has.</summary>
internal sealed class Survey
{
    private readonly HealpixMap? _observed;

    /// <exception cref="InvalidInputException">The hits or the footprint cannot be used, or leave no pixel.</exception>
    public Survey(SimulationOptions options)
    {
        if (options is { Hits: null, Footprint: null })
        {
            return;
        }

        var grid = new HealpixGrid(options.Nside);
        double[]? inside = options.Footprint is not { } footprint ? null
            : !footprint.Values.ContainsAnyExcept(0.0) ? new double[grid.PixelCount]
            : SkyMask.Checked(footprint, CoordinateFrame.Galactic).OnGrid(grid).Storage;
        double[]? hits = options.Hits is { } given ? Checked(given, grid) : null;
        _observed = GalacticMaps.Tabulate(grid.Nside, pixel => inside?[pixel] < 0.5 || hits?[pixel] == 0 ? 0 : 1);
        double count = TensorPrimitives.Sum(_observed.Values);
        if (count == 0)
        {
            throw new InvalidInputException(
                $"{options.Footprint?.Origin ?? options.Hits?.Origin ?? "The survey"}: it leaves no pixel of nside {grid.Nside} "
                + "observed. Widen it, or raise the nside.");
        }

        if (hits is not null)
        {
            double mean = TensorPrimitives.Dot<double>(hits, _observed.Values) / count;
            NoiseFactors = Array.ConvertAll(hits, own => own > 0 ? Math.Sqrt(mean / own) : 0);
        }
    }

    /// <summary>The factor on even noise in each RING pixel, which makes it follow the hits; null for ones.</summary>
    public double[]? NoiseFactors { get; }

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
