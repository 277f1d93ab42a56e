namespace Hgmca.Healpix.Tests;

public class TaperTests
{
    private static readonly HealpixMap s_mask = MaskWithHoles();

    [Test]
    public void TapersAreThoseOfNaMaster([Values(TaperShape.C1, TaperShape.C2)] TaperShape shape)
    {
        double[] expected = Peers.CondaPython($"import pymaster; give(pymaster.mask_apodization(inputs[0], 10, '{shape}'))", s_mask.Storage).Next<double>();

        HealpixMap tapered = s_mask.Reorder(PixelOrdering.Nested).Scale(2).Taper(Angle.FromDegrees(10), shape).Reorder(PixelOrdering.Ring);

        Assert.That(Difference.Largest(tapered.Scale(0.5).Values, expected), Is.LessThan(2e-3));
    }

    [Test]
    public void TheSmoothTaperIsThatOfNaMasterToAFractionOfAPixel()
    {
        HealpixMap mask = HealpixMap.FromFunction(new(64), point => point.AngleTo(SkyDirection.FromDegrees(40, 30)).Degrees is < 2 or > 80 ? 0 : 1);
        double[] expected = Peers.CondaPython("import pymaster; give(pymaster.mask_apodization(inputs[0], 5, 'Smooth'))", mask.Storage).Next<double>();

        HealpixMap tapered = mask.Reorder(PixelOrdering.Nested).Taper(Angle.FromDegrees(5), TaperShape.Smooth).Reorder(PixelOrdering.Ring);

        // A shift of one pixel would change it by 0.07.
        Assert.That(Difference.Largest(tapered.Values, expected), Is.LessThan(0.04));
        Assert.That(Difference.Mean(tapered.Values, expected), Is.LessThan(0.0025));
        Assert.That(tapered.Storage, Is.All.InRange(0, 1));
        Assert.That(mask.Taper(default, TaperShape.Smooth).Storage, Is.EqualTo(mask.Storage));
    }

    [Test]
    public void DistancesToHolesAreThoseOfHealpy([Values(8, 180)] double degrees)
    {
        double[] expected = Peers.Python($"give(hp.dist2holes(inputs[0], np.radians({degrees})))", s_mask.Storage).Next<double>();

        HealpixMap distances = s_mask.DistanceToHoles(Angle.FromDegrees(degrees));

        Assert.That(Difference.Largest(distances.Values, expected), Is.LessThan(degrees < 10 ? 1e-9 : 0.05 * s_mask.Grid.PixelSize.Radians));
        Assert.That(distances.Unit, Is.EqualTo("rad"));
    }

    private static HealpixMap MaskWithHoles()
    {
        var random = new Random(1);
        return HealpixMap.FromFunction(
            new(32), point => random.Next(400) == 0 || Math.Abs(point.Latitude.Degrees - 15 * Math.Sin(3 * point.Phi)) < 10 ? 0 : 1);
    }
}
