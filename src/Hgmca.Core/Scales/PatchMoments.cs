using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// ∫ x·xᵀ dΩ over each patch of each scale, for the channels' wavelet coefficients x. If x is whitened by the CMB's
/// spectrum, then for such moments M, wᵀMw is the χ² of the CMB map that weights w give.
/// </summary>
internal static class PatchMoments
{
    /// <returns>For each scale, one channels × channels matrix for each of its patches.</returns>
    public static MomentTable[] Measure(
        IReadOnlyList<HarmonicCoefficients> channels,
        PatchLayout layout,
        Func<int, double>? filter,
        FitMask? mask,
        CancellationToken cancellation)
    {
        using var synthesis = new ScaleSynthesis(channels, layout.Scales);
        return [.. layout.Scales.Select(scale => OfScale(synthesis.Run(scale, filter, mask, cancellation)))];
    }

    public static MomentTable OfScale(ScaleMaps maps)
    {
        (PatchedScale scale, int count, int length) = (maps.Scale, maps.ChannelCount, maps.Scale.RunLength);
        var runs = new MomentTable(scale.PixelCount / length, count);
        maps.ForEachRun(length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, rows) =>
        {
            Span<double> moments = runs[start / length];
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double sum = SpanMath.Dot(rows.Slice(i * length, length), rows.Slice(j * length, length));
                    moments[i * count + j] = moments[j * count + i] = 4 * Math.PI / scale.PixelCount * sum;
                }
            }
        });
        return runs.Pool(scale.Level);
    }
}
