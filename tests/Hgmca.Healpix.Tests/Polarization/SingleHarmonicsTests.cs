using CsCheck;

namespace Hgmca.Healpix.Tests;

/// <summary>Single precision against double, which other tests hold to healpy.</summary>
public class SingleHarmonicsTests
{
    private const double Bound = 3e-6;

    private static readonly Gen<(int, int, int)> s_sizes = Gen.Select(Gen.Int[1, 70], Gen.Int[2, 160], Gen.Int[0, 1000]);

    [Test]
    public void AnySizeAgreesWithDoublePrecision([Values] VectorWidth width) => s_sizes.ForAll(12, sample =>
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        (int nside, int lmax, int seed) = sample;
        var modes = PolarizedHarmonics.Of([Seeded.WhiteField(lmax, seed + 2), .. Seeded.WhiteModes(lmax, seed).Fields]);
        StokesMap noise = Seeded.NoiseStokes(nside, seed);

        (float[]? i, float[] q, float[] u) = modes.SynthesizeSingle(nside);
        HarmonicCoefficients[] sums =
            [SingleHarmonics.Adjoint(Narrow(noise.I!), lmax), .. SingleHarmonics.AdjointPolarized(Narrow(noise.Q), Narrow(noise.U), lmax).Fields];

        Assert.That(modes.Synthesize(nside).Columns.Zip([i!, q, u], (expected, actual) => Error(actual, expected)), Is.All.LessThan(Bound));
        Assert.That(SpinHarmonics.Adjoint(noise, lmax).Fields.Zip(sums, (a, b) => Difference.Relative(b.Values, a.Values)), Is.All.LessThan(Bound));
    });

    // In single precision, the roundings of a first order's steps would add up, and those of sparse rings would be too coarse.
    [TestCase(360, 0)]
    [TestCase(360, 900)]
    [TestCase(100, 40)]
    public void AHighDegreeKeepsItsPhase(int nside, int order)
    {
        const int Lmax = 2048;
        var field = HarmonicCoefficients.FromFunction(Lmax, (l, m) => l == Lmax && m == order ? 1 : 0);

        Assert.That(Error(field.SynthesizeSingle(nside), field.Synthesize(nside)), Is.LessThan(1e-5));
    }

    [Test]
    public void MissingPixelsCountAsZeroAndAreLeftAsTheyWere()
    {
        float[] zeros = Narrow(Seeded.NoiseMap(8, 1)), holes = [.. zeros];
        (zeros[5], zeros[700], holes[5], holes[700]) = (0, 0, float.NaN, (float)HealpixMap.Unseen);

        IReadOnlyList<HarmonicCoefficients> sums = SingleHarmonics.AdjointAll([zeros, holes], 20);

        Assert.That(sums[1].Storage, Is.EqualTo(sums[0].Storage));
        Assert.That(holes[5], Is.NaN);
    }

    [Test]
    public void AnyUnitInRangeIsServed([Values(0, 1e-15, 1e22)] double unit)
    {
        HarmonicCoefficients field = Seeded.WhiteField(150, 1) * unit;
        HealpixMap map = field.Synthesize(64);

        float[] single = field.SynthesizeSingle(64);

        Assert.That(Difference.Largest([.. single], map.Values), Is.LessThanOrEqualTo(300 * Bound * unit));
        Assert.That(() => SingleHarmonics.Adjoint(single, 150), Throws.Nothing);
    }

    [Test]
    public void AMapOutOfRangeIsRefused([Values(1e-60, 1e-30, 1e30, 1e60)] double unit) => Assert.That(
        () => (Seeded.WhiteField(20, 1) * unit).SynthesizeSingle(8), Throws.ArgumentException.With.Message.Contains("Change its unit"));

    [Test]
    public void ValuesThatAreNoMapAreRefused()
    {
        Assert.That(() => SingleHarmonics.Adjoint(new float[50], 4), Throws.ArgumentException.With.Message.Contains("12·nside²"));
        Assert.That(() => SingleHarmonics.AdjointPolarized(new float[12], new float[48], 4), Throws.ArgumentException.With.Message.Contains("12, 48"));
        Assert.That(() => SingleHarmonics.Adjoint([float.NegativeInfinity, .. new float[11]], 4), Throws.ArgumentException);
        Assert.That(() => SingleHarmonics.Adjoint(new float[12], -1), Throws.InstanceOf<ArgumentException>());
    }

    [Test]
    public void TheSwitchLastsAsLongAsItsScope()
    {
        HarmonicCoefficients field = Seeded.WhiteField(100, 1);
        HealpixMap before = field.Synthesize(64), within;
        using (Compute.UseSingleTransforms())
        {
            within = field.Synthesize(64);
        }

        Assert.That(Narrow(within), Is.EqualTo(field.SynthesizeSingle(64)));
        Assert.That(Difference.Largest(field.Synthesize(64).Values, before.Values), Is.Zero);
    }

    private static float[] Narrow(HealpixMap map) => Array.ConvertAll(map.Storage, value => (float)value);

    private static double Error(float[] actual, HealpixMap expected) => Difference.Relative([.. actual], expected.Values);
}
