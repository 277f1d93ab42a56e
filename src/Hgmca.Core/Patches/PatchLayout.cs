using System.Numerics;

namespace Hgmca.Core;

/// <summary>The wavelet scales of one band, each at a level of a tree of patches.</summary>
internal sealed class PatchLayout(ChannelBand band, IReadOnlyList<PatchedScale> scales)
{
    /// <summary>The fewest pixels of a scale that a patch may hold.</summary>
    public const int MinPatchPixels = 256;

    public ChannelBand Band => band;

    /// <summary>The scales, whose windows include the band's.</summary>
    public IReadOnlyList<PatchedScale> Scales => scales;

    public PatchTree Tree { get; } = new(scales.Max(scale => scale.Level));

    /// <summary>
    /// The layout of each band, with every scale at the deepest level that its resolution bears, up to a depth.
    /// </summary>
    public static PatchLayout[] For(IKernelFamily kernels, int nside, ChannelBand[] bands, int depth)
    {
        var wavelets = new WaveletTransform(kernels, PowerOfTwo(nside), bands[^1].Lmax);
        return Array.ConvertAll(bands, band => new PatchLayout(
            band,
            [
                .. from scale in wavelets.Scales
                   let window = Product(scale.Window, band.Window)
                   where window.Length > 0
                   let own = FinestNside(nside, window.Length - 1)
                   select new PatchedScale(new(window, own), Math.Min(depth, DeepestLevel(own))),
            ]));
    }

    /// <summary>The resolution of the scales that end at a band limit, in a sky of an nside.</summary>
    public static int FinestNside(int nside, int lmax) => WaveletTransform.NsideFor(PowerOfTwo(nside), lmax);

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

    private static double[] Product(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
        [.. first.ToArray().Zip(second.ToArray(), (a, b) => a * b).ToArray().AsSpan().TrimEnd(0.0)];
}

/// <summary>A wavelet scale at its level. In NESTED order each patch is a run of its pixels.</summary>
internal sealed record PatchedScale(WaveletScale Wavelet, int Level)
{
    public int Nside => Wavelet.Nside;

    public int PixelCount => 12 * Nside * Nside;

    public int PixelsPerPatch => PixelCount / PatchTree.PatchCount(Level);

    /// <summary>The pixels in one task: a power of two that divides a patch, and few enough to stay in the cache.</summary>
    public int RunLength => Math.Min(1024, PixelsPerPatch & -PixelsPerPatch);

    public int PatchOf(int nestedPixel) => nestedPixel / PixelsPerPatch;
}
