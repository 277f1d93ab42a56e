using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix.Tests;

public class AnySpinTests
{
    [TestCase(1, 16, 40)]
    [TestCase(2, 16, 40)]
    [TestCase(3, 16, 40)]
    [TestCase(3, 128, 300)]
    [TestCase(3, 1, 3)]
    [TestCase(4, 6, 23)]
    [TestCase(12, 32, 80)]
    public void BothTransformsAreThoseOfHealpy(int spin, int nside, int lmax)
    {
        (HarmonicCoefficients gradient, HarmonicCoefficients curl) = (Seeded.WhiteField(lmax, 1), Seeded.WhiteField(lmax, 2));
        (HealpixMap first, HealpixMap second) = (Seeded.NoiseMap(nside, 3), Seeded.NoiseMap(nside, 4));
        Peers.Results healpy = Peers.Python(
            $"""
            for result in hp.alm2map_spin([values.view(complex) for values in inputs[:2]], {nside}, {spin}, {lmax}):
                give(result)
            for result in hp.map2alm_spin(inputs[2:], {spin}, {lmax}):
                give(result)
            """,
            Reals(gradient), Reals(curl), first.Storage, second.Storage);

        (HealpixMap real, HealpixMap imaginary) = gradient.SynthesizeSpin(curl, spin, nside);
        (HarmonicAnalysis g, HarmonicAnalysis c) = first.AnalyzeSpin(second, spin, lmax, AnalysisOptions.Healpy(0));

        double[] errors =
        [
            Difference.Relative(real.Values, healpy.Next<double>()), Difference.Relative(imaginary.Values, healpy.Next<double>()),
            Difference.Relative(g.Coefficients.Values, healpy.Next<Complex>()), Difference.Relative(c.Coefficients.Values, healpy.Next<Complex>()),
        ];
        Assert.That(errors, Is.All.LessThan(spin < 5 ? 1e-11 : 1e-9));
    }

    [Test]
    public void AnalysisRecoversTheCoefficientsInEitherOrdering([Values(1, 3)] int spin)
    {
        (HarmonicCoefficients gradient, HarmonicCoefficients curl) = (Seeded.WhiteField(40, 1).From(spin), Seeded.WhiteField(40, 2).From(spin));
        (HealpixMap real, HealpixMap imaginary) = gradient.SynthesizeSpin(curl, spin, 16);

        (HarmonicAnalysis g, HarmonicAnalysis c) = real.AnalyzeSpin(imaginary.Reorder(PixelOrdering.Nested), spin);

        Assert.That(Difference.Relative(g.Coefficients.Values, gradient.Values), Is.LessThan(1e-7));
        Assert.That(Difference.Relative(c.Coefficients.Values, curl.Values), Is.LessThan(1e-7));
    }

    [Test]
    public void PartsThatDoNotBelongTogetherAreRefused()
    {
        Assert.Throws<ArgumentException>(() => Seeded.WhiteField(8, 1).SynthesizeSpin(Seeded.WhiteField(9, 1), 1, 4));
        Assert.Throws<ArgumentException>(() => Seeded.NoiseMap(4, 1).AnalyzeSpin(Seeded.NoiseMap(8, 1), 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => Seeded.WhiteField(8, 1).SynthesizeSpin(null, 0, 4));
    }

    [Test]
    public void DerivativesAreThoseOfHealpy()
    {
        HarmonicCoefficients alm = Seeded.WhiteField(70, 1);
        Peers.Results healpy = Peers.Python("for result in hp.alm2map_der1(inputs[0].view(complex), 32)[1:]: give(result)", Reals(alm));

        (HealpixMap dTheta, HealpixMap dPhi) = alm.SynthesizeGradient(32);

        Assert.That(Difference.Relative(dTheta.Values, healpy.Next<double>()), Is.LessThan(1e-12));
        Assert.That(Difference.Relative(dPhi.Values, healpy.Next<double>()), Is.LessThan(1e-12));
    }

    [Test]
    public void AHoleDoesNotRingInTheSlopesOfAMap()
    {
        var grid = new HealpixGrid(32, PixelOrdering.Nested);
        HealpixMap map = HealpixMap.FromFunction(grid, point => FromHole(point) < 5 ? double.NaN : 100 + point.ToVector().Y).WithUnit("K");

        (HealpixMap dTheta, HealpixMap dPhi) = map.Gradient();

        Assert.That((dPhi.Grid, dPhi.Unit, dPhi.MissingCount), Is.EqualTo((grid, "K/rad", map.MissingCount)));
        IEnumerable<double> errors =
            from pixel in Enumerable.Range(0, (int)grid.PixelCount)
            let point = grid.DirectionOf(pixel)
            where FromHole(point) > 10
            select double.Hypot(dTheta[pixel] - Math.Cos(point.Theta) * Math.Sin(point.Phi), dPhi[pixel] - Math.Cos(point.Phi));
        Assert.That(errors.Max(), Is.LessThan(0.05));

        static double FromHole(SkyDirection point) => point.AngleTo(SkyDirection.FromDegrees(40, 20)).Degrees;
    }

    private static double[] Reals(HarmonicCoefficients alm) => MemoryMarshal.Cast<Complex, double>(alm.Values).ToArray();
}
