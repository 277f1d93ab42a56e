using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// ∫ x·xᵀ dΩ over each patch of each scale, for the channels' wavelet coefficients x. If x is whitened by the CMB's
/// spectrum, then for such moments M, wᵀMw is the χ² of the CMB map that weights w give.
/// </summary>
internal static class PatchMoments
{
    /// <returns>For each scale, one channels × channels matrix for each of its patches.</returns>
    public static Matrix<double>[][] Measure(
        IReadOnlyList<HarmonicCoefficients> channels,
        PatchLayout layout,
        Func<int, double>? filter,
        FitWeights? weights,
        CancellationToken cancellation)
    {
        var synthesis = new ScaleSynthesis(channels);
        return
        [
            .. layout.Scales.Select(
                scale => OfScale(synthesis.Run(scale.Wavelet, filter, weights, cancellation), scale, cancellation)),
        ];
    }

    public static Matrix<double>[] OfScale(ScaleMaps maps, PatchedScale scale, CancellationToken cancellation)
    {
        int runLength = scale.RunLength;
        double[][] sums = new double[scale.PixelCount / runLength][];
        ParallelLoop.For(sums.Length, run => sums[run] = Products(maps, run * runLength, runLength), cancellation);
        Matrix<double>[] moments = Zeros(PatchTree.PatchCount(scale.Level), maps.ChannelCount);
        foreach ((int run, double[] sum) in sums.Index())
        {
            Span<double> total = moments[scale.PatchOf(run * runLength)].AsColumnMajorArray();
            TensorPrimitives.MultiplyAdd(sum, 4 * Math.PI / scale.PixelCount, total, total);
        }

        return moments;
    }

    private static Matrix<double>[] Zeros(int count, int channels) =>
        [.. Enumerable.Range(0, count).Select(_ => CreateMatrix.Dense<double>(channels, channels))];

    private static double[] Products(ScaleMaps maps, int start, int length)
    {
        int count = maps.ChannelCount;
        using var scratch = new Scratch();
        ReadOnlySpan<double> rows = maps.GatherAll(start, length, scratch);
        double[] products = new double[count * count];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double product = TensorPrimitives.Dot(rows.Slice(i * length, length), rows.Slice(j * length, length));
                products[i * count + j] = products[j * count + i] = product;
            }
        }

        return products;
    }
}
