using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Cli.Tests;

public sealed class MapToolTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly StokesMap _sky;

    public MapToolTests()
    {
        PolarizedHarmonics modes = Seeded.WhiteModes(20, 1);
        _sky = new PolarizedHarmonics(Seeded.WhiteField(20, 2), modes.E, modes.B).Synthesize(16).Select(map => map.WithFrame(Galactic).WithUnit("mK_CMB"));
        FitsCard[] cards = [SoftwareVersion.Creator, new("FWHM", 120.0, ""), new("FREQ", 100.0, ""), new("NOISE", 3.0, ""), new("SIMDIPX", 1.0, "")];
        _sky.WriteFits(_folder["sky.fits"], new() { Cards = cards });
        _sky.I.WithFrame(Unknown).WithUnit(null).WriteFits(_folder["bare.fits"]);
        _sky.I.WriteFits(_folder["foreign.fits"], new() { Cards = [new("FWHM", 2.0, "deg"), new("FREQ", 1e11, "Hz"), new("TELESCOP", "WMAP", "")] });
        SkyCuts.Latitude(new(16), Galactic, Angle.FromDegrees(20)).WriteFits(_folder["plane.fits"]);
        SkyCuts.Latitude(new(32), Ecliptic, Angle.FromDegrees(10), Ecliptic).WriteFits(_folder["zodiac.fits"]);
        File.WriteAllText(_folder["sources.csv"], "name,dec,ra,flux,size [deg]\n3C 273,2.052,187.278,30,8\nfaint,-60,20,1,8\n");
    }

    public void Dispose() => _folder.Dispose();

    [Test]
    public void ConvertAndMaskAgreeWithHealpyAndAstropy()
    {
        Outcome converted = Run("convert sky.fits --pol --frame ecliptic --nside 8 --out-fwhm 600 --out-unit uK_RJ --ordering nested --out all.fits");
        Outcome masked = Run("mask --nside 32 --latitude 20 --catalog sources.csv --radius 400 --min-flux 5 --out mask.fits");
        Peers.Results peers = Peers.Python(
            $"""
            import astropy.units as u
            from astropy.coordinates import SkyCoord
            alm = hp.Rotator(coord='GE').rotate_alm(hp.map2alm(hp.read_map(r'{_folder["sky.fits"]}', (0, 1, 2)), lmax=20, iter=12))
            beam = lambda degrees: hp.gauss_beam(np.radians(degrees), 20, pol=True).T[:3]
            x = 0.04799243073366 * 100 / 2.7255
            give(hp.alm2map([hp.almxfl(*pair) for pair in zip(alm, beam(10) / beam(2))], 8) * 1e3 * x * x * np.exp(x) / np.expm1(x) ** 2)
            give(hp.read_map(r'{_folder["all.fits"]}', (0, 1, 2)))
            pixels = SkyCoord(*hp.pix2ang(32, np.arange(12288), lonlat=True), unit='deg', frame='galactic')
            give(1.0 * ((abs(pixels.b.deg) > 20) & (pixels.separation(SkyCoord(187.278, 2.052, unit='deg', frame='fk5')) > 400 * u.arcmin)))
            """);

        Assert.That(converted.Error + masked.Error, Is.Empty);
        Assert.That(Difference.Relative(peers.Next<double>(), peers.Next<double>()), Is.LessThan(1e-6));
        double[] expected = peers.Next<double>();
        Assert.That(Map("mask.fits").Storage, Is.EqualTo(expected));
        Assert.That(masked.Output, Does.Contain(FormattableString.Invariant($"sky fraction {expected.Average():F4}")));
        Assert.That(Peers.FitsVerify(_folder["all.fits"]) + Peers.FitsVerify(_folder["mask.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
    }

    [Test]
    public void TheHeaderStatesWhatIsTrueNowAndNothingElse()
    {
        Run("convert sky.fits --pol --out-fwhm 300 --euler -10,20,30 --out smooth.fits");
        Run("convert sky.fits --pol --out-unit K_CMB --out kelvin.fits");
        Run("convert foreign.fits --ordering nested --out ours.fits");

        Assert.That(Cards("smooth.fits", "FWHM FREQ NOISE SIMDIPX COORDSYS"), Is.EqualTo(new[] { "300.0", "100.0", null, null, null }));
        Assert.That(Cards("kelvin.fits", "FWHM NOISE TUNIT3"), Is.EqualTo(new[] { "120.0", "3.0", "K_CMB" }));
        Assert.That(Map("kelvin.fits").Storage, Is.EqualTo(_sky.I.Scale(1e-3).Storage));
        Assert.That(Cards("ours.fits", "FWHM FREQ TELESCOP"), Is.EqualTo(new[] { null, null, "WMAP" }));
        Assert.That(Run("separate smooth.fits kelvin.fits --method ilc --out cmb.fits").Status, Is.Zero);
        Assert.That(Cards("cmb.fits", "FWHM1 FWHM2 FREQ1"), Is.EqualTo(new[] { "300.0", "120.0", "100.0" }));
    }

    [Test]
    public void AMaskIsRecognisedAndAMapCanBeAveraged()
    {
        Outcome mask = Run("convert plane.fits --frame equatorial --nside 8 --out turned.fits");
        Outcome map = Run("convert sky.fits --nside 4 --method average --out coarse.fits");

        Assert.That(mask.Output, Does.Contain("a mask"));
        Assert.That(Map("turned.fits").Storage.Distinct(), Is.EquivalentTo(new[] { 0.0, 1 }));
        Assert.That(Map("coarse.fits").Storage, Is.EqualTo(_sky.I.Resample(4).Storage));
        Assert.That(map.Error, Does.StartWith("hgmca: warning:").And.Contain("Give --pol"));
    }

    [Test]
    public void CutsAreJoinedThenGrownThenTapered()
    {
        Run("mask --mask plane.fits --map bare.fits --faintest 0.9 --catalog sources.csv --radius-column size --grow 5 --taper 10 --out joined.fits");
        Outcome mixed = Run("mask --mask plane.fits --mask zodiac.fits --frame galactic --out both.fits");

        HealpixMap discs = SkyCuts.Discs(new(16), Galactic, SourceCatalog.Read(_folder["sources.csv"]), [Angle.FromDegrees(8)]);
        HealpixMap union = SkyCuts.Union(Map("plane.fits"), SkyCuts.Faintest(_sky.I, 0.9), discs);
        Assert.That(Map("joined.fits").Storage, Is.EqualTo(SkyCuts.Grow(union, Angle.FromDegrees(5)).Apodize(Angle.FromDegrees(10)).Storage));
        Assert.That(mixed.Output, Does.Contain("nside 32 RING, Galactic, sky fraction 0.5"));
    }

    [Test]
    public void TheTaperHasTheChosenShape([Values] TaperShape shape)
    {
        Run($"mask --mask plane.fits --apodize 6 --taper-shape {shape} --out shaped.fits --overwrite");

        Assert.That(Map("shaped.fits").Storage, Is.EqualTo(Map("plane.fits").Taper(Angle.FromDegrees(6), shape).Storage));
    }

    [TestCase("mask --mask plane.fits --taper-shape c1", "Give --apodize too")]
    [TestCase("convert bare.fits --frame galactic", "bare.fits: no frame is stated")]
    [TestCase("convert bare.fits --out-unit K", "bare.fits: it states no unit")]
    [TestCase("convert foreign.fits --out-unit MJy/sr", "needs its frequency")]
    [TestCase("convert foreign.fits --out-fwhm 300", "the map's own beam")]
    [TestCase("convert sky.fits --out-unit furlong", "not a unit")]
    [TestCase("convert sky.fits --fwhm 1500 --out-fwhm 0", "would raise its noise")]
    [TestCase("convert sky.fits --column 2 --frame ecliptic", "cannot be rotated alone")]
    [TestCase("convert sky.fits --euler 10,20", "three angles")]
    [TestCase("convert sky.fits --lmax 48", "do not reach lmax 48")]
    [TestCase("mask --nside 8", "nothing to cut")]
    [TestCase("mask --latitude 20", "Give --nside")]
    [TestCase("mask --nside 8 --latitude 90", "would keep no pixel")]
    [TestCase("mask --nside 8 --catalog sources.csv", "Give --radius")]
    [TestCase("mask --faintest 0.5", "Give --map too")]
    [TestCase("mask --map bare.fits --latitude 10", "Give --in-frame")]
    [TestCase("mask --mask plane.fits --mask zodiac.fits", "Give --frame")]
    [TestCase("mask --mask sky.fits", "A mask has 1 where")]
    public void BadInputIsRefusedAndNothingIsWritten(string line, string message)
    {
        Run($"{line} --out never.fits").AssertRefused(message);
        Assert.That(File.Exists(_folder["never.fits"]), Is.False);
    }

    [TestCase("convert plane.fits --nside 8")]
    [TestCase("mask --mask zodiac.fits --mask plane.fits --frame galactic")]
    public void AnOutputNeverReplacesAnInput(string line) => Run($"{line} --out plane.fits --overwrite").AssertRefused("named twice");

    private HealpixMap Map(string name) => HealpixMap.ReadFits(_folder[name]);

    private string[] Cards(string name, string keywords) =>
        [.. keywords.Split(' ').Select(FitsMapReader.Describe(_folder[name], new(), stokes: false, default)[0].Header.Text)];

    private Outcome Run(string line) =>
        Outcome.Run([.. line.Split(' ').Select(word => Path.GetExtension(word) is ".fits" or ".csv" ? _folder[word] : word)]);
}
