using System.Numerics;
using System.Runtime.InteropServices;
using CsCheck;

namespace Hgmca.Healpix.Tests;

[TestFixture(VectorWidth.Scalar)]
[TestFixture(VectorWidth.Bits128)]
[TestFixture(VectorWidth.Bits256)]
[TestFixture(VectorWidth.Bits512)]
public class TransformTests(VectorWidth width)
{
    [TestCase(256, 620)]
    [TestCase(35, 130)]
    [TestCase(300, 200)]
    public void SynthesisAndAdjointMatchHealpy(int nside, int lmax)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients field = Seeded.WhiteField(lmax, 1);
        HealpixMap map = Seeded.NoiseMap(nside, 2);
        Peers.Results healpy = Peers.Python(
            $"""
            give(hp.alm2map(inputs[0].view(complex), {nside}))
            give(hp.map2alm(inputs[1], lmax={lmax}, iter=0) / hp.nside2pixarea({nside}))
            give(hp.map2alm(inputs[1], lmax={lmax}, iter=3))
            """,
            MemoryMarshal.Cast<Complex, double>(field.Values).ToArray(),
            map.Values.ToArray());

        Assert.That(Difference.Relative(field.Synthesize(nside).Values, healpy.Next<double>()), Is.LessThan(1e-10));
        Assert.That(Difference.Relative(SphericalHarmonics.Adjoint(map, lmax).Values, healpy.Next<Complex>()), Is.LessThan(1e-10));
        HarmonicCoefficients iterated = map.Analyze(lmax, AnalysisOptions.Healpy(3)).Coefficients;
        Assert.That(Difference.Relative(iterated.Values, healpy.Next<Complex>()), Is.LessThan(1e-10));
    }

    [Test]
    public void LowHarmonicsHaveTheirClosedForms([Values(1, 3, 16)] int nside)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        var field = HarmonicCoefficients.FromFunction(3, (l, m) => (l, m) switch
        {
            (0, 0) => 1,
            (1, 1) => Complex.ImaginaryOne,
            (3, 2) => 1,
            _ => 0,
        });
        HealpixMap expected = HealpixMap.FromFunction(new(nside), point =>
        {
            (double x, double y, double z) = point.ToVector();
            return Math.Sqrt(1 / (4 * Math.PI)) + Math.Sqrt(3 / Math.Tau) * y + Math.Sqrt(105 / Math.Tau) / 2 * (x * x - y * y) * z;
        });

        Assert.That(Difference.Largest(field.Synthesize(nside).Values, expected.Values), Is.LessThan(1e-13));
    }

    [Test]
    public void TheAdjointIsAdjoint() => Gen.Select(Gen.Int[1, 50], Gen.Int[0, 160], Gen.Int).ForAll(40, sample =>
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        (int nside, int lmax, int seed) = sample;
        HarmonicCoefficients field = Seeded.WhiteField(lmax, seed);
        HealpixMap map = Seeded.NoiseMap(nside, seed);

        double inPixels = field.Synthesize(nside).Values.ToArray().Zip(map.Values.ToArray(), (a, b) => a * b).Sum();
        PowerSpectrum cross = PowerSpectrum.Cross(field, SphericalHarmonics.Adjoint(map, lmax));
        double inHarmonics = Enumerable.Range(0, lmax + 1).Sum(l => (2 * l + 1) * cross[l]);

        Assert.That(inHarmonics, Is.EqualTo(inPixels).Within(1e-12 * nside * (lmax + 1)));
    });

    // The addition theorem: Σ_m |Y_ℓm|² = (2ℓ + 1)/4π at every point. An order lost to underflow breaks it.
    [Test]
    public void NoOrderUnderflowsUpToDegree8192([Values(0, 30, 70)] int pixel)
    {
        const int Lmax = 8192;
        using IDisposable scope = Compute.UseVectorWidth(width);
        double[] values = new double[192];
        values[pixel] = 1;

        PowerSpectrum spectrum = PowerSpectrum.Of(SphericalHarmonics.Adjoint(new HealpixMap(values), Lmax));

        Assert.That(Difference.Relative(spectrum.Values, [.. Enumerable.Repeat(1 / (4 * Math.PI), Lmax + 1)]), Is.LessThan(1e-10));
    }

    [Test]
    public void CompanyAndThreadsChangeNoBit()
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients[] fields = [.. Enumerable.Range(0, 10).Select(seed => Seeded.WhiteField(70, seed))];
        IReadOnlyList<HealpixMap> maps;
        IReadOnlyList<HarmonicAnalysis> analyses;
        using (Compute.UseThreads(5))
        {
            maps = SphericalHarmonics.SynthesizeAll(fields, 32);
            analyses = SphericalHarmonics.AnalyzeAll(maps, 70);
        }

        using IDisposable alone = Compute.UseThreads(1);
        for (int i = 0; i < fields.Length; i++)
        {
            Assert.That(Difference.Largest(fields[i].Synthesize(32).Values, maps[i].Values), Is.Zero);
            Assert.That(Difference.Relative(maps[i].Analyze(70).Coefficients.Values, analyses[i].Coefficients.Values), Is.Zero);
        }
    }
}
