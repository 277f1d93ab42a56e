using System.Runtime.InteropServices;

namespace Hgmca.Benchmarks;

/// <summary>
/// Prints how far a spin-2 synthesis of white E and B lies from healpy's. The largest differences are at the poles.
/// </summary>
internal static class SpinReport
{
    private const double MaxError = 1e-10;

    /// <param name="nsides">By default 1024 and 2048. The band limit is twice the nside.</param>
    public static bool Print(int[] nsides) => Checks.AllMet(
        [.. (nsides is [] ? [1024, 2048] : nsides).Select(
            nside => ($"largest difference over the largest value, nside {nside}", Error(nside), MaxError))]);

    private static double Error(int nside)
    {
        HarmonicCoefficients[] fields = WhiteSky.Fields(2 * nside)[..2];
        using var tool = new Tool();
        string path = tool.PathOf("numbers");
        File.WriteAllBytes(path, MemoryMarshal.AsBytes([.. fields[0].Values, .. fields[1].Values]));
        Python.Run(Path.Combine(AppContext.BaseDirectory, "Speed", "spin.py"), [path, $"{nside}"]);
        ReadOnlySpan<double> theirs = MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(path));
        StokesMap ours = new PolarizedHarmonics(fields[0], fields[1]).Synthesize(nside);
        (double difference, double largest, int count) = (0, 0, ours.Q.Values.Length);
        for (int i = 0; i < theirs.Length; i++)
        {
            difference = Math.Max(difference, Math.Abs(theirs[i] - (i < count ? ours.Q : ours.U).Values[i % count]));
            largest = Math.Max(largest, Math.Abs(theirs[i]));
        }

        return difference / largest;
    }
}
