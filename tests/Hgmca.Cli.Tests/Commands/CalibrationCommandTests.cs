using System.Globalization;
using Hgmca.Core;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class CalibrationCommandTests
{
    private TemporaryFolder _folder;

    private string[] Maps => [.. Directory.GetFiles(_folder.Root, "sky_*").Order(StringComparer.Ordinal)];

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void TheSummaryTheReportAndAPlotShowTheGains()
    {
        Simulate("--noise-level", "20", "--gain", "1,1.02,1,1,0.99,1,1");

        Outcome outcome = Separate("--reference-channel", "3", "--model", _folder["model.fits"], "--report", _folder["page.html"]);

        Assert.That(outcome.Error, Does.Not.Contain("warning"));
        Assert.That(outcome.Output, Does.Contain("Channels: the measured responses are divided out"));
        Assert.That(outcome.Output, Does.Match(@"sky_090GHz\.fits +90 +64 +uK_CMB +0 arcmin +191 +100 % +1\.0(19|20)\d* \+/- 0\.00"));
        Assert.That(Error(), Is.LessThan(3));
        Assert.That(File.ReadAllText(_folder["page.html"]), Does.Contain("Responses to the CMB, which are divided out").And.Contain("1.0000 +/- 0.0000"));
        Assert.That(Run(["plot", _folder["model.fits"], "--kind", "responses", "--out", _folder["responses.png"], "-q"]).Status, Is.Zero);
    }

    [Test]
    public void NoCalibrateCorrectsNothingButStillWarns()
    {
        Simulate("--noise-level", "20", "--gain-error", "0.02");

        Outcome outcome = Separate("--no-calibrate", "--reference-channel", "2", "--model", _folder["model.fits"]);

        Assert.That(outcome.Output, Does.Contain("Channels: the measured responses differ from 1, but are not divided out"));
        Assert.That(outcome.Error, Does.Contain("This fit does not correct that").And.Contain("without --no-calibrate"));
        Assert.That(outcome.Error, Does.Contain("hgmca: warning: --reference-channel has no effect"));
        Assert.That(Error(), Is.GreaterThan(20));
        Separate("--reference-channel", "90").AssertRefused("not its frequency");
    }

    [Test]
    public void SimulateGivesTheLibrarysFlaws()
    {
        Simulate(
            "--instrument", "wmap", "--beams", "--noise", "--seed", "2", "--gain-error", "0.01", "--beam-error", "0.02", "--offsets", "50", "--model", "none",
            "--radio-sources", "200", "--uneven-noise", "--knee", "20", "--knee-slope", "1.5", "--cap", "316,-59,40");

        var expected = SimulatedSky.Simulate(new()
        {
            Nside = 64,
            Seed = 2,
            Galaxy = null,
            Instrument = new Instrument(Instrument.Wmap.Channels.Select(channel => channel with { KneeMultipole = 20, KneeSlope = 1.5 }))
                .WithGainErrors(0.01, 2).WithBeamErrors(0.02, 2).WithOffsets(50, 2),
            ExtraForegrounds = [RadioSources.Draw(64, 200, 2)],
            Hits = Scans.Ecliptic(64),
            Footprint = Scans.Cap(64, SkyDirection.FromDegrees(316, -59), Angle.FromDegrees(40)),
        });
        Assert.That(Difference.Relative(HealpixMap.ReadFits(Maps[3]).FillMissing(0).Values, expected.Maps[3].FillMissing(0).Values), Is.LessThan(1e-12));
        Assert.That(Separate().Output, Does.Match(@" 11\.\d+ % "));
    }

    [TestCase("--gain 1.1 --gain-error 0.1", "both give the gains")]
    [TestCase("--gain 1,2", "2 values for 7 channels")]
    [TestCase("--beam-error 0.01", "needs beams")]
    [TestCase("--knee 30", "there is none")]
    [TestCase("--noise-level 1 --knee-slope 2", "Give --knee too")]
    [TestCase("--cap 10,100,5", "a longitude, a latitude and a radius")]
    [TestCase("--cap 10,10,0.001", "leaves no pixel")]
    public void FlawsThatMakeNoSenseAreRefused(string options, string cause) => Simulate(options.Split(' ')).AssertRefused(cause);

    [Test]
    public void ThePlanckRecipeTakesTheRealBeamsAndBandpasses()
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "planck.yaml"), _folder["planck.yaml"]);
        Array.ForEach(ReferenceData.Files("planck-files", "*_R3.*.fits"), file => File.Copy(file, _folder[Path.GetFileName(file)]));
        IEnumerable<string> beams = Instrument.Planck.Channels.Select(channel => (int)channel.Frequency.Gigahertz)
            .Select(at => _folder[at < 100 ? "LFI_RIMO_R3.31.fits" : $"Bl_T_R3.01_fullsky_{at}x{at}.fits"]);
        Simulate(
            "--instrument", "planck", "--beams", "--noise", "--out-fwhm", "15", "--true-beam", string.Join(',', beams),
            "--true-beam-extension", "BEAMWF_030X030,BEAMWF_044X044,BEAMWF_070X070,,,,,,");

        // As in the real files, with the MJy/sr per K_CMB that Planck publishes.
        foreach ((string path, double factor) in Maps[^2..].Zip([58.04, 2.268]))
        {
            HealpixMap.ReadFits(path).Scale(1e-6 * factor).WithUnit("MJy/sr").WriteFits(path, new() { Overwrite = true });
        }

        Outcome outcome = Run(["separate", "--config", _folder["planck.yaml"], "-q"]);

        SeparationModel model = SeparationModel.ReadFits(_folder["cmb-model.fits"]);
        Assert.That(outcome, Is.EqualTo(new Outcome(0, "", "")));
        Assert.That(model.Calibration.IsSignificant, Is.False);
        Assert.That(model.SkyOptions.Channels.Select(channel => channel.Bandpass), Is.All.Not.Null);
        Assert.That(model.SkyOptions.Channels[0].Beam[100] / Beam.Gaussian(Angle.FromArcminutes(32.29))[100], Is.EqualTo(0.990).Within(1e-3));
        Assert.That(Error(), Is.LessThan(5));
    }

    [Test]
    public void ABadValueIsWarnedOfAndCanBeDeclared([Values(0, -9999)] double marker)
    {
        Simulate("--noise-level", "20", "--cap", "0,90,100");
        Array.ForEach(Maps, path => HealpixMap.ReadFits(path).FillMissing(marker).WriteFits(path, new() { Overwrite = true }));
        string value = marker.ToString(CultureInfo.InvariantCulture);

        Assert.That(Separate().Error, Does.Contain("hgmca: warning: ").And.Contain($"--bad-value {value})"));
        Assert.That(Separate("--bad-value", value).Error, Does.Not.Contain("warning"));
        Assert.That(Error(), Is.LessThan(5));
    }

    private Outcome Simulate(params string[] options) => Run(["simulate", "--nside", "64", "--no-components", "--out", _folder.Root, "-q", .. options]);

    private Outcome Separate(params string[] options) =>
        Run(["separate", .. Maps, "--method", "hierarchical-ilc", "--out", _folder["cmb.fits"], "--overwrite", "--verbose", .. options]);

    private double Error() => new Scorer(HealpixMap.ReadFits(_folder["cmb_truth.fits"]), new() { Mask = HealpixMap.ReadFits(_folder["mask.fits"]) })
        .Score(HealpixMap.ReadFits(_folder["cmb.fits"])).Rmse.Masked.Value;
}
