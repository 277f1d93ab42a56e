namespace Hgmca.Healpix;

/// <summary>Finds the cold and hot spots of a map.</summary>
public static class Extrema
{
    /// <summary>The pixels that are below or above all their neighbours (healpy's hotspots), in ascending order.</summary>
    /// <param name="map">The map. A pixel beside one of the same value is neither.</param>
    /// <param name="besideHoles">
    /// Whether a pixel with a missing neighbour counts, as in healpy. A mere slope towards a hole then makes an extremum.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    public static (long[] Minima, long[] Maxima) FindExtrema(
        this HealpixMap map, bool besideHoles = true, CancellationToken cancellation = default)
    {
        double[] values = Guard.NotNull(map).Storage;
        (List<long> Minima, List<long> Maxima)[] found = ParallelLoop.MapRanges(values.Length, Search);
        return ([.. found.SelectMany(range => range.Minima)], [.. found.SelectMany(range => range.Maxima)]);

        (List<long>, List<long>) Search(int start, int end)
        {
            cancellation.ThrowIfCancellationRequested();
            (List<long> minima, List<long> maxima) = ([], []);
            for (int pixel = start; pixel < end; pixel++)
            {
                (bool isLowest, bool isHighest) = (true, true);
                foreach (long neighbor in map.Grid.NeighborsOf(pixel))
                {
                    bool isIgnored = neighbor < 0 || (besideHoles && double.IsNaN(values[neighbor]));
                    isLowest &= isIgnored || values[pixel] < values[neighbor];
                    isHighest &= isIgnored || values[pixel] > values[neighbor];
                }

                // A pixel among nothing but holes passes both tests.
                if (isLowest != isHighest)
                {
                    (isLowest ? minima : maxima).Add(pixel);
                }
            }

            return (minima, maxima);
        }
    }
}
