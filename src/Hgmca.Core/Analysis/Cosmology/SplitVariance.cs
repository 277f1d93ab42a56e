namespace Hgmca.Core;

/// <summary>The noise of Q and U in each channel and place, as the scatter of their splits shows it.</summary>
internal sealed class SplitVariance
{
    // All that is smooth on the sky is found on this grid, or on that of coarser maps.
    private const int MaxNside = 64;

    // A variance is pooled over enough pixels to be good to 15 %, since its own scatter would pass for uneven noise.
    private const int MinDegreesOfFreedom = 90;

    public SplitVariance(IReadOnlyList<ObservedMaps> splits, CancellationToken cancellation)
    {
        var grid = new HealpixGrid(Math.Min(MaxNside, splits[0].Description.Maps.Min(map => map.Nside)));
        Channels = ParallelLoop.Select(
            splits[0].Channels.Length, channel => Pooled(Of(splits, channel), splits.Count, grid), cancellation);
        Combined = HealpixMap.Tabulate(grid, null, splits[0].Frame, pixel => 1 / Channels.Sum(map => 1 / map.Storage[pixel]));
    }

    /// <summary>The white level of each channel's mean, as a C_ℓ in µK²; missing where it lacks data.</summary>
    public HealpixMap[] Channels { get; }

    /// <summary>That of their best mean.</summary>
    public HealpixMap Combined { get; }

    private static HealpixMap Pooled(HealpixMap variance, int splitCount, HealpixGrid grid)
    {
        double across = Math.Sqrt(MinDegreesOfFreedom / (2.0 * (splitCount - 1)));
        int nside = Math.Min(grid.Nside, 1 << int.Log2(Math.Max(1, (int)(variance.Nside / across))));
        (double[] pooled, double[] plain) = (variance.OnGrid(new(nside)).OnGrid(grid).Storage, variance.OnGrid(grid).Storage);
        return HealpixMap.Tabulate(grid, null, variance.Frame, pixel => double.IsNaN(plain[pixel]) ? double.NaN : pooled[pixel]);
    }

    private static HealpixMap Of(IReadOnlyList<ObservedMaps> splits, int channel)
    {
        double[][][] parts =
            [.. Enumerable.Range(0, 2).Select(part => splits.Select(split => split.Channels[channel][part].Storage).ToArray())];
        HealpixGrid grid = splits[0].Channels[channel][0].Grid;
        double scale = grid.PixelArea / (parts.Length * splits.Count * (splits.Count - 1));
        return HealpixMap.Tabulate(
            grid, null, splits[0].Frame, pixel => scale * (Scatter(parts[0], pixel) + Scatter(parts[1], pixel)));
    }

    private static double Scatter(double[][] splits, int pixel)
    {
        (double sum, double squares) = (0, 0);
        foreach (double[] split in splits)
        {
            double deviation = split[pixel] - splits[0][pixel];
            (sum, squares) = (sum + deviation, squares + deviation * deviation);
        }

        return squares - sum * sum / splits.Length;
    }
}
