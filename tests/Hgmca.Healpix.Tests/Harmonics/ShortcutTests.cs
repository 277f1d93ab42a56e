using System.Numerics;

namespace Hgmca.Healpix.Tests;

/// <summary>What the engine does without maps or copies must equal the long way round.</summary>
[TestFixture(VectorWidth.Scalar)]
[TestFixture(VectorWidth.Bits128)]
[TestFixture(VectorWidth.Bits256)]
[TestFixture(VectorWidth.Bits512)]
public class ShortcutTests(VectorWidth width)
{
    [TestCase(1, 4)]
    [TestCase(2, 0)]
    [TestCase(7, 28)]
    [TestCase(32, 20)]
    [TestCase(32, 80)]
    [TestCase(45, 180)]
    [TestCase(300, 70)]
    public void TheRoundTripIsTheQuadratureOfTheSynthesis(int nside, int lmax)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients[] fields = [.. Enumerable.Range(0, 5).Select(seed => Seeded.WhiteField(lmax, seed))];
        Complex[][] results = [.. fields.Select(field => field.Values.ToArray())];

        new HarmonicEngine(nside, lmax, default).RoundTrip([.. fields.Select(field => field.Storage)], [.. results]);

        foreach ((HarmonicCoefficients field, Complex[] result) in fields.Zip(results))
        {
            HealpixMap map = field.Synthesize(nside);
            Assert.That(Difference.Relative(result, SphericalHarmonics.Adjoint(map.Scale(map.Grid.PixelArea), lmax).Values), Is.LessThan(1e-12));
        }
    }

    [TestCase(256, 640, 3e-8)]
    [TestCase(256, 500, 1e-9)]
    [TestCase(128, 320, 6e-8)]
    [TestCase(301, 243, 1e-9)]
    [TestCase(256, 2, 1e-12)]
    public void NearStepsEndCloseToTheLeastSquaresSolution(int nside, int lmax, double bound)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients field = Seeded.WhiteField(lmax, seed: 1);

        HarmonicCoefficients found = field.Synthesize(nside).ToHarmonics(lmax, new() { AllowsNearSteps = true }, default);

        double error = found.Storage.Zip(field.Storage, (a, b) => Math.Pow((a - b).Magnitude, 2)).Sum();
        Assert.That(Math.Sqrt(error / field.Storage.Sum(a => a.Magnitude * a.Magnitude)), Is.LessThan(bound));
    }

    [Test]
    public void NearStepsOfUnitLengthAreHealpysIterations([Values(1, 3)] int iterations)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        var random = new Random(iterations);
        HealpixMap[] noise = [.. Enumerable.Range(0, 2).Select(_ => HealpixMap.FromFunction(new(256), _ => random.NextDouble() - 0.4))];
        AnalysisOptions healpy = AnalysisOptions.Healpy(iterations);

        HarmonicCoefficients[] near = FieldTransforms.Scalar.ToHarmonics(noise, 600, healpy with { AllowsNearSteps = true }, default);

        Assert.That(Difference.Relative(near[1].Values, noise[1].ToHarmonics(600, healpy, default).Values), Is.LessThan(1e-8));
    }

    [Test]
    public void SpinTwoAtThePolesOfAFineMapIsTheAdjointOfTheExpansion()
    {
        const int Nside = 1024, Lmax = 40, PolarPixels = 12;
        using IDisposable scope = Compute.UseVectorWidth(width);
        (HarmonicCoefficients[] fields, var random) = (Seeded.WhiteModes(Lmax, seed: 4).Fields[^2..], new Random(4));
        HealpixMap[] probes = [Probe(), Probe()];

        HealpixMap[] maps = FieldTransforms.Spin2.Synthesize(fields, Nside, default);

        double inHarmonics = fields.Zip(FieldTransforms.Spin2.Adjoint(probes, Lmax, default), PowerSpectrum.Cross)
            .Sum(cross => cross.Values.ToArray().Select((power, l) => (2 * l + 1) * power).Sum());
        Assert.That(maps.Zip(probes, (map, probe) => SpanMath.Dot(map.Values, probe.Values)).Sum(), Is.EqualTo(inHarmonics).Within(1e-6));

        HealpixMap Probe()
        {
            double[] values = new double[12 * Nside * Nside];
            for (int i = 0; i < PolarPixels; i++)
            {
                (values[i], values[^(i + 1)]) = (random.NextDouble(), random.NextDouble());
            }

            return new(new(Nside), values, unit: null, default);
        }
    }

    [Test]
    public void AWindowInTheSynthesisIsAFilterBeforeIt([Values(0, 63, 64, 65, 130)] int firstL)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients field = Seeded.WhiteField(200, seed: 2);
        double[] window = [.. Enumerable.Range(0, 151).Select(l => l < firstL ? 0 : 1 + Math.Sin(l) / 2)], map = new double[12 * 64 * 64];

        new HarmonicEngine(64, 150, default).Synthesize([field.Through(window)], [map]);

        Assert.That(Difference.Relative(map, field.Filter(window).Synthesize(64).Values), Is.LessThan(1e-13));
    }
}
