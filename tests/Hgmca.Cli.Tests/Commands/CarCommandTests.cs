using Hgmca.Core;
using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Cli.Tests;

public sealed class CarCommandTests : IDisposable
{
    private static readonly CarGeometry s_whole = CarGeometry.WholeSky(Angle.FromDegrees(3)), s_band = s_whole.Cut(10, 0, 30, 120);

    private readonly TemporaryFolder _folder = new();
    private readonly PolarizedHarmonics _alm;
    private readonly StokesMap _galactic;

    public CarCommandTests()
    {
        PolarizedHarmonics modes = Seeded.WhiteModes(16, 1);
        _alm = new(Seeded.WhiteField(16, 2), modes.E, modes.B);
        _galactic = _alm.Synthesize(8).Select(map => map.WithFrame(Equatorial).WithUnit("uK_CMB")).ToFrame(Galactic);
        _galactic.Select(map => map.Reorder(PixelOrdering.Nested)).WriteFits(_folder["healpix.fits"]);
        _alm.Synthesize(s_whole).Scale(1e-3).WithUnit("mK_CMB").WithFrame(Equatorial).WriteFits(_folder["whole.fits"]);
        _alm.Synthesize(s_band).WithUnit("uK_CMB").WithFrame(Equatorial).WriteFits(_folder["band.fits"]);
        new CarMap(s_band, [.. Enumerable.Repeat(1.0, s_band.PixelCount)], null, Equatorial).WriteFits(_folder["ones.fits"]);
    }

    public void Dispose() => _folder.Dispose();

    [Test]
    public void ConvertGoesBothWaysLikeATemplate()
    {
        Outcome there = Run("convert healpix.fits --pol --like band.fits --out car.fits");
        Outcome back = Run("convert whole.fits --pol --like healpix.fits --out-unit uK_CMB --out back.fits");

        var car = CarMap.ReadFits(_folder["car.fits"]);
        var healpix = StokesMap.ReadFits(_folder["back.fits"]);
        Assert.That(there.Error + back.Error, Is.Empty);
        Assert.That((car.Geometry, car.Frame, car.Unit), Is.EqualTo((s_band, Equatorial, "uK_CMB")));
        Assert.That(Difference.Relative(car.Plane(2), _alm.Synthesize(s_band).Plane(2)), Is.LessThan(1e-5));
        Assert.That((healpix.U.Grid, healpix.U.Frame), Is.EqualTo((new HealpixGrid(8, PixelOrdering.Nested), Galactic)));
        Assert.That(Difference.Relative(healpix.U.Reorder(PixelOrdering.Ring).Values, _galactic.U.Values), Is.LessThan(1e-5));
    }

    [Test]
    public void ACarChannelTakesTheNsideFrameAndUnitOfTheSky()
    {
        string[] paths = [_folder["whole.fits"], _folder["healpix.fits"]];

        var sky = PolarizedSky.Read(paths, new() { Frame = Galactic });
        var finer = MultiFrequencySky.Read(paths, new() { Frame = Galactic, Channels = [new() { Lmax = 30 }, new()] });

        Assert.That(Difference.Relative(sky.Maps[0].U.Values, _galactic.U.Values), Is.LessThan(1e-5));
        Assert.That((finer.Maps[0].Nside, finer.Maps[0].Frame), Is.EqualTo((16, Galactic)));
        Assert.That(() => MultiFrequencySky.Read(paths), Throws.TypeOf<InvalidInputException>().With.Message.Contain("its frame is"));
    }

    [Test]
    public void TheOtherCommandsTakeCarMapsAndMasks()
    {
        Outcome info = Run("info band.fits"), mask = Run("convert ones.fits --nside 8 --out mask.fits");
        Outcome spectrum = Run("spectrum whole.fits --lmax 16 --out cl.txt"), cut = Run("mask --mask ones.fits --out cut.fits");

        Assert.That(info.Output, Does.Contain("CAR 120 x 30 of 180 arcmin (Fejer)").And.Contain("1 I, 2 Q, 3 U").And.Contain("-58.5 to 28.5"));
        Assert.That(mask.Output, Does.Contain("a mask"));
        Assert.That(spectrum.Error + cut.Error + Run("plot band.fits --width 200 --out band.png").Error, Is.Empty);
        Assert.That(PowerSpectrum.Read(_folder["cl.txt"])[12], Is.EqualTo(PowerSpectrum.Of(_alm.T)[12]).Within(1e-3).Percent);
        Assert.That(HealpixMap.ReadFits(_folder["cut.fits"]).Mean(), Is.EqualTo((Math.Sqrt(0.75) + 0.5) / 2).Within(0.01));
    }

    [TestCase("convert healpix.fits --like band.fits --nside 8 --out no.fits", "has no nside")]
    [TestCase("convert band.fits --column Q --frame galactic --out no.fits", "cannot be rotated alone")]
    [TestCase("convert ones.fits --pol --out no.fits", "Q and U are not known")]
    [TestCase("spectrum band.fits --lmax 58 --out no.txt", "end at ell = 54")]
    public void MistakesAreRefused(string command, string message) => Run(command).AssertRefused(message);

    private Outcome Run(string command) =>
        Outcome.Run([.. command.Split(' ').Select(word => Path.GetExtension(word) is ".fits" or ".txt" or ".png" ? _folder[word] : word)]);
}
