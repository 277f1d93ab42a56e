using Hgmca.Wavelets;

namespace OwnSolver;

/// <summary>Windows that peak at ℓ = 16, 32, 64… Their squares are triangles in log ℓ, and so add up to 1.</summary>
internal sealed class OctaveKernels : IKernelFamily
{
    private const double FirstPeak = 16;

    public IReadOnlyList<double[]> CreateWindows(int lmax)
    {
        int last = (int)Math.Max(0, Math.Log2(lmax / FirstPeak));
        double[] octaves = [.. Enumerable.Range(0, lmax + 1).Select(l => Math.Clamp(Math.Log2(l / FirstPeak), 0, last))];
        return
        [
            .. Enumerable.Range(0, last + 1)
                .Select(scale => Array.ConvertAll(octaves, octave => Math.Sqrt(Math.Max(0, 1 - Math.Abs(octave - scale))))),
        ];
    }
}
