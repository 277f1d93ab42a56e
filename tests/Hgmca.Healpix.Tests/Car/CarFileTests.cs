using System.Text;

namespace Hgmca.Healpix.Tests;

public sealed class CarFileTests : IDisposable
{
    private static readonly CarGeometry s_band = CarGeometry.WholeSky(Angle.FromDegrees(15)).Cut(3, 0, 5, 24);
    private static readonly CarMap s_map = new(s_band, [.. Enumerable.Range(1, 360).Select(i => i == 7 ? double.NaN : i)], "uK_CMB", CoordinateFrame.Ecliptic);

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [TestCase("map.fits", false, CoordinateFrame.Ecliptic)]
    [TestCase("map.fits.gz", true, CoordinateFrame.Unknown)]
    public void AMapComesBackFromItsFile(string name, bool isRounded, CoordinateFrame frame)
    {
        s_map.WithFrame(frame).WriteFits(_folder[name], new() { SinglePrecision = isRounded });

        var read = CarMap.ReadFits(_folder[name]);

        Assert.That((read.Geometry, read.Unit, read.Frame, read.Warnings.Count), Is.EqualTo((s_band, "uK_CMB", frame, 0)));
        Assert.That(read.Planes, Is.EqualTo(s_map.Planes));
        Assert.That(CarMap.ReadFits(_folder[name], new() { Column = "Q+U" }).Planes, Is.EqualTo(s_map.Planes[1..]));
        Assert.That(CarMap.ReadFits(_folder[name], new() { Column = "2" }).Planes, Is.EqualTo(s_map.Planes[1..2]));
    }

    [Test]
    public void FitsverifyAcceptsTheFile() => Assert.That(Peers.FitsVerify(With("")), Does.Contain("0 warning(s) and 0 error(s)"));

    [TestCase("POLCCONV='IAU'", -1, 0)]
    [TestCase("POLCCONV=", 1, 0)]
    [TestCase("CTYPE3='STOKES'", 1, 0)]
    [TestCase("CTYPE3='STOKES';POLCCONV=", -1, 1)]
    public void UGetsTheSignOfHealpix(string cards, int sign, int warnings)
    {
        var read = CarMap.ReadFits(With(cards));

        Assert.That((read.Plane(1)[0], read.Plane(2)[0], read.Warnings.Count), Is.EqualTo((121.0, sign * 241.0, warnings)));
    }

    [TestCase("CDELT1=;CDELT2=;CD1_1=-15;CD2_2=15")]
    [TestCase("CDELT1=1;PC1_1=-15.000001")]
    [TestCase("NAXIS=4;NAXIS4=1;LONPOLE=0;LATPOLE=90")]
    public void OtherSpellingsGiveTheSameMap(string cards)
    {
        var read = CarMap.ReadFits(With(cards));

        Assert.That(read.Geometry, Is.EqualTo(s_band));
        Assert.That(read.Planes, Is.EqualTo(s_map.Planes));
    }

    [Test]
    public void ACardOfTheFrameGoesBeforePixellsAxesWithAWarning()
    {
        var read = CarMap.ReadFits(With("CTYPE1='RA---CAR';CTYPE2='DEC--CAR';COORDSYS='G'"));

        Assert.That((read.Frame, read.Warnings.Count), Is.EqualTo((CoordinateFrame.Galactic, 1)));
    }

    [TestCase("CTYPE1='RA---TAN';CTYPE2='DEC--TAN'", "RA---TAN and DEC--TAN, not those of a CAR map")]
    [TestCase("CTYPE1='DEC--CAR';CTYPE2='RA---CAR'", "not those of a CAR map")]
    [TestCase("CRVAL2=-30", "its CRVAL2 is -30")]
    [TestCase("PC1_2=0.01", "skewed")]
    [TestCase("CROTA2=5", "its CROTA2 is 5")]
    [TestCase("LONPOLE=180", "its LONPOLE is 180")]
    [TestCase("RADESYS='FK4'", "J2000")]
    [TestCase("CUNIT2='rad'", "CUNIT2")]
    [TestCase("CDELT1=-7", "no whole number of them makes a circle")]
    [TestCase("CDELT1=-20", "24 columns, but 18 make a circle")]
    [TestCase("CDELT2=0", "CDELT2")]
    [TestCase("CRPIX2=-4", "beyond a pole")]
    [TestCase("NAXIS2=100000000", "truncated")]
    [TestCase("CTYPE3='FREQ'", "not known to be among its planes")]
    [TestCase("NAXIS=4;NAXIS2=2;NAXIS4=2", "several axes")]
    [TestCase("POLCCONV='WMAP'", "COSMO or IAU")]
    public void WhatCannotBeUsedIsRefusedByName(string cards, string cause)
    {
        string path = With(cards);

        Assert.That(() => CarMap.ReadFits(path), Throws.TypeOf<InvalidInputException>().With.Message.StartWith(path).And.Message.Contain(cause));
    }

    [Test]
    public void ASizePastTheLimitIsRefusedFromTheHeader()
    {
        var header = new FitsHeader("huge.fits");
        Array.ForEach(["NAXIS1  = 86400", "NAXIS2  = 43200", "CDELT1  = -0.0041666666667", "CDELT2  = 0.0041666666667"], header.Add);
        using var input = FitsInput.Open(With(""));

        Assert.That(() => CarKeywords.GeometryOf(input, header), Throws.TypeOf<InvalidInputException>().With.Message.Contain("outside the limits"));
    }

    [Test]
    public void DamagedFilesAreReadOrRefused() => Fuzzer.Run(With(""), 150, path => SkyFile.Read(path, new(), stokes: true, default, nside: 2));

    // The map's file, with some cards replaced, added or, if they have no value, removed.
    private string With(string changes)
    {
        string path = _folder["changed.fits"];
        s_map.WriteFits(path, new() { Overwrite = true });
        byte[] bytes = File.ReadAllBytes(path);
        List<string> cards = [.. Encoding.ASCII.GetString(bytes, 0, 2880).Chunk(80).Select(card => new string(card)).Where(card => card[8] == '=')];
        foreach (string[] change in changes.Split(';', StringSplitOptions.RemoveEmptyEntries).Select(text => text.Split('=')))
        {
            cards.RemoveAll(card => card[..8].Trim() == change[0]);
            cards.AddRange(change[1] == "" ? [] : [$"{change[0],-8}= {change[1],-70}"]);
        }

        Encoding.ASCII.GetBytes((string.Concat(cards) + "END").PadRight(2880)).CopyTo(bytes, 0);
        File.WriteAllBytes(path, bytes);
        return path;
    }
}
