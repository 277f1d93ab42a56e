using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>A wavelet scale at its level. In NESTED order each patch is a run of its pixels.</summary>
internal sealed record PatchedScale(WaveletScale Wavelet, int Level)
{
    public int Nside => Wavelet.Nside;

    public int PixelCount => 12 * Nside * Nside;

    public int PixelsPerPatch => PixelCount / PatchTree.PatchCount(Level);

    /// <summary>The pixels in one task: a power of two that divides a patch, and few enough to stay in the cache.</summary>
    public int RunLength => Math.Min(1024, PixelsPerPatch & -PixelsPerPatch);

    /// <summary>Σ (2ℓ + 1)·κ² from ℓ = 2: the number of modes that it holds over the whole sky.</summary>
    public double Modes { get; } =
        Wavelet.Window.ToArray().Select((kernel, l) => (2 * l + 1) * kernel * kernel).Skip(ChannelBand.FirstMultipole).Sum();

    public int PatchOf(int nestedPixel) => nestedPixel / PixelsPerPatch;

    /// <summary>The scale whose window's square is the sum of this one's and another's.</summary>
    public PatchedScale Join(PatchedScale other)
    {
        (PatchedScale longer, PatchedScale shorter) = other.Wavelet.Lmax > Wavelet.Lmax ? (other, this) : (this, other);
        double[] window = [.. longer.Wavelet.Window];
        TensorPrimitives.Hypot(window.AsSpan(..shorter.Wavelet.Window.Length), shorter.Wavelet.Window, window);
        return new(new(window, longer.Nside), longer.Level);
    }
}
