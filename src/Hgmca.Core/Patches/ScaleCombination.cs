using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>Combines channels into one field, with weights that vary with the scale and over the sky.</summary>
internal static class ScaleCombination
{
    // The foregrounds have already cancelled, so this error is relative to the result itself.
    private static readonly AnalysisOptions s_analysis = new() { Tolerance = 1e-7 };

    /// <summary>Writes the weights for a run of NESTED pixels within one patch, channel after channel.</summary>
    public delegate void RunWeights(int scale, int start, int length, Span<double> weights);

    /// <summary>Adds the field of one band's channels to a sum that nobody else holds yet.</summary>
    public static void AddTo(
        HarmonicCoefficients sum,
        IReadOnlyList<HarmonicCoefficients> channels,
        PatchLayout layout,
        RunWeights weights,
        CancellationToken cancellation)
    {
        var synthesis = new ScaleSynthesis(channels);
        foreach ((int index, PatchedScale scale) in layout.Scales.Index())
        {
            ScaleMaps maps = synthesis.Run(scale.Wavelet, filter: null, weights: null, cancellation);
            double[] combined = HealpixMap.Allocate(scale.Nside);
            int runLength = scale.RunLength;
            ParallelLoop.For(
                scale.PixelCount / runLength,
                run => CombineRun(maps, index, run * runLength, runLength, weights, combined),
                cancellation);
            new HealpixMap(new(scale.Nside), combined, sum.Unit, sum.Frame)
                .Analyze(scale.Wavelet.Lmax, s_analysis, cancellation)
                .Coefficients.AddFilteredTo(scale.Wavelet.Window, sum.Storage, sum.Lmax);
        }
    }

    private static unsafe void CombineRun(ScaleMaps maps, int scale, int start, int length, RunWeights weigh, double[] combined)
    {
        using var scratch = new Scratch();
        ReadOnlySpan<double> values = maps.GatherAll(start, length, scratch);
        var weights = new Span<double>(scratch.Take<double>(values.Length), values.Length);
        weigh(scale, start, length, weights);
        Span<double> sums = stackalloc double[length];
        for (int row = 0; row < values.Length; row += length)
        {
            TensorPrimitives.MultiplyAdd(values.Slice(row, length), weights.Slice(row, length), sums, sums);
        }

        ReadOnlySpan<int> pixels = maps.RingIndices.Slice(start, length);
        for (int i = 0; i < pixels.Length; i++)
        {
            combined[pixels[i]] = sums[i];
        }
    }
}
