using System.Text.Json.Nodes;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class SimulateSurveyTests
{
    private TemporaryFolder _folder;

    [SetUp]
    public void MakeFolder()
    {
        _folder = new();
        Scans.SoLat(16).WriteFits(_folder["hits.fits"]);
        Scans.SoLat(16).WithFrame(CoordinateFrame.Equatorial).WriteFits(_folder["equatorial.fits"]);
        TransferFunction.HighPass(4, 8).WriteText(_folder["filter.txt"], 100);
        TransferFunction.HighPass(4, 8).WriteText(_folder["short.txt"], 10);
    }

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void JoinedInstrumentsAndTheirFlawsAreTheLibrarys()
    {
        Simulate("--instrument SO-SAT+wmap --beams --noise --pol --pol-angle-error 1 --pol-efficiency 0.9 --uneven-noise --seed 2 --model none");

        Instrument joint = new(Instrument.SoSat.Join(Instrument.Wmap).Channels.Select(channel => channel with { PolarizationEfficiency = 0.9 }));
        var expected = SimulatedSky.Simulate(new()
        {
            Nside = 16,
            Seed = 2,
            Galaxy = null,
            Polarization = new(),
            Instrument = joint.WithAngleErrors(Angle.FromDegrees(1), seed: 2),
            Hits = Scans.Ecliptic(16),
        });
        foreach ((string file, int channel) in new[] { ("sky_so-sat_093GHz", 2), ("sky_wmap_094GHz", 10) })
        {
            HealpixMap written = StokesMap.ReadFits(_folder[$"sim/{file}.fits"]).U;
            Assert.That(Difference.Relative(written.FillMissing(0).Values, expected.Polarization.Maps[channel].U.FillMissing(0).Values), Is.LessThan(1e-12));
        }
    }

    [Test]
    public void TheRunFileDescribesTheSkyAsTheLibraryDoes()
    {
        Simulate("--freq 30,90,150,220,350 --noise-level 500 --hits none,hits.fits,hits.fits,none,none --transfer ,filter.txt,filter.txt,, --split-count 3");

        Outcome described = Run(["separate", "--config", _folder["sim/run.yaml"], "--method", "ilc", "--out", _folder["cmb.fits"]]);
        Outcome bare = Run(["separate", _folder["sim"], "--method", "ilc", "--out", _folder["bare.fits"]]);

        JsonNode ofLibrary = JsonNode.Parse(Run(["score", _folder["sim"], "--method", "ilc", "--json"]).Output);
        HealpixMap cmb = HealpixMap.ReadFits(_folder["cmb.fits"]);
        Assert.That(cmb.MissingCount, Is.Zero);
        Assert.That(cmb.Subtract(HealpixMap.ReadFits(_folder["sim/cmb_truth.fits"])).RootMeanSquare(), Is.EqualTo((double)ofLibrary["rmse"]).Within(1e-6));
        Assert.That(described.Error, Does.Not.Contain("unfiltered"));
        Assert.That(bare.Error, Does.Contain("sky_090GHz.fits: it was filtered by transfer_1.txt"));
    }

    [Test]
    public void AnotherSkysRunFileIsNotLeftBehind()
    {
        Simulate("--freq 30,90 --model none --transfer filter.txt");

        Simulate("--freq 30,90 --model none --overwrite").AssertRefused("run.yaml: this file belongs to another sky");
    }

    [TestCase("--instrument so-lat+act", "not 'act'")]
    [TestCase("--instrument wmap+wmap", "all different within a telescope")]
    [TestCase("--instrument so-lat", "passes nothing up to the band limit of 40")]
    [TestCase("--transfer short.txt", "short.txt: its filter ends at ell = 10")]
    [TestCase("--instrument so-sat --hits equatorial.fits", "equatorial.fits: its frame is Equatorial")]
    [TestCase("--instrument so-sat --noise --uneven-noise", "Every channel has hits")]
    [TestCase("--instrument so-sat --splits", "its splits would be equal. Give it some (--noise or --noise-level)")]
    [TestCase("--noise-level 1 --splits --split-count 3", "--splits and --split-count both")]
    [TestCase("--pol-angle 1", "Give --pol too")]
    [TestCase("--pol --pol-angle 1 --pol-angle-error 1", "both give the angles")]
    public void BadSurveysAreRefused(string options, string cause) => Simulate(options).AssertRefused(cause);

    private Outcome Simulate(string options) => Run(
    [
        "simulate", "--nside", "16", "--no-components", "--out", _folder["sim"],
        .. options.Split(' ').Select(word => string.Join(',', word.Split(',').Select(entry => File.Exists(_folder[entry]) ? _folder[entry] : entry))),
    ]);
}
