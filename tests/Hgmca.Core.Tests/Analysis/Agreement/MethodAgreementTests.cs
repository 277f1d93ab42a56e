namespace Hgmca.Core.Tests;

public class MethodAgreementTests
{
    private const int Nside = 32;

    [Test]
    public void TheMaskCutsWhereOneMapErrsAndTheSpectrumIsThatOfTheRest()
    {
        HealpixMap sky = Seeded.NoiseMap(Nside, 0).Scale(300), blot = HealpixMap.FromFunction(sky.Grid, point => point.Theta < 0.3 ? 50 : 0);
        HealpixMap dipole = HealpixMap.FromFunction(sky.Grid, point => 40 + 90 * point.ToVector().X);

        var agreement = MethodAgreement.Of([("a", Noisy(1)), ("b", Noisy(2).Add(dipole)), ("c", Noisy(3).Add(blot))]);

        Assert.That(agreement.Mask.Mask(blot).Mean(), Is.Zero);
        Assert.That(agreement.SkyFraction, Is.InRange(0.9, 0.98));
        Assert.That(agreement.Differences.Select(one => one.Rms.Masked), Is.All.EqualTo(Math.Sqrt(2)).Within(5).Percent);
        Assert.That(agreement.Differences[1].Rms.WholeSky, Is.GreaterThan(5));
        Assert.That(agreement.Differences[0].Spectra["TT"].Cl.Skip(4).Average(), Is.EqualTo(2 * sky.Grid.PixelArea).Within(10).Percent);

        HealpixMap Noisy(int seed) => sky.Add(Seeded.NoiseMap(Nside, seed).Scale(Math.Sqrt(12)));
    }

    [Test]
    public void QAndUGiveTwoSpectraAndUnlikeMapsAreRefused()
    {
        var agreement = MethodAgreement.OfPolarized([("a", Seeded.NoiseStokes(Nside, 0)), ("b", Seeded.NoiseStokes(Nside, 10))]);

        Assert.That(agreement.Differences.Single().Spectra.Keys, Is.EqualTo(new[] { "EE", "BB" }));
        Assert.Throws<InvalidInputException>(() => MethodAgreement.Of([("a", Seeded.NoiseMap(8, 0))]));
        Assert.Throws<InvalidInputException>(() => MethodAgreement.Of([("a", Seeded.NoiseMap(8, 0)), ("b", Seeded.NoiseMap(4, 0))]));
    }
}
