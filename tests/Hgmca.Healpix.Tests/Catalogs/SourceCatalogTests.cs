using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Healpix.Tests;

public class SourceCatalogTests
{
    // Each holds a source at (82.5, -0.5) with a flux of 2.5, and then one at (300, 45).
    [TestCase("Name,GLON,GLAT,Flux\n\"Cen A, \"\"core\"\"\",82.5,-0.5,2.5\n3C 273,300,45,\n", Galactic)]
    [TestCase("flux;b;name;l\r\n2,5;-0,5;3C 273;82,5\r\n;;;\r\n1;45;M 87;-60\r\n", Galactic)]
    [TestCase("Sources with l and b\n# name ra dec flux\n# ra and dec are J2000\nA 82.5 -0.5 2.5\n# B 1 1 1\nC  300\t45 1\n", Equatorial)]
    [TestCase("#\tRA (deg)\tDec (deg)\tFlux [Jy]\n1\t82.5\t\u22120.5\t2.5\n2\t300\t45\t1\n", Equatorial)]
    [TestCase("id,RAJ2000,DEJ2000,flux\n#1,05:30:00,-00:30:00,2.5\n#2,20 00 00.0,+45 00 00,1\n", Equatorial)]
    [TestCase("ra,dec,flux\n5h30m00s,-00d30,2.5\n300°,45°00'00\",1\n", Equatorial)]
    [TestCase("_RAJ2000|_DEJ2000|Flux\nh|deg|Jy\n---|---|---\n5.5|-0.5|2.5\n20|45|1\n", Equatorial)]
    [TestCase(",elon_rad,elat_rad,flux,note\n0,1.4398966329,-0.00872664626,2.5,\"two\nlines\"\n1,5.235987756,0.7853981634,1,\n", Ecliptic)]
    [TestCase("L,B,RA,DEC,FLUX\n7,12,82.5,-0.5,2.5\n8,13,300,45,1\n", Equatorial)]
    public void TextIsReadAsPeopleSaveIt(string text, CoordinateFrame frame)
    {
        SourceCatalog sources = Read(text);

        Assert.That(sources.Frame, Is.EqualTo(frame));
        Assert.That(Degrees(sources), Is.EqualTo(new[] { 82.5, -0.5, 300, 45 }).Within(1e-7));
        Assert.That(Degrees(sources.Where("FLUX", flux => flux == 2.5)), Is.EqualTo(new[] { 82.5, -0.5 }).Within(1e-7));
    }

    [TestCase("A 82.5 -0.5\nB 300 45\n", "2+3")]
    [TestCase("y,x\n-0.5,82.5\n45,300\n", "2+1")]
    [TestCase("y,x\n-0.5,82.5\n45,300\n", "X+Y")]
    public void ColumnsCanBeChosen(string text, string columns) =>
        Assert.That(Degrees(Read(text, new() { Columns = columns, Frame = Ecliptic })), Is.EqualTo(new[] { 82.5, -0.5, 300, 45 }).Within(1e-12));

    [TestCase("10,20\n30,40\n", "no columns of positions")]
    [TestCase("RA1950,DEC1950\n10,20\n", "no columns of positions")]
    [TestCase("RA (B1950),DEC (B1950)\n10,20\n", "not those of J2000")]
    [TestCase("lon,lat\n10,20\n", "do not tell their frame")]
    [TestCase("ra,dec,ra,dec\n10,20,30,40\n", "cannot be told from others")]
    [TestCase("name,l,b\nCen A, core,10,20\n", "line 2: it has 4 cells")]
    [TestCase("name l b flux\nA 10 20 1\n3C 273 10 20 1\n", "line 3: it has 5 cells")]
    [TestCase("l,b,flux\n10,20,1\n20,1\n", "line 3: it has 2 cells")]
    [TestCase("l,b\n20,184\n", "line 2: its b is 184 degrees")]
    [TestCase("l,b\nNaN,10\n10,20\n", "line 2: it has no l")]
    [TestCase("l,b\n10:75:00,10\n", "is not an angle")]
    [TestCase("name,l,b\nA,10,20\nTotal,10,20\n", "is not a source")]
    [TestCase("name,l,b\n\"A,10,20\nB,10,20\n", "never closed")]
    [TestCase("ra,dec\n5.5,22\n13.4,-43\n19.9,40\n", "may be in hours")]
    [TestCase("l,b\n3.2,-0.1\n5.4,0.3\n1.3,1.1\n", "may be in radians")]
    [TestCase("l [arcmin],b [arcmin]\n10,20\n", "is in 'arcmin'")]
    [TestCase("l;b;flux\n10.5;20;1,234\n", "not a plain number")]
    [TestCase("l;b;flux\n10,5;20;1.234\n", "not a plain number")]
    public void WhatCouldBeMisreadIsRefused(string text, string cause) =>
        Assert.That(() => Read(text).Column("flux"), Throws.TypeOf<InvalidInputException>().With.Message.Contains("a.csv").And.Message.Contains(cause));

    [Test]
    public void PlancksTwoPairsOfColumnsAreTheSamePlaces()
    {
        string path = ReferenceData.PathOf("planck-files/COM_PCCS_030_R2.04.fits");

        SourceCatalog galactic = SourceCatalog.Read(path), equatorial = SourceCatalog.Read(path, new() { Frame = Equatorial });

        Assert.That((galactic.Positions.Count, galactic.Frame, equatorial.Frame), Is.EqualTo((1560, Galactic, Equatorial)));
        Assert.That(equatorial.ToFrame(Galactic).Positions.Zip(galactic.Positions, (a, b) => a.AngleTo(b).Arcminutes), Is.All.LessThan(0.05));
        Assert.That(galactic.UnitOf("detflux"), Is.EqualTo("mJy"));
        Assert.That(() => galactic.Column("NAME"), Throws.TypeOf<InvalidInputException>());
        Assert.That(() => SourceCatalog.Read(path, new() { Columns = "DEC+RA" }), Throws.TypeOf<InvalidInputException>().With.Message.Contains("Swap"));
    }

    [Test]
    public void DamagedTextIsReadOrRefused() => Fuzzer.Run(
        "# a title\nname,RA [deg],DEC,flux\n\"a, b\",83.6,22:00:52,1.5\nc,201.4,-43.0,2\n"u8.ToArray(),
        400,
        path => Assert.That(SourceCatalog.Read(path).Column("flux").Any(double.IsInfinity), Is.False));

    private static double[] Degrees(SourceCatalog sources) => [.. sources.Positions.SelectMany(p => new[] { p.Longitude.Degrees, p.Latitude.Degrees })];

    private static SourceCatalog Read(string text, CatalogReadOptions options = null)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["a.csv"], text);
        return SourceCatalog.Read(folder["a.csv"], options);
    }
}
