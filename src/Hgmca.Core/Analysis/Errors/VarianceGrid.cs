using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>Variances on a NESTED grid that is as fine as they can be measured on.</summary>
internal sealed class VarianceGrid(MultiFrequencySky sky)
{
    private const int MaxNside = 128;

    public HealpixGrid Grid { get; } = new(Math.Min(MaxNside, PatchLayout.PowerOfTwo(sky.Nside)), PixelOrdering.Nested);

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

        static double Weighted(double variance, double fraction) => fraction > 0 ? fraction * variance : 0;
    }

    /// <summary>That of noise through the weights of a model's region. Scales overlap little, so their variances add.</summary>
    public double[] OfNoise(SeparationModel model, int region, NoiseModel noise)
    {
        int[] ringIndices = NestedOrder.RingIndices(Grid.Nside);
        double[] sum = new double[Grid.PixelCount];
        double[][] patterns = ParallelLoop.Select(model.ChannelCount, PatternOnRings);
        foreach ((PatchLayout layout, IReadOnlyList<WeightField> fields) in BorrowedWeights.In(region, model.WeightsByBand))
        {
            foreach ((PatchedScale scale, WeightField field) in layout.Scales.Zip(fields))
            {
                double[] powers =
                    [.. noise.Through(layout.Band, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l]) / (4 * Math.PI)];
                AddNoise(sum, field, powers, layout.Band.Select(patterns));
            }
        }

        // Pixels that are added with no transform keep their noise beyond the band limit.
        double beyond =
            model is IlcModel { Lmax: null } ? 12.0 * sky.Nside * sky.Nside / Math.Pow(model.Bands[^1].Lmax + 1, 2) : 1;
        return Array.ConvertAll(ringIndices, pixel => beyond * sum[pixel]);

        double[] PatternOnRings(int channel)
        {
            double[] nested = noise.Pattern(channel, PatchTree.LevelWith(sum.Length)), onRings = new double[sum.Length];
            for (int cell = 0; cell < nested.Length; cell++)
            {
                onRings[ringIndices[cell]] = nested[cell];
            }

            return onRings;
        }
    }

    /// <summary>
    /// That of some draws of an error, as T or as Q and U. Their square is averaged over several widths, so that it follows a
    /// bright spot and still does not vanish where the draws happen to.
    /// </summary>
    /// <param name="draws">The draws, as whole RING maps with the sky's nside.</param>
    /// <param name="finestNside">That of the narrowest average.</param>
    public double[] OfDraws(IEnumerable<HealpixMap[]> draws, int finestNside)
    {
        (double[] sums, int count) = (new double[new HealpixGrid(sky.Nside).PixelCount], 0);
        foreach (HealpixMap part in draws.SelectMany(parts => parts))
        {
            TensorPrimitives.MultiplyAdd(part.Values, part.Values, sums, sums);
            count++;
            Garbage.Recycle();
        }

        HealpixMap squares = new HealpixMap(new(sky.Nside), sums, unit: null, sky.Frame).OnGrid(Grid).Scale(1.0 / count);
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

    // Adds Σ w²·power·pattern over the channels to each RING pixel.
    private void AddNoise(double[] sum, WeightField field, double[] powers, double[][] patterns)
    {
        ParallelLoop.For(4 * Grid.Nside - 1, AddRing);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void AddRing(int index)
        {
            var ring = Ring.At(Grid.Nside, index + 1);
            var stencil = new BilinearStencil((field as BlendedWeights)?.Nside ?? 1, ring.Theta);
            Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
            double[] weights = [.. field.Cell(0)];
            for (int offset = 0, pixel = (int)ring.FirstPixel; offset < ring.Length; offset++, pixel++)
            {
                if (field is BlendedWeights)
                {
                    stencil.At(ring.PhiAt(offset), terms);
                    Array.Clear(weights);
                    foreach ((long cell, double fraction) in terms)
                    {
                        SpanMath.AddScaled(field.Cell(cell), fraction, weights);
                    }
                }
                else if (field.CellCount > 1)
                {
                    weights = field.At(new HealpixGrid(Grid.Nside).DirectionOf(pixel));
                }

                double total = sum[pixel];
                for (int channel = 0; channel < weights.Length; channel++)
                {
                    total += weights[channel] * weights[channel] * powers[channel] * patterns[channel][pixel];
                }

                sum[pixel] = total;
            }
        }
    }

    // Where a cell lies partly outside all regions, the shares are those of its covered part.
    private double[] ShareOf(int region) => sky.Description.Footprints!.Uncovered
        .CutFrom(sky.Description.Footprints.Fractions[region]).OnGrid(Grid).FillMissing(0).Storage;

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
