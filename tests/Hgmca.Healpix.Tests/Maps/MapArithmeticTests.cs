namespace Hgmca.Healpix.Tests;

public class MapArithmeticTests
{
    private static readonly HealpixMap s_first = Seeded.NoiseMap(4, 1);
    private static readonly HealpixMap s_second = Seeded.NoiseMap(4, 2);

    [Test]
    public void SumsMatchPixelByPixelWhateverTheOrdering()
    {
        HealpixMap other = s_second.Reorder(PixelOrdering.Nested).WithUnit("K").WithFrame(CoordinateFrame.Galactic);

        HealpixMap sum = s_first.Add(other), difference = s_first.Subtract(other);

        Assert.That((sum[17], difference[17]), Is.EqualTo((s_first[17] + s_second[17], s_first[17] - s_second[17])));
        Assert.That((sum.Ordering, sum.Unit, sum.Frame), Is.EqualTo((PixelOrdering.Ring, "K", CoordinateFrame.Galactic)));
        Assert.That(new HealpixMap([double.NaN, 3, -4, .. Enumerable.Repeat(double.NaN, 9)]).RootMeanSquare(), Is.EqualTo(Math.Sqrt(12.5)));
    }

    [Test]
    public void UnlikeMapsAreNotAdded()
    {
        Assert.Throws<ArgumentException>(() => s_first.Add(s_second.Resample(2)));
        Assert.Throws<ArgumentException>(() => s_first.WithUnit("K").Add(s_second.WithUnit("mK")));
        Assert.Throws<ArgumentException>(() => s_first.WithFrame(CoordinateFrame.Galactic).Add(s_second.WithFrame(CoordinateFrame.Ecliptic)));
    }
}
