using System.Numerics;

namespace Hgmca.Core;

/// <summary>Assigns each wavelet scale to the deepest level of the tree that its resolution can bear.</summary>
internal sealed class PatchLayout
{
    /// <summary>The fewest pixels of a scale that a patch may hold.</summary>
    public const int MinPatchPixels = 256;

    public PatchLayout(WaveletTransform wavelets, int depth)
    {
        Wavelets = wavelets;
        Tree = new(depth);
        Scales = [.. wavelets.Scales.Select(scale => new PatchedScale(scale, Math.Min(depth, DeepestLevel(scale.Nside))))];
    }

    public WaveletTransform Wavelets { get; }

    public PatchTree Tree { get; }

    public IReadOnlyList<PatchedScale> Scales { get; }

    /// <summary>The transform for a sky. Patches are NESTED pixels, so any other nside is raised to a power of two.</summary>
    public static WaveletTransform WaveletsFor(IKernelFamily kernels, int nside, int lmax) =>
        new(kernels, (int)BitOperations.RoundUpToPowerOf2((uint)nside), lmax);

    public static int DeepestLevel(WaveletTransform wavelets) => wavelets.Scales.Max(scale => DeepestLevel(scale.Nside));

    private static int DeepestLevel(int nside)
    {
        int level = 0;
        while (12L * nside * nside / PatchTree.PatchCount(level + 1) >= MinPatchPixels)
        {
            level++;
        }

        return level;
    }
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
