using System.Globalization;

namespace Hgmca.Healpix.Tests;

public class OperatorTests
{
    private static readonly HealpixMap s_a = Seeded.NoiseMap(4, seed: 1), s_b = Seeded.NoiseMap(4, seed: 2);

    [Test]
    public void MapsCombinePixelByPixelInEitherOrdering()
    {
        HealpixMap b = s_b.Reorder(PixelOrdering.Nested);
        HealpixMap result = (2 * s_a - b / 4 + 1) * b / (30 - -s_a);

        Assert.That(
            result.Values.ToArray(),
            Is.EqualTo(Enumerable.Range(0, 192).Select(p => (2 * s_a[p] - s_b[p] / 4 + 1) * s_b[p] / (30 + s_a[p]))).Within(1e-12));
        Assert.That((s_a / (0 * b)).MissingCount, Is.EqualTo(192));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = s_a / 0);
    }

    [TestCase("uK", "uK_CMB", true)]
    [TestCase("\u00B5K_CMB", "microK", true)]
    [TestCase("uK", "mK_CMB", false)]
    [TestCase("uK", "uK_RJ", false)]
    [TestCase("mJy/sr", "MJy/sr", false)]
    [TestCase("counts", "hits", false)]
    public void OnlySpellingsOfOneUnitAdd(string first, string second, bool adds) =>
        Assert.That(() => s_a.WithUnit(first) + s_b.WithUnit(second), adds ? Throws.Nothing : Throws.ArgumentException);

    [Test]
    public void AProductIsInTheProductOfTheUnits()
    {
        HealpixMap map = s_a.WithUnit("uK");

        Assert.That(new[] { map * s_b, map * map, map / map, s_b / map }.Select(m => m.Unit), Is.EqualTo(new[] { "uK", "(uK)^2", null, "(uK)^-1" }));
    }

    [Test]
    public void SynthesisIsLinearInTheOperators()
    {
        (PolarizedHarmonics x, PolarizedHarmonics y) = (Seeded.WhiteModes(8, seed: 1), Seeded.WhiteModes(8, seed: 5));

        StokesMap difference = (2 * x - y / 3).Synthesize(4) - (x.Synthesize(4) * 2 + -y.Synthesize(4) / 3);

        Assert.That(difference.Columns.Select(map => map.RootMeanSquare()), Has.All.LessThan(1e-12));
        Assert.That((x.E - y.B)[4, 2], Is.EqualTo(x.E[4, 2] - y.B[4, 2]));
        Assert.Throws<ArgumentException>(() => _ = x.E + Seeded.WhiteField(9, seed: 1));
    }

    [TestCase("0.5°")]
    [TestCase(" 30 ARCMIN\u00A0")]
    [TestCase("30'")]
    [TestCase("1800''")]
    [TestCase("1.8e3 arcsec")]
    [TestCase("+.5degrees")]
    [TestCase("0.008726646259971648 rad")]
    public void AnAngleIsReadInAnyUnit(string text) => Assert.That(Angle.Parse(text, provider: null).Degrees, Is.EqualTo(0.5).Within(1e-14));

    [Test]
    public void OtherTextIsNoAngle([Values("", "30", "deg", "0,5 deg", "NaN deg", "1e999 rad", "5 mrad", "1°30'")] string text) =>
        Assert.That(Angle.TryParse(text, null, out _), Is.False);

    [Test]
    public void AnglesAddSortAndFormat()
    {
        Angle degree = Angle.FromDegrees(1), half = degree - Angle.FromArcminutes(30);
        var comma = new NumberFormatInfo { NumberDecimalSeparator = "," };

        Assert.That(new[] { degree, -degree, half }.Order(), Is.EqualTo(new[] { -degree, degree / 2, degree }));
        Assert.That((half < degree, half >= degree, 3 * degree / half), Is.EqualTo((true, false, 6.0)));
        Assert.That($"{half} {half:F2} {half:F0 arcmin} {half.ToString("deg", comma)}", Is.EqualTo("0.5° 0.50° 30 arcmin 0,5 deg"));
        Assert.That(Angle.Parse("\u22120,5 deg", comma), Is.EqualTo(-half));
        Assert.Throws<FormatException>(() => half.ToString("F1 mrad", comma));
    }
}
