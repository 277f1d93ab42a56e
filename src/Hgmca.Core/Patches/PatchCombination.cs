using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>Combines channels into one field, with a set of weights for each patch of each scale.</summary>
internal static class PatchCombination
{
    // The foregrounds have already cancelled, so this error is relative to the result itself.
    private static readonly AnalysisOptions s_analysis = new() { Tolerance = 1e-7 };

    /// <param name="channels">The channels' coefficients.</param>
    /// <param name="layout">The scales and their levels.</param>
    /// <param name="weights">For each node of the tree, one weight for each channel.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HarmonicCoefficients Combine(
        IReadOnlyList<HarmonicCoefficients> channels, PatchLayout layout, double[][] weights, CancellationToken cancellation)
    {
        var synthesis = new ScaleSynthesis(channels);
        return layout.Wavelets.SynthesizeHarmonics(layout.Scales.Select(CombineScale), s_analysis, cancellation);

        HealpixMap CombineScale(PatchedScale scale)
        {
            ScaleMaps maps = synthesis.Run(scale.Wavelet.Window.ToArray(), scale.Nside, weights: null, cancellation);
            double[] combined = HealpixMap.Allocate(scale.Nside);
            int runLength = scale.RunLength;
            ParallelLoop.For(
                scale.PixelCount / runLength,
                run => CombineRun(maps, run * runLength, runLength, weights[scale.NodeOf(run * runLength)], combined),
                cancellation);
            return new(new(scale.Nside), combined, channels[0].Unit, channels[0].Frame);
        }
    }

    private static void CombineRun(ScaleMaps maps, int start, int length, double[] weights, double[] combined)
    {
        Span<double> values = stackalloc double[length];
        Span<double> sums = stackalloc double[length];
        for (int channel = 0; channel < weights.Length; channel++)
        {
            maps.Gather(channel, start, values);
            TensorPrimitives.MultiplyAdd(values, weights[channel], sums, sums);
        }

        ReadOnlySpan<int> pixels = maps.RingIndices.Slice(start, length);
        for (int i = 0; i < pixels.Length; i++)
        {
            combined[pixels[i]] = sums[i];
        }
    }
}
