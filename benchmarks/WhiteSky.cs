namespace Hgmca.Benchmarks;

/// <summary>Input for timing transforms.</summary>
internal static class WhiteSky
{
    /// <summary>The channels of the paper's sky, and so the maps in a call for several.</summary>
    public const int Several = 7;

    public static HarmonicCoefficients Field(int lmax, int seed = 0) =>
        new PowerSpectrum([.. Enumerable.Repeat(1.0, lmax + 1)]).Draw(seed);

    public static HarmonicCoefficients[] Fields(int lmax) => [.. Enumerable.Range(0, Several).Select(seed => Field(lmax, seed))];
}
