using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>Variances on a NESTED grid that is as fine as they can be measured on.</summary>
internal sealed class VarianceGrid(MultiFrequencySky sky)
{
    private const int MostNside = 128;

    public HealpixGrid Grid { get; } = new(Math.Min(MostNside, PatchLayout.PowerOfTwo(sky.Nside)), PixelOrdering.Nested);

    /// <summary>The sum of some variances of each region of the sky, times its share.</summary>
    public double[][] Blend(Func<int, double[][]> ofRegion)
    {
        if (sky.Description.Footprints is not { } footprints)
        {
            return ofRegion(0);
        }

        return Enumerable.Range(0, footprints.Regions.Length)
            .Select(region => ofRegion(region).Select(part => part.Zip(ShareOf(region), Weighted)))
            .Aggregate((sums, parts) => sums.Zip(parts, (sum, part) => sum.Zip(part, (a, b) => a + b)))
            .Select(sum => sum.ToArray()).ToArray();

        static double Weighted(double variance, double share) => share > 0 ? share * variance : 0;
    }

    /// <summary>That of noise through the weights of a model's region. Scales overlap little, so their variances add.</summary>
    public double[] OfNoise(SeparationModel model, int region, NoiseModel noise)
    {
        (double[] sum, int[] rings) = (new double[Grid.PixelCount], NestedOrder.RingIndices(Grid.Nside));
        double[][] patterns =
            [.. Enumerable.Range(0, model.ChannelCount).Select(i => noise.Pattern(i, PatchTree.LevelWith(sum.Length)))];
        foreach ((PatchLayout layout, IReadOnlyList<WeightField> fields) in BorrowedWeights.In(region, model.WeightsByBand))
        {
            double[][] own = layout.Band.Select(patterns);
            foreach ((PatchedScale scale, WeightField field) in layout.Scales.Zip(fields))
            {
                double[] powers =
                    [.. noise.Through(layout.Band, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l]) / (4 * Math.PI)];
                double[]? weights = field.CellCount == 1 ? null : (field as BlendedWeights)?.OnGrid(Grid.Nside)
                    ?? [.. Enumerable.Range(0, sum.Length)
                        .SelectMany(pixel => field.At(new HealpixGrid(Grid.Nside).DirectionOf(pixel)))];
                ParallelLoop.Fill(sum, cell =>
                {
                    (double total, int first) = (sum[cell], weights is null ? 0 : rings[cell] * powers.Length);
                    for (int i = 0; i < powers.Length; i++)
                    {
                        double weight = (weights ?? field.Values)[first + i];
                        total += weight * weight * powers[i] * own[i][cell];
                    }

                    return total;
                });
            }
        }

        // Pixels that are added with no transform keep their noise beyond the band limit.
        double beyond =
            model is IlcModel { Lmax: null } ? 12.0 * sky.Nside * sky.Nside / Math.Pow(model.Bands[^1].Lmax + 1, 2) : 1;
        return Array.ConvertAll(sum, variance => beyond * variance);
    }

    /// <summary>
    /// That of some draws of an error, as T or as Q and U. Their square is averaged over several widths, so that it follows a
    /// bright spot and still does not vanish where the draws happen to.
    /// </summary>
    /// <param name="draws">The draws.</param>
    /// <param name="finestNside">That of the narrowest average.</param>
    public double[] OfDraws(IEnumerable<HealpixMap[]> draws, int finestNside)
    {
        HealpixMap[] each = [.. draws.SelectMany(parts => parts).Select(part => part.Squared().OnGrid(Grid))];
        HealpixMap squares = each.Aggregate((a, b) => a.Add(b)).Scale(1.0 / each.Length);
        int[] nsides = [.. Enumerable.Range(0, 3).Select(step => Math.Max(1, Math.Min(finestNside, Grid.Nside) >> step))];
        double[][] averages = Array.ConvertAll(nsides, nside => Blurred(squares.OnGrid(new(nside, PixelOrdering.Nested))));
        return ParallelLoop.Fill(new double[Grid.PixelCount], cell => averages.Average(average => average[cell]));
    }

    /// <summary>The median of some variances over the observed sky.</summary>
    public double MedianOf(double[] variances) => sky.Holes is null
        ? variances.Median()
        : Math.Pow(ToSigma(variances).Storage.Where(double.IsFinite).Median(), 2);

    /// <summary>The same over one region.</summary>
    public double MedianOf(double[] variances, int region) => sky.Description.Footprints is null
        ? MedianOf(variances)
        : variances.Zip(ShareOf(region)).Where(cell => cell.Second > 0).Select(cell => cell.First).Median();

    /// <summary>The root of some variances, on a sky's own pixels.</summary>
    public HealpixMap ToSigma(double[] variances) => sky.Flag(
        new HealpixMap(Grid, Array.ConvertAll(variances, Math.Sqrt), sky.Unit, sky.Frame).OnGrid(new(sky.Nside)));

    // Where a cell lies partly outside all regions, the shares are those of its covered part.
    private double[] ShareOf(int region) => sky.Description.Footprints!.Uncovered
        .CutFrom(sky.Description.Footprints.Shares[region]).OnGrid(Grid).FillMissing(0).Storage;

    private double[] Blurred(HealpixMap coarse)
    {
        (int level, int[] from, int[] to) = (PatchTree.LevelWith(coarse.Storage.Length), NestedOrder.RingIndices(coarse.Nside),
            NestedOrder.RingIndices(Grid.Nside));
        double[] blurred = new double[from.Length];
        ParallelLoop.ForRanges(from.Length, (start, end) =>
        {
            for (int patch = start; patch < end; patch++)
            {
                blurred[from[patch]] = PatchTree.MeanAround(level, patch, coarse.Storage);
            }
        });
        double[] fine = new BlendedWeights(coarse.Nside, 1, blurred).OnGrid(Grid.Nside);
        return Array.ConvertAll(to, ring => fine[ring]);
    }
}
