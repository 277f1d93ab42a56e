using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>A range of scales, and the patches into which the sky is cut there. It is immutable.</summary>
public sealed record PatchedScale
{
    internal PatchedScale(WaveletScale wavelet, int level)
    {
        (Wavelet, Level) = (wavelet, level);
        Modes =
            wavelet.Window.ToArray().Select((kernel, l) => (2 * l + 1) * kernel * kernel).Skip(ChannelBand.FirstMultipole).Sum();
    }

    /// <summary>Its window in ℓ, which includes that of its band, and the nside of its maps.</summary>
    public WaveletScale Wavelet { get; internal init; }

    /// <summary>The level of its patches: 0 for the whole sky, and otherwise the NESTED pixels of nside 2^(level−1).</summary>
    public int Level { get; internal init; }

    /// <summary>Σ (2ℓ + 1)·κ² from ℓ = 2: the number of modes that it holds over the whole sky.</summary>
    public double Modes { get; }
    internal int Nside => Wavelet.Nside;

    internal int PixelCount => 12 * Nside * Nside;

    internal int PixelsPerPatch => PixelCount / PatchTree.PatchCount(Level);

    /// <summary>The pixels in one task: a power of two that divides a patch, and few enough to stay in the cache.</summary>
    internal int RunLength => Math.Min(1024, PixelsPerPatch & -PixelsPerPatch);

    internal int PatchOf(int nestedPixel) => nestedPixel / PixelsPerPatch;

    /// <summary>The scale whose window's square is the sum of this one's and another's.</summary>
    internal PatchedScale Join(PatchedScale other)
    {
        (PatchedScale longer, PatchedScale shorter) = other.Wavelet.Lmax > Wavelet.Lmax ? (other, this) : (this, other);
        double[] window = [.. longer.Wavelet.Window];
        TensorPrimitives.Hypot(window.AsSpan(..shorter.Wavelet.Window.Length), shorter.Wavelet.Window, window);
        return new(new(window, longer.Nside), longer.Level);
    }
}
