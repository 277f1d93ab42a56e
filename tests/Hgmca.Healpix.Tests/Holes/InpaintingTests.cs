using CsCheck;

namespace Hgmca.Healpix.Tests;

public class InpaintingTests
{
    [Test]
    public void ScatteredPixelsOfASmoothSkyAreRecovered()
    {
        HealpixMap sky = Seeded.WhiteField(64, 0).Filter(Beam.Gaussian(Angle.FromDegrees(4)).ToWindow(64)).Synthesize(32);
        HealpixMap holed = new([.. sky.Values.ToArray().Select((value, pixel) => pixel % 17 == 0 ? double.NaN : value)]);

        Assert.That(Math.Sqrt(17) * Difference.Rms(holed.Inpaint().Values, sky.Values), Is.LessThan(0.02 * sky.StandardDeviation()));
    }

    [Test]
    public void AWideHoleLeavesNoStepToRing()
    {
        HealpixMap sky = HealpixMap.FromFunction(new(32), point => 100 + 50 * point.ToVector().X);
        HealpixMap holed = sky.Mask(HealpixMap.FromFunction(sky.Grid, point => Math.Abs(point.ToVector().Z) > 0.3 ? 1 : 0));

        double Ringing(HealpixMap filled) => filled.Analyze().Coefficients.Synthesize(32).Subtract(holed).RootMeanSquare();

        Assert.That(Ringing(holed.Inpaint()), Is.LessThan(Ringing(holed.FillMissing(100)) / 20));
    }

    [Test]
    public void AnyHolesAreFilledLinearlyAndThePresentPixelsKept() =>
        Gen.Select(Gen.Int[1, 13], Gen.Double[0.02, 0.95], Gen.Int[0, 999]).ForAll(30, sample =>
        {
            (int nside, double missingShare, int seed) = sample;
            var random = new Random(seed);
            HealpixMap mask = new([1, .. Enumerable.Range(1, 12 * nside * nside - 1).Select(_ => random.NextDouble() < missingShare ? 0 : 1)]);
            HealpixMap first = Seeded.NoiseMap(nside, seed).Mask(mask), constant = HealpixMap.FromFunction(mask.Grid, _ => 7);

            HealpixMap filled = first.Inpaint();

            Assert.That((filled.MissingCount, filled.Subtract(first).RootMeanSquare()), Is.EqualTo((0, 0)));
            Assert.That(Difference.Largest(first.Scale(3).Add(constant).Inpaint().Values, filled.Scale(3).Add(constant).Values), Is.LessThan(1e-9));
        });
}
