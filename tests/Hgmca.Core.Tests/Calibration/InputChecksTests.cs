using static Hgmca.Testing.GalacticToy;

namespace Hgmca.Core.Tests;

public class InputChecksTests
{
    private static readonly HealpixMap[] s_maps = Channels();
    private static readonly double s_soundError = ErrorOf(HarmonicIlcSolver.Fit(new(s_maps)).Apply(new(s_maps)));

    [TestCase(1e-6, 2, "probably in K among maps in uK")]
    [TestCase(1e-6, 0, "probably in K among maps in uK")]
    [TestCase(1e3, 5, "a unit 1000 times smaller")]
    [TestCase(0.7, 3, "a Rayleigh-Jeans unit would do this")]
    [TestCase(-1, 4, "opposite sign")]
    public void OneMapInAnotherUnitIsNamedAndCorrected(double factor, int channel, string cause)
    {
        var sky = new MultiFrequencySky(s_maps.Select((map, i) => i == channel ? map.Scale(factor) : map));

        ScaleIlcModel model = HarmonicIlcSolver.Fit(sky);

        Assert.That(model.Warnings.Single(), Does.StartWith($"channel {channel + 1}: ").And.Contain(cause));
        Assert.That(ErrorOf(model.Apply(sky)), Is.LessThan(1.2 * s_soundError));
    }

    [Test]
    public void WithNoCalibrationAMapInKelvinIsStillNamed() => Assert.That(
        HarmonicIlcSolver.Fit(new(s_maps.Select((map, i) => i == 2 ? map.Scale(1e-6) : map)), new() { Calibration = CalibrationMode.Off }).Warnings,
        Has.One.StartsWith("channel 3: ").And.One.Contains("times fainter than any other"));

    [Test]
    public void ACmbThatIsCancelledOnTooCoarseASkyToCalibrateIsNoticed([Values(1, 1.05)] double gain)
    {
        var sky = new MultiFrequencySky(Channels((map, i) => map.Scale(i == 2 ? gain : 1), noise: 0.1).Select(map => map.Resample(4).WithUnit("uK")));

        ScaleIlcModel model = HarmonicIlcSolver.Fit(sky);

        Assert.That(model.Calibration.Responses.Any(response => response.IsMeasured), Is.False);
        Assert.That(model.Warnings, gain == 1 ? Is.Empty : Has.One.Contains("of the CMB's power"));
    }

    [Test]
    public void ATemplateWithNoCmbDoesNoHarm()
    {
        var sky = new MultiFrequencySky([.. s_maps, Foregrounds[0].Scale(1e-4).Add(Seeded.NoiseMap(Nside, 8).Scale(1e-3))]);

        ScaleIlcModel model = HarmonicIlcSolver.Fit(sky);

        Assert.That(model.Warnings.Single(), Does.StartWith("channel 7: it is too faint to hold the CMB"));
        Assert.That(ErrorOf(model.Apply(sky)), Is.LessThan(1.2 * s_soundError));
    }

    [Test]
    public void MapsInRayleighJeansUnitsAreRecognised([Values] bool withFrequencies)
    {
        IEnumerable<HealpixMap> maps =
            s_maps.Zip(Gigahertz, (map, at) => map.Scale(1 / TemperatureUnits.MicrokelvinPer("uK_RJ", Frequency.FromGigahertz(at)).Value));

        ScaleIlcModel model = HarmonicIlcSolver.Fit(new(maps, withFrequencies ? Options(Gigahertz) : null));

        Assert.That(model.Warnings.Single(), Does.StartWith("channel 6: ").And.Contain("Rayleigh-Jeans units").And.Contain("`Channel.Unit"));
    }

    [Test]
    public void BeamsThatAreLeftOutOrOutOfOrderAreNoticed([Values] bool given, [Values(0, 2)] double noise)
    {
        Beam[] beams = [.. ((double[])[150, 110, 80, 60, 50, 45]).Select(width => Beam.Gaussian(Angle.FromArcminutes(width)))];
        HealpixMap[] maps = Channels((map, i) => Filter(map, l => beams[i][l]), noise);
        IReadOnlyList<string> Warnings(IEnumerable<Beam> stated) =>
            HarmonicIlcSolver.Fit(new(maps, new() { Channels = [.. stated.Select(beam => new Channel { Beam = beam })] })).Warnings;

        Assert.That(Warnings(beams), Is.Empty);
        Assert.That(Warnings(given ? [.. beams[3..], .. beams[..3]] : []), Has.Some.Contains(given ? "in the order of the maps" : "the beams differ"));
    }

    [Test]
    public void FrequenciesOutOfOrderShowInTheBrightness()
    {
        HealpixMap[] shuffled = [.. s_maps[2..], .. s_maps[..2]];

        Assert.That(IlcSolver.Fit(new(s_maps, Options(Gigahertz))).Warnings, Is.Empty);
        Assert.That(IlcSolver.Fit(new(shuffled, Options(Gigahertz))).Warnings.Single(), Does.Contain("far brighter").And.Contain("map_*.fits"));
    }

