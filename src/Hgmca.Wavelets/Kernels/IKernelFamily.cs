using System.Text.Json.Serialization;

namespace Hgmca.Wavelets;

/// <summary>A way to split the multipoles into overlapping scales.</summary>
[JsonConverter(typeof(KernelFamilyJson))]
public interface IKernelFamily
{
    /// <summary>The harmonic windows κ_j(ℓ) that cover a band limit, from the coarsest scale to the finest.</summary>
    /// <param name="lmax">The band limit.</param>
    /// <returns>
    /// One array for each scale, from ℓ = 0 and at most ℓmax + 1 long; a window is zero beyond its end. At each ℓ the
    /// squares must add up to 1, because the same windows serve analysis and synthesis.
    /// </returns>
    IReadOnlyList<double[]> CreateWindows(int lmax);
}
