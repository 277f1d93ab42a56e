using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ComptonYTests
{
    private const double YPerMicrokelvin = 1e-7;

    private readonly HealpixMap _temperature = Seeded.WhiteField(32, 1).Synthesize(16).WithUnit("uK_CMB");
    private TemporaryFolder _folder;

    [SetUp]
    public void WriteMaps()
    {
        _folder = new();
        _temperature.WriteFits(_folder["t.fits"]);
        _temperature.Scale(YPerMicrokelvin).WithUnit("y").WriteFits(_folder["y.fits"]);
        _temperature.WithUnit(null).WriteFits(_folder["bare.fits"]);
    }

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void ACrossSpectrumIsInTheProductOfTheUnits([Values("", " --bin-width 8 --errors")] string bins)
    {
        Outcome cross = Typed($"spectrum y.fits --cross t.fits --out cross.txt{bins}");
        Typed($"spectrum t.fits --out auto.txt{bins}");

        Assert.That((cross.Status, cross.Error), Is.EqualTo((0, "")));
        Assert.That(File.ReadAllText(_folder["cross.txt"]), Does.Contain("C_ell is in (y) x (uK_CMB)"));
        Assert.That(LastValue("cross.txt"), Is.EqualTo(YPerMicrokelvin * LastValue("auto.txt")).Within(bins == "" ? 1e-4 : 10).Percent);

        double LastValue(string name) => double.Parse(
            File.ReadLines(_folder[name]).SkipLast(bins == "" ? 10 : 0).Last().Split(' ', StringSplitOptions.RemoveEmptyEntries)[^1], null);
    }

    [Test]
    public void AMapWithNoUnitCrossesWithYButNotWithABrightness()
    {
        Assert.That(Typed("spectrum y.fits --cross bare.fits --out a.txt").Status, Is.Zero);
        Typed("spectrum t.fits --cross bare.fits --out b.txt").AssertRefused("bare.fits: it states no unit");
    }

    [Test]
    public void ItsSpectrumIsNotLabelledAsATemperature()
    {
        Typed("spectrum y.fits --freq 143 --out cl.fits");
        Typed("spectrum y.fits --cross t.fits --out cl.txt --sacc sacc.fits");

        Assert.That(File.ReadAllText(_folder["cl.fits"]), Does.Contain("(y)^2").And.Not.Contain("TEMPERATURE"));
        Assert.That(File.ReadAllText(_folder["sacc.fits"]), Does.Contain("cmb_tSZ").And.Contain("cmb_temperature").And.Contain("uK_CMB"));
    }

    [Test]
    public void ItConvertsToTheSzEffectAtAFrequencyAndBack([Values(100, 353)] int gigahertz)
    {
        Typed($"convert y.fits --out-unit uK_CMB --freq {gigahertz} --out sz.fits");
        Typed("convert sz.fits --out-unit y --out back.fits");

        double x = gigahertz / 56.79, response = 2.7255e6 * (x / Math.Tanh(x / 2) - 4);
        Assert.That(HealpixMap.ReadFits(_folder["sz.fits"])[7], Is.EqualTo(response * YPerMicrokelvin * _temperature[7]).Within(0.1).Percent);
        Assert.That(HealpixMap.ReadFits(_folder["back.fits"])[7], Is.EqualTo(YPerMicrokelvin * _temperature[7]).Within(1e-9).Percent);
        Typed("convert y.fits --out-unit uK_CMB --out none.fits").AssertRefused("needs its frequency");
    }

    [Test]
    public void AnRmsStaysPositiveWhereTheEffectIsADecrement()
    {
        HealpixMap.FromFunction(new(4), _ => 1e-6).WithUnit("Compton y").WriteFits(_folder["noise.fits"]);

        Typed("convert noise.fits --kind rms --out-unit uK_CMB --freq 100 --out out.fits");

        Assert.That(HealpixMap.ReadFits(_folder["out.fits"])[0], Is.EqualTo(4.11).Within(0.01));
    }

    private Outcome Typed(string line) => Run([.. line.Split(' ').Select(word => word.Contains('.') ? _folder[word] : word)]);
}
