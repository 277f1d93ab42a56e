using CsCheck;
using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Healpix.Tests;

public class SkyCutsTests
{
    [Test]
    public void ALatitudeCutKeepsItsShareInAnyFrame([Values(Galactic, Ecliptic, Equatorial)] CoordinateFrame frame)
    {
        HealpixMap mask = SkyCuts.Latitude(new(64), frame, Angle.FromDegrees(20));

        Assert.That(mask.Mean(), Is.EqualTo(1 - Math.Sin(double.DegreesToRadians(20))).Within(0.006));
        Assert.That(mask.Interpolate(SkyRotation.Between(Galactic, frame).Apply(SkyDirection.FromDegrees(100, 17))), Is.Zero);
        Assert.That(mask.Interpolate(SkyRotation.Between(Galactic, frame).Apply(SkyDirection.FromDegrees(100, -23))), Is.EqualTo(1));
    }

    [Test]
    public void TheFaintestShareIsExactAndLeavesHolesOut() => Gen.Double[0, 0.6].ForAll(10, share =>
    {
        HealpixMap map = Seeded.NoiseMap(8, 1).Mask(SkyCuts.Latitude(new(8), Galactic, Angle.FromDegrees(15)));

        HealpixMap mask = SkyCuts.Faintest(map, share);

        Assert.That(map.Storage.Where((_, p) => mask[p] == 1), Is.EquivalentTo(map.Storage.Where(double.IsFinite).Order().Take((int)Math.Round(768 * share))));
    });

    [Test]
    public void DiscsAndTheirGrowthAreThoseOfASearchOfAllPixels() => Gen.Select(Gen.Double[0, 360], Gen.Double[-90, 90], Gen.Double[0, 20]).ForAll(8, drawn =>
    {
        var grid = new HealpixGrid(16, PixelOrdering.Nested);
        SkyDirection source = SkyDirection.FromDegrees(drawn.Item1, drawn.Item2), center = SkyRotation.Between(Equatorial, Galactic).Apply(source);

        HealpixMap disc = SkyCuts.Discs(grid, Galactic, new([source], Equatorial), [Angle.FromDegrees(drawn.Item3)]);
        HealpixMap grown = SkyCuts.Grow(disc, Angle.FromDegrees(9));

        SkyDirection[] cut = [.. Enumerable.Range(0, 3072).Where(pixel => disc[pixel] == 0).Select(pixel => grid.DirectionOf(pixel))];
        Assert.That(disc.Storage, Is.EqualTo(Where(p => p.AngleTo(center).Degrees > drawn.Item3 && grid.PixelAt(p) != grid.PixelAt(center))));
        Assert.That(Difference.Mean(grown.Values, Where(p => cut.All(other => other.AngleTo(p).Degrees >= 9))), Is.LessThan(1e-3));

        double[] Where(Func<SkyDirection, bool> keep) => HealpixMap.FromFunction(grid, point => keep(point) ? 1 : 0).Storage;
    });

    [Test]
    public void AUnionCutsWhatEitherCutsAndRefusesMixedFrames()
    {
        HealpixMap plane = SkyCuts.Latitude(new(8), Galactic, Angle.FromDegrees(20));
        HealpixMap zodiac = SkyCuts.Latitude(new(8, PixelOrdering.Nested), Galactic, Angle.FromDegrees(10), Ecliptic);

        Assert.That(SkyCuts.Union(plane, zodiac).Storage, Is.EqualTo(plane.Mask(zodiac).FillMissing(0).Storage));
        Assert.That(() => SkyCuts.Union(plane, zodiac.WithFrame(Ecliptic)), Throws.TypeOf<InvalidInputException>());
    }
}
