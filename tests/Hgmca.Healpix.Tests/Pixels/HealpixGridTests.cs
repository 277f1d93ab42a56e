using CsCheck;

namespace Hgmca.Healpix.Tests;

public class HealpixGridTests
{
    private static readonly Gen<(HealpixGrid Grid, long Pixel)> s_pixels = Gen.OneOf(
            Gen.Int[0, 29].Select(order => new HealpixGrid(1 << order, PixelOrdering.Nested)),
            Gen.Int[1, 40].Select(nside => new HealpixGrid(nside)),
            Gen.Int[1, HealpixGrid.MaxNside].Select(nside => new HealpixGrid(nside)))
        .SelectMany(grid => Gen.Long[0, grid.PixelCount - 1].Select(pixel => (grid, pixel)));

    [Test]
    public void APixelHoldsItsOwnCentre() => s_pixels.ForAll(5000, sample =>
    {
        Assert.That(sample.Grid.PixelAt(sample.Grid.DirectionOf(sample.Pixel)), Is.EqualTo(sample.Pixel));
        Assert.That(sample.Grid.PixelAt(sample.Grid.VectorOf(sample.Pixel)), Is.EqualTo(sample.Pixel));
    });

    [Test]
    public void BeingNeighboursIsMutual() => s_pixels.ForAll(2000, sample =>
    {
        long[] neighbors = [.. sample.Grid.NeighborsOf(sample.Pixel).Where(pixel => pixel >= 0)];
        Assert.That(neighbors, Has.Length.AtLeast(6));
        Assert.That(neighbors.Select(sample.Grid.NeighborsOf), Has.All.Contains(sample.Pixel));
    });

    [Test]
    public void ADiscHoldsExactlyTheCentresWithinItsRadius() =>
        Gen.Select(Gen.Int[1, 9], Gen.Double[0.01, 3.13], Gen.Double[0.01, 6.2], Gen.Double[0.013, 3.3]).ForAll(200, sample =>
        {
            (int nside, double theta, double phi, double radius) = sample;
            var grid = new HealpixGrid(nside);
            SkyDirection center = SkyDirection.FromRadians(theta, phi);
            IEnumerable<long> expected = Enumerable.Range(0, (int)grid.PixelCount)
                .Where(pixel => grid.DirectionOf(pixel).AngleTo(center).Radians < radius)
                .Select(pixel => (long)pixel);
            Assert.That(grid.QueryDisc(center, Angle.FromRadians(radius)), Is.EqualTo(expected));
        });

    [Test]
    public void DegreesAndVectorsNameTheSamePoint()
    {
        SkyDirection point = SkyDirection.FromDegrees(longitude: -90, latitude: 30);

        Assert.That(point.Longitude.Degrees, Is.EqualTo(270).Within(1e-12));
        Assert.That(point.Latitude.Arcminutes, Is.EqualTo(1800).Within(1e-10));
        Assert.That(new SkyVector(0, -Math.Sqrt(3), 1).ToDirection().AngleTo(point).Radians, Is.LessThan(1e-15));
    }

    [Test]
    public void InvalidValuesCannotBeBuilt()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new HealpixGrid(0));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new HealpixGrid(12, PixelOrdering.Nested));
        Assert.Throws<ArgumentOutOfRangeException>(() => new HealpixGrid(2).DirectionOf(48));
        Assert.Throws<ArgumentOutOfRangeException>(() => SkyDirection.FromRadians(double.NaN, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => SkyDirection.FromDegrees(0, 91));
        Assert.Throws<InvalidOperationException>(() => new HealpixGrid(2).PixelAt(new SkyVector(0, 0, 0)));
        Assert.Throws<ArgumentOutOfRangeException>(() => new HealpixGrid(1 << 29).QueryDisc(default, Angle.FromDegrees(1)));
    }
}
