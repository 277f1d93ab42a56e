using System.Numerics;

namespace Hgmca.Core;

/// <summary>The wavelet scales of one band, each at a level of a tree of patches.</summary>
internal sealed class PatchLayout(ChannelBand band, IReadOnlyList<PatchedScale> scales)
{
    /// <summary>The fewest pixels of a scale that a patch may hold.</summary>
    public const int MinPatchPixels = 256;

    // Patches of 1.8°; finer ones would gain little, and every level takes four times the memory.
    private const int MaxUsefulDepth = 6;

    // Bounds the memory of the moments of one scale.
    private const long MaxEntries = 1 << 21;

    // Coarser scales take little time.
    private const int MinLeanNside = 256;

    public ChannelBand Band => band;

    /// <summary>The scales, whose windows include the band's.</summary>
    public IReadOnlyList<PatchedScale> Scales => scales;

    /// <summary>The pixels of all scales.</summary>
    public double PixelCount => scales.Sum(scale => (double)scale.PixelCount);

    public PatchTree Tree { get; } = new(scales.Max(scale => scale.Level));

    /// <summary>
    /// The layout of each band, with every scale at the deepest level that its resolution allows, up to a depth.
    /// </summary>
    public static PatchLayout[] For(IKernelFamily kernels, int nside, ChannelBand[] bands, int depth, int? lmax = null)
    {
        var wavelets = new WaveletTransform(kernels, PowerOfTwo(nside), lmax ?? bands[^1].Lmax);
        return Array.ConvertAll(bands, band => new PatchLayout(
            band,
            [
                .. from scale in wavelets.Scales
                   let window = Multiply(scale.Window, band.Window)
                   where window.Length > 0
                   let scaleNside = FinestNside(nside, window.Length - 1)
                   select new PatchedScale(new(window, scaleNside), Math.Min(depth, DeepestLevel(scaleNside))),
            ]));
    }

    /// <summary><see cref="For"/>, where a user may have asked for a depth.</summary>
    /// <exception cref="InvalidInputException">No scale allows the depth that was asked for.</exception>
    public static PatchLayout[] Checked(int? asked, IKernelFamily kernels, int nside, ChannelBand[] bands, int depth)
    {
        PatchLayout[] layouts = For(kernels, nside, bands, depth);
        return layouts[^1].Tree.Depth is int deepest && asked > deepest
            ? throw new InvalidInputException(
                $"Depth {asked} is more than nside {nside} and lmax {bands[^1].Lmax} allow: a patch needs "
                + $"{MinPatchPixels} pixels of the finest scale. Choose a depth of at most {deepest}.")
            : layouts;
    }

    /// <summary>The depth to which moments are measured, so that every depth up to it can be tried.</summary>
    public static int DeepestTrial(int? depth, int channels) => Math.Max(
        depth ?? 0,
        Enumerable.Range(0, MaxUsefulDepth + 1).Last(level => PatchTree.PatchCount(level) * channels * channels <= MaxEntries));

    /// <summary>Overlapping bins of ℓ, whose centres are a width apart.</summary>
    public static CosineNeedlets Bins(int width) =>
        new(Enumerable.Range(0, HarmonicCoefficients.MaxLmax / width + 1).Select(bin => bin * width));

    /// <summary>A band as one scale.</summary>
    public static PatchLayout Whole(ChannelBand band, int nside) =>
        new(band, [new(new([.. band.Window], FinestNside(nside, band.Lmax)), level: 0)]);

    /// <summary>Each band as one scale.</summary>
    public static PatchLayout[] Whole(ChannelBand[] bands, int nside) => Array.ConvertAll(bands, band => Whole(band, nside));

    /// <summary>The same scales, at no more than a depth.</summary>
    public PatchLayout AtDepth(int depth) => new(band, [.. scales.Select(s => s with { Level = Math.Min(s.Level, depth) })]);

    /// <summary>The same scales at their <see cref="LeanNside"/>.</summary>
    public PatchLayout Lean() => new(band,
    [
        .. from scale in scales
           let lean = LeanNside(scale.Nside, scale.Wavelet.Lmax)
           select new PatchedScale(new([.. scale.Wavelet.Window], lean), Math.Min(scale.Level, DeepestLevel(lean))),
    ]);

    /// <summary>The same scales and patches at half the nside, where a scale still has about a pixel for each mode.</summary>
    public PatchLayout Thinned() =>
        new(band, [.. scales.Select(scale => scale with { Wavelet = new([.. scale.Wavelet.Window], scale.Nside / 2) })]);

    /// <summary>The layout with neighbouring scales joined until each has a number of modes, or one is left.</summary>
    public PatchLayout Merged(double modes)
    {
        List<PatchedScale> merged = [scales[0]];
        foreach (PatchedScale scale in scales.Skip(1))
        {
            if (merged[^1].Modes < modes)
            {
                merged[^1] = merged[^1].Join(scale);
            }
            else
            {
                merged.Add(scale);
            }
        }

        return new(band, merged.Count > 1 && merged[^1].Modes < modes ? [.. merged[..^2], merged[^2].Join(merged[^1])] : merged);
    }

    /// <summary>The resolution of the scales that end at a band limit, in a sky of an nside.</summary>
    public static int FinestNside(int nside, int lmax) => WaveletTransform.NsideFor(PowerOfTwo(nside), lmax);

    /// <summary>
    /// <see cref="FinestNside"/>, or half of it if that is still fine and carries the band limit, as a sky carries 2.5·nside.
    /// </summary>
    public static int LeanNside(int nside, int lmax)
    {
        int finest = FinestNside(nside, lmax), half = finest / 2;
        return half >= MinLeanNside && lmax <= SphericalHarmonics.DefaultLmax(half) ? half : finest;
    }

    /// <summary>
    /// A grid with about as many pixels as a scale has modes, up to nside 256. That serves where only covariances are wanted.
    /// </summary>
    public static int SamplingNside(int lmax) => Math.Min(256, 1 << int.Log2(Math.Max(1, (int)(lmax / 2.6))));

    public static int DeepestLevel(int nside)
    {
        int level = 0;
        while (12L * nside * nside / PatchTree.PatchCount(level + 1) >= MinPatchPixels)
        {
            level++;
        }

        return level;
    }

    /// <summary>The finest grid of a sky's scales. Patches are NESTED pixels, so any other nside is raised.</summary>
    public static int PowerOfTwo(int nside) => (int)BitOperations.RoundUpToPowerOf2((uint)nside);

    private static double[] Multiply(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        [.. first.ToArray().Zip(second.ToArray(), (a, b) => a * b).ToArray().AsSpan().TrimEnd(0.0)];
}
