using CsCheck;

namespace Hgmca.Testing;

/// <summary>Random inputs that are the same on every run.</summary>
internal static class Seeded
{
    public static HarmonicCoefficients WhiteField(int lmax, int seed) =>
        new PowerSpectrum([.. Enumerable.Repeat(1.0, lmax + 1)]).Draw(seed);

    /// <summary>White E and B, from ℓ = 2.</summary>
    public static PolarizedHarmonics WhiteModes(int lmax, int seed)
    {
        var flat = new PowerSpectrum([.. Enumerable.Repeat(1.0, lmax + 1)]);
        return new PolarizedSpectra(null, flat, flat).Draw(seed);
    }

    public static StokesMap NoiseStokes(int nside, int seed) => new(NoiseMap(nside, seed), NoiseMap(nside, seed + 1), NoiseMap(nside, seed + 2));

    public static HealpixMap NoiseMap(int nside, int seed)
    {
        var random = new Random(seed);
        return HealpixMap.FromFunction(new(nside), _ => random.NextDouble() - 0.5);
    }

    /// <summary>Checks a property on a fixed sequence of cases; CsCheck's own seed would fix only the first.</summary>
    public static void ForAll<T>(this Gen<T> cases, int count, Action<T> check)
    {
        var random = new PCG(1, 2024);
        for (int i = 0; i < count; i++)
        {
            T value = cases.Generate(random, null, out _);
            try
            {
                check(value);
            }
            catch
            {
                TestContext.Out.WriteLine($"Failing case: {value}");
                throw;
            }
        }
    }
}
