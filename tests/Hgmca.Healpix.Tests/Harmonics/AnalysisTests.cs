using System.Numerics;

namespace Hgmca.Healpix.Tests;

public class AnalysisTests
{
    [TestCase(64, 160)]
    [TestCase(20, 40)]
    public void AnalysisRecoversABandLimitedField(int nside, int lmax)
    {
        HarmonicCoefficients field = Seeded.WhiteField(lmax, 3);

        HarmonicAnalysis analysis = field.Synthesize(nside).Analyze(lmax);

        Assert.That(Difference.Relative(analysis.Coefficients.Values, field.Values), Is.LessThan(1e-8));
        Assert.That(analysis.Residual, Is.LessThan(1e-9));
        Assert.That(analysis.Iterations, Is.InRange(1, 12));
    }

    [Test]
    public void WhiteNoiseIsNotAmplifiedAtTheLimitOfThePixels([Values(95, 110, 128)] int lmax)
    {
        StokesMap noise = Seeded.NoiseStokes(32, 7);
        double level = Math.Pow(noise.Q.RootMeanSquare(), 2) * noise.Q.Grid.PixelArea;

        PolarizedAnalysis analysis = noise.Analyze(lmax);

        Assert.That(
            analysis.Coefficients.Fields.Select(field => PowerSpectrum.Of(field).Values[88..96].ToArray().Average() / level),
            Is.All.InRange(lmax < 96 ? 0.85 : 0, 1.1));
        Assert.That(noise.I.Analyze(lmax).Error, Is.GreaterThan(1e-3));
    }

    [Test]
    public void ABandLimitedMapIsStillFittedExactlyAtTheLimitOfThePixels()
    {
        HarmonicCoefficients field = Seeded.WhiteField(47, 3);

        HarmonicAnalysis analysis = field.Synthesize(16).Analyze(47, new() { MaxIterations = 60 });

        Assert.That(Difference.Relative(analysis.Coefficients.Values, field.Values), Is.LessThan(1e-8));
    }

    [Test]
    public void TheResidualIsThatOfTheResynthesis([Values(0, 2, 20)] int iterations)
    {
        HealpixMap map = Seeded.NoiseMap(16, 4);

        HarmonicAnalysis analysis = map.Analyze(options: new() { MaxIterations = iterations });

        double expected = Difference.Rms(analysis.Coefficients.Synthesize(16).Values, map.Values)
            / Difference.Rms(map.Values, map.Scale(0).Values);
        Assert.That(analysis.Residual, Is.EqualTo(expected).Within(1e-12));
        Assert.That(analysis.Error, iterations == 20 ? Is.LessThan(1e-10) : Is.GreaterThan(1e-10));
    }

    [Test]
    public void IteratingPastConvergenceDoesNoHarm()
    {
        HealpixMap map = Seeded.NoiseMap(4, 5);

        HarmonicAnalysis forced = map.Analyze(6, new() { MaxIterations = 500, Tolerance = 0 });

        Assert.That(Difference.Relative(forced.Coefficients.Values, map.Analyze(6).Coefficients.Values), Is.LessThan(1e-9));
        Assert.That(map.Scale(0).Analyze().Coefficients.Values.ToArray(), Is.All.EqualTo(Complex.Zero));
    }

    [Test]
    public void ANestedMapIsNotMistakenForARingMap()
    {
        HealpixMap map = Seeded.NoiseMap(8, 6);

        HarmonicCoefficients fromNested = map.Reorder(PixelOrdering.Nested).Analyze().Coefficients;

        Assert.That(Difference.Relative(fromNested.Values, map.Analyze().Coefficients.Values), Is.Zero);
    }

    [Test]
    public void NegativeOrdersFollowFromReality()
    {
        var field = HarmonicCoefficients.FromFunction(2, (l, m) => new(l, 1));

        Assert.That(new[] { field[2, -1], field[2, -2], field[2, 0] }, Is.EqualTo(new Complex[] { new(-2, 1), new(2, -1), 2 }));
    }

    [Test]
    public void BadCallsAreRefused()
    {
        HealpixMap map = Seeded.NoiseMap(4, 0);

        Assert.Throws<ArgumentException>(() => SphericalHarmonics.AnalyzeAll([map, map.Resample(8)]));
        Assert.Throws<ArgumentOutOfRangeException>(() => map.Analyze(17));
        Assert.Throws<ArgumentException>(() => _ = new HarmonicCoefficients(2, new Complex[5]));
        Assert.Throws<OperationCanceledException>(() => map.Analyze(cancellation: new(canceled: true)));
    }
}
