using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// ∫ x·xᵀ dΩ over each patch, for wavelet coefficients x whitened by the CMB's spectrum. With these moments M, wᵀMw is
/// the χ² of the CMB map that weights w give.
/// </summary>
internal static class WhitenedMoments
{
    /// <returns>One channels × channels matrix for each node of the tree; zero where a level has no scales.</returns>
    public static Matrix<double>[] Measure(
        IReadOnlyList<HarmonicCoefficients> channels,
        double[] whitening,
        PatchLayout layout,
        FitWeights weights,
        CancellationToken cancellation)
    {
        int count = channels.Count;
        Matrix<double>[] moments =
            [.. Enumerable.Range(0, layout.Tree.NodeCount).Select(_ => CreateMatrix.Dense<double>(count, count))];
        var synthesis = new ScaleSynthesis(channels);
        foreach (PatchedScale scale in layout.Scales)
        {
            double[] window = [.. scale.Wavelet.Window.ToArray().Zip(whitening, (kernel, factor) => kernel * factor)];
            ScaleMaps maps = synthesis.Run(window, scale.Nside, weights.At(scale.Nside), cancellation);
            int runLength = scale.RunLength;
            double[][] sums = new double[scale.PixelCount / runLength][];
            ParallelLoop.For(sums.Length, run => sums[run] = Products(maps, run * runLength, runLength), cancellation);
            foreach ((int run, double[] sum) in sums.Index())
            {
                Span<double> total = moments[scale.NodeOf(run * runLength)].AsColumnMajorArray();
                TensorPrimitives.MultiplyAdd(sum, 4 * Math.PI / scale.PixelCount, total, total);
            }
        }

        return moments;
    }

    private static unsafe double[] Products(ScaleMaps maps, int start, int length)
    {
        int count = maps.ChannelCount;
        using var scratch = new Scratch();
        var rows = new Span<double>(scratch.Take<double>(count * length), count * length);
        double[] products = new double[count * count];
        for (int i = 0; i < count; i++)
        {
            Span<double> row = rows.Slice(i * length, length);
            maps.Gather(i, start, row);
            for (int j = 0; j <= i; j++)
            {
                double product = TensorPrimitives.Dot<double>(row, rows.Slice(j * length, length));
                products[i * count + j] = products[j * count + i] = product;
            }
        }

        return products;
    }
}
