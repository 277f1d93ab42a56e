using System.Numerics;
using System.Runtime.InteropServices;
using CsCheck;

namespace Hgmca.Healpix.Tests;

[TestFixture(VectorWidth.Scalar)]
[TestFixture(VectorWidth.Bits128)]
[TestFixture(VectorWidth.Bits256)]
[TestFixture(VectorWidth.Bits512)]
public class SpinTransformTests(VectorWidth width)
{
    [TestCase(256, 640)]
    [TestCase(35, 130)]
    [TestCase(300, 200)]
    public void SynthesisAdjointAndAnalysisMatchHealpy(int nside, int lmax)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        PolarizedHarmonics modes = Seeded.WhiteModes(lmax, 1);
        var map = new StokesMap(Seeded.NoiseMap(nside, 2), Seeded.NoiseMap(nside, 3));
        Peers.Results healpy = Peers.Python(
            $"""
            e, b, q, u = inputs[0].view(complex), inputs[1].view(complex), inputs[2], inputs[3]
            give(hp.alm2map([0 * e, e, b], {nside})[1:])
            give(hp.map2alm([0 * q, q, u], lmax={lmax}, iter=0)[1:] / hp.nside2pixarea({nside}))
            give(hp.map2alm([0 * q, q, u], lmax={lmax}, iter=3)[1:])
            """,
            Reals(modes.E),
            Reals(modes.B),
            map.Q.Storage,
            map.U.Storage);

        Assert.That(Difference.Relative(Pixels(modes.Synthesize(nside)), healpy.Next<double>()), Is.LessThan(1e-10));
        Assert.That(Difference.Relative(Modes(SpinHarmonics.Adjoint(map, lmax)), healpy.Next<Complex>()), Is.LessThan(1e-10));
        Assert.That(Difference.Relative(Modes(map.Analyze(lmax, AnalysisOptions.Healpy(3)).Coefficients), healpy.Next<Complex>()), Is.LessThan(1e-10));
    }

    [Test]
    public void TheQuadrupolesHaveTheirClosedForms([Values(1, 3, 16)] int nside)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        var e = HarmonicCoefficients.FromFunction(4, (l, m) => (l, m) is (2, 2) or (1, 1) or (0, 0) ? 1 : 0);
        var b = HarmonicCoefficients.FromFunction(4, (l, m) => (l, m) == (2, 0) ? 1 : 0);
        double zonal = Math.Sqrt(15 / (32 * Math.PI)), sectoral = Math.Sqrt(5 / Math.PI) / 4;

        StokesMap map = new PolarizedHarmonics(e, b).Synthesize(nside);

        HealpixMap q = HealpixMap.FromFunction(new(nside), p => -sectoral * (1 + Math.Pow(Math.Cos(p.Theta), 2)) * Math.Cos(2 * p.Phi));
        HealpixMap u = HealpixMap.FromFunction(
            new(nside), p => 2 * sectoral * Math.Cos(p.Theta) * Math.Sin(2 * p.Phi) - zonal * Math.Pow(Math.Sin(p.Theta), 2));
        Assert.That(Difference.Largest(Pixels(map), Pixels(new(q, u))), Is.LessThan(1e-12));
    }

    [Test]
    public void TheAdjointIsAdjoint() => Gen.Select(Gen.Int[1, 50], Gen.Int[0, 160], Gen.Int[0, 1000]).ForAll(30, sample =>
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        (int nside, int lmax, int seed) = sample;
        (PolarizedHarmonics modes, StokesMap map) = (Seeded.WhiteModes(lmax, seed), Seeded.NoiseStokes(nside, seed));

        double inPixels = Pixels(modes.Synthesize(nside)).Zip(Pixels(map), (a, b) => a * b).Sum();
        var cross = PolarizedSpectra.Cross(modes, SpinHarmonics.Adjoint(map, lmax));
        double inHarmonics = Enumerable.Range(0, lmax + 1).Sum(l => (2 * l + 1) * (cross.EE[l] + cross.BB[l]));

        Assert.That(inHarmonics, Is.EqualTo(inPixels).Within(1e-11 * nside * (lmax + 1)));
    });

    [Test]
    public void AnalysisUndoesSynthesis()
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        PolarizedHarmonics modes = Seeded.WhiteModes(80, 4);

        PolarizedAnalysis found = modes.Synthesize(32).Analyze(80);

        Assert.That(Difference.Rms(Reals(found.Coefficients.E), Reals(modes.E)), Is.LessThan(1e-9));
        Assert.That(Difference.Rms(Reals(found.Coefficients.B), Reals(modes.B)), Is.LessThan(1e-9));
        Assert.That(found.Residual, Is.LessThan(2e-9));
    }

    [TestCase(256, 640, 3e-8)]
    [TestCase(128, 320, 6e-8)]
    [TestCase(141, 243, 1e-9)]
    [TestCase(128, 2, 1e-12)]
    public void NearStepsUndoSynthesisWithNoRoundTrip(int nside, int lmax, double bound)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HarmonicCoefficients[] fields = Seeded.WhiteModes(lmax, 4).Fields[^2..];
        HealpixMap[] maps = FieldTransforms.Spin2.Synthesize(fields, nside, default);
        using var tally = new TransformTally();

        HarmonicCoefficients[] found = FieldTransforms.Spin2.ToHarmonics(maps, lmax, new() { AllowsNearSteps = true }, default);

        Assert.That(found.Zip(fields, (actual, expected) => Difference.Rms(Reals(actual), Reals(expected))), Is.All.LessThan(bound));
        Assert.That(tally.Counts.Keys.Select(key => key.Kind), Is.EquivalentTo((string[])["adjoint", "polar correction"]));
    }

    [Test]
    public void NearStepsOfUnitLengthAreHealpysIterationsForEachField()
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        HealpixMap[] noise = [.. Enumerable.Range(0, 4).Select(seed => Seeded.NoiseMap(128, seed))];
        AnalysisOptions healpy = AnalysisOptions.Healpy(2);

        HarmonicCoefficients[] near = FieldTransforms.Spin2.ToHarmonics(noise, 280, healpy with { AllowsNearSteps = true }, default);

        HarmonicCoefficients[] whole = FieldTransforms.Spin2.ToHarmonics(noise[2..], 280, healpy, default);
        Assert.That(near[2..].Zip(whole, (actual, expected) => Difference.Relative(actual.Values, expected.Values)), Is.All.LessThan(2e-8));
    }

    [Test]
    public void FieldsInOneCallAndOnAnyThreadsGiveTheBitsOfEachAlone([Values(2, 3, 5)] int count)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        StokesMap[] maps = [.. Enumerable.Range(0, count).Select(seed => Seeded.NoiseStokes(12, 3 * seed))];

        HarmonicCoefficients[] together = FieldTransforms.Spin2.ToHarmonics([.. maps.SelectMany(map => map.Columns[1..])], 30, new(), default);

        using IDisposable alone = Compute.UseThreads(1);
        Assert.That(together.SelectMany(set => set.Storage), Is.EqualTo(maps.SelectMany(map => Modes(map.Analyze(30).Coefficients))));
    }

    private static double[] Reals(HarmonicCoefficients set) => [.. MemoryMarshal.Cast<Complex, double>(set.Values)];

    private static double[] Pixels(StokesMap map) => [.. map.Q.Values, .. map.U.Values];

    private static Complex[] Modes(PolarizedHarmonics sets) => [.. sets.E.Values, .. sets.B.Values];
}