    [TestCase("map_100.fits map_30.fits", null, "map_100.fits: its name says 100 GHz, but it is taken to be at 30 GHz")]
    [TestCase("a_0030_512_R3.fits b_143GHz.fits", null, "b_143GHz.fits: its name says 143 GHz")]
    [TestCase("a.fits b.fits", 1e11, "a.fits: its card FREQ says 100 GHz")]
    [TestCase("LFI_030_0100_R3.fits HFI_100_0100_R3.fits", 28.4, null)]
    [TestCase("30000MHz.fits band2_nside16.fits", 7.0, null)]
    public void NamesAndCardsAreCrossChecked(string names, double? firstCard, string? expected)
    {
        using var folder = new TemporaryFolder();
        string[] paths = [.. names.Split(' ').Select(name => folder[name])];
        Seeded.NoiseMap(2, 0).WriteFits(paths[0], new() { Cards = firstCard is double card ? [new("FREQ", card, "")] : [] });
        Seeded.NoiseMap(2, 1).WriteFits(paths[1]);

        Assert.That(MultiFrequencySky.Read(paths, Options(30, 100)).Warnings, expected is null ? Is.Empty : Has.One.Contains(expected));
    }

    [TestCase(true, 0.5, "not degrees")]
    [TestCase(true, 20, "its header states a beam of 30 arcmin")]
    [TestCase(true, 30.2, null)]
    [TestCase(false, 0.5, "multiply them by 60")]
    [TestCase(false, 0, null)]
    [TestCase(false, 5, null)]
    public void BeamsAreCheckedAgainstOurHeadersAndThePixels(bool ours, double arcminutes, string? expected)
    {
        using var folder = new TemporaryFolder();
        string[] paths = [folder["a.fits"], folder["b.fits"]];
        Array.ForEach(paths, path =>
            Seeded.NoiseMap(2, 0).WriteFits(path, new() { Cards = [.. ours ? [SoftwareVersion.Creator] : (FitsCard[])[], new("FWHM", 30.0, "")] }));
        var channel = new Channel { Beam = Beam.Gaussian(Angle.FromArcminutes(arcminutes)) };

        Assert.That(MultiFrequencySky.Read(paths, new() { Channels = [channel, channel] }).Warnings, expected is null ? Is.Empty : Has.One.Contains(expected));
    }

    [Test]
    public void AHugeMarkerIsTakenAsMissing([Values(HealpixMap.Unseen * 1e-6, HealpixMap.Unseen * 1e6, 1e20, double.MaxValue)] double marker)
    {
        var sky = new MultiFrequencySky(WithMarker(marker).Select(map => map.WithUnit("mK")));

        Assert.That(sky.Maps[1].MissingCount, Is.EqualTo(500));
        Assert.That(IlcSolver.Fit(sky).Warnings.Single(), Does.StartWith("channel 2: 500 of its pixels").And.Contain("taken to be missing"));
    }

    [Test]
    public void AnOrdinaryMarkerIsNamedAndCanBeDeclared([Values(0, -9999, 32768)] double marker)
    {
        using var folder = new TemporaryFolder();
        HealpixMap[] maps = WithMarker(marker);
        string[] paths = [.. maps.Select((_, i) => folder[$"{i}.fits"])];
        maps.Zip(paths).ToList().ForEach(pair => pair.First.WriteFits(pair.Second));
        var declared = new MultiFrequencySky(maps, new() { Channels = [.. maps.Select(_ => new Channel { BadValue = marker })] });

        HarmonicIlcSolver.Fit(declared).WriteFits(folder["model.fits"]);
        SeparationModel model = SeparationModel.ReadFits(folder["model.fits"]);

        HealpixMap result = model.Apply(model.ReadSky(paths));
        Assert.That(IlcSolver.Fit(new(maps)).Warnings, Has.One.StartsWith("channel 2: 500 of its pixels").And.One.Contains($"`Channel.BadValue = {marker}`"));
        Assert.That((result.MissingCount, model.Warnings.Count), Is.EqualTo((500, 0)));
        Assert.That(ErrorOf(result), Is.LessThan(1.2 * s_soundError));
    }

    [Test]
    public void MapsThatRepeatAllTheirValuesHaveNoMarker()
    {
        Assert.That(IlcSolver.Fit(new(s_maps.Select(map => new HealpixMap([.. map.Values.ToArray().Select(value => Math.Round(value))])))).Warnings, Is.Empty);
        Assert.That(IlcSolver.Fit(new(s_maps.Select(map => map.Resample(16).Resample(Nside)))).Warnings, Is.Empty);
    }

    [Test]
    public void AMapThatIsGivenTwiceIsNamed() => Assert.That(
        HarmonicIlcSolver.Fit(new([.. s_maps, s_maps[1].Reorder(PixelOrdering.Nested)])).Warnings.Single(),
        Does.StartWith("channel 7: channel 7 has the same pixels as channel 2"));

    private static SkyOptions Options(params double[] gigahertz) =>
        new() { Channels = [.. gigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] };

    private static HealpixMap[] WithMarker(double marker) =>
        [.. s_maps.Select((map, i) => i == 1 ? new([.. map.Values.ToArray().Select((value, pixel) => pixel < 500 ? marker : value)]) : map)];
}
