using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// ∫ x·xᵀ dΩ over each patch of each scale, for the channels' wavelet coefficients x. If x is whitened by the CMB's
/// spectrum, then for such moments M, wᵀMw is the χ² of the CMB map that weights w give.
/// </summary>
internal static class PatchMoments
{
    // On coarser maps, a sum of pixels differs more from the integral, and takes little time.
    private const int MinNsideForSpectra = 256;

    /// <returns>For each scale, one channels × channels matrix for each of its patches.</returns>
    public static MomentTable[] Measure(
        IReadOnlyList<HarmonicCoefficients> channels,
        PatchLayout layout,
        Func<int, double>? filter,
        FitMask? mask,
        CancellationToken cancellation)
    {
        using var synthesis = new ScaleSynthesis(channels, layout.Scales);
        return [.. layout.Scales.Select(scale => OfScale(synthesis.Strips(scale, filter, mask, cancellation)))];
    }

    /// <summary>
    /// The same with no filter or mask. Where one patch is the whole sky, they are sums of spectra, and need no map.
    /// </summary>
    public static MomentTable[] OfWholeSky(
        IReadOnlyList<HarmonicCoefficients> channels, PatchLayout layout, CancellationToken cancellation)
    {
        if (layout.Tree.Depth > 0 || layout.Scales[^1].Nside < MinNsideForSpectra)
        {
            return Measure(channels, layout, filter: null, mask: null, cancellation);
        }

        var spectra = new ChannelSpectra(channels, layout.Band.Lmax);
        return [.. layout.Scales.Select(scale => MomentTable.Tabulate(1, channels.Count, (_, moments) =>
            (4 * Math.PI * spectra.Covariance(scale.Wavelet.Window, firstL: 0)).ToColumnMajorArray().CopyTo(moments)))];
    }

    public static MomentTable OfScale(IEnumerable<ScaleMaps> strips) => OfScale(strips, alsoUnmasked: false).Trusted;

    /// <summary>The moments with the mask's factors, and if they are asked for and differ, those without.</summary>
    public static (MomentTable Trusted, MomentTable? Unmasked) OfScale(IEnumerable<ScaleMaps> strips, bool alsoUnmasked)
    {
        (MomentTable? trusted, MomentTable? unmasked, int level) = (null, null, 0);
        foreach (ScaleMaps maps in strips)
        {
            (level, int runs) = (maps.Scale.Level, maps.Scale.PixelCount / maps.Scale.RunLength);
            Fill(trusted ??= new(runs, maps.ChannelCount), maps);
            if (alsoUnmasked && maps.Unmasked is { } whole)
            {
                Fill(unmasked ??= new(runs, maps.ChannelCount), whole);
            }
        }

        return (trusted!.Pool(level), unmasked?.Pool(level));
    }

    private static void Fill(MomentTable runs, ScaleMaps maps)
    {
        (int count, int length, double area) = (maps.ChannelCount, maps.Scale.RunLength, 4 * Math.PI / maps.Scale.PixelCount);
        maps.ForEachRun(
            length,
            [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, rows) =>
                SpanMath.Gram(rows, count, area, runs[start / length]));
    }
}
