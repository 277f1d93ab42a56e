namespace Hgmca.Core.Tests;

public class MultiFrequencySkyTests
{
    private static readonly HealpixMap s_map = Seeded.NoiseMap(4, 1);

    private static IEnumerable<TestCaseData> Mismatches() =>
    [
        new TestCaseData(s_map, s_map.Resample(8), "nside is 8").SetArgDisplayNames("nside"),
        new TestCaseData(s_map, s_map.WithUnit("mK"), "no unit").SetArgDisplayNames("one unit"),
        new TestCaseData(s_map.WithUnit("K"), s_map.WithUnit("K_RJ"), "not a thermodynamic").SetArgDisplayNames("RJ"),
        new TestCaseData(s_map.WithUnit("K"), s_map.WithUnit("K^2"), "not a thermodynamic").SetArgDisplayNames("variance"),
        new TestCaseData(s_map.WithFrame(CoordinateFrame.Galactic), s_map.WithFrame(CoordinateFrame.Ecliptic), "frame")
            .SetArgDisplayNames("frame"),
        new TestCaseData(s_map, s_map.Mask(s_map.Scale(3)), "missing pixels").SetArgDisplayNames("holes"),
        new TestCaseData(s_map, s_map.Scale(1e35), "no sky reaches").SetArgDisplayNames("sentinel"),
    ];

    [TestCase("K_CMB", 1e6)]
    [TestCase("Kcmb", 1e6)]
    [TestCase("mK, thermodynamic", 1e3)]
    [TestCase("MK_CMB", 1e3)]
    [TestCase("uK", 1)]
    [TestCase("\u00B5K_CMB", 1)]
    [TestCase("muK", 1)]
    public void MapsComeOutAsRingInMicrokelvin(string unit, double factor)
    {
        HealpixMap nested = s_map.Reorder(PixelOrdering.Nested).WithUnit(unit).WithFrame(CoordinateFrame.Galactic);

        var sky = new MultiFrequencySky([s_map.WithUnit("uK_CMB"), nested]);

        Assert.That((sky.Unit, sky.Frame), Is.EqualTo(("uK_CMB", CoordinateFrame.Galactic)));
        Assert.That(Difference.Largest(sky.Maps[1].Values, s_map.Scale(factor).Values), Is.Zero);
    }

    [TestCaseSource(nameof(Mismatches))]
    public void AMapThatDoesNotFitIsNamed(HealpixMap first, HealpixMap second, string cause) =>
        Assert.That(
            () => new MultiFrequencySky([first, second]),
            Throws.TypeOf<InvalidInputException>().With.Message.StartsWith("channel 2: ").And.Message.Contains(cause));

    [Test]
    public void OneMapIsTooFew() =>
        Assert.That(() => new MultiFrequencySky([s_map]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("has 1"));
}
