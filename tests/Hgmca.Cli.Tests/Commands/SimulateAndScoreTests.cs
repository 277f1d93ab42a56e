using System.Text.Json.Nodes;
using Hgmca.Core;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class SimulateAndScoreTests
{
    private TemporaryFolder _folder;

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void SimulateGivesWhatTheLibraryGives()
    {
        HealpixMap dust = HealpixMap.FromFunction(new(8), point => 1 + point.Theta).WithUnit("MJy/sr");
        dust.WriteFits(_folder["a@b.fits"]);
        File.WriteAllLines(_folder["cl.dat"], Enumerable.Range(2, 40).Select(l => $"{l} 500"));

        Outcome outcome = Simulate(
            ["--lmax", "30", "--seed", "3", "--galaxy-seed", "4", "--model", "2", "--freq", "28.4,545", "--fwhm", "60,90", "--noise-level", "50",
            "--dust", $"{_folder["a@b.fits"]}@545", "--synchrotron-index", "-2.9", "--camb", _folder["cl.dat"]]);

        var expected = SimulatedSky.Simulate(new()
        {
            Nside = 16,
            Lmax = 30,
            Seed = 3,
            CmbSpectrum = PowerSpectrum.ReadCamb(_folder["cl.dat"]),
            Instrument = new([Channel(28.4, 60), Channel(545, 90)]),
            Galaxy = new()
            {
                Model = ForegroundModel.Model2,
                Seed = 4,
                Dust = new(dust, Frequency.FromGigahertz(545)),
                SynchrotronIndex = HealpixMap.FromFunction(new(1), _ => -2.9),
            },
        });
        Assert.That(outcome.Status, Is.Zero);
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["sim/sky_028.4GHz.fits"]).Values, expected.Maps[0].Values), Is.Zero);
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["sim/dust_545GHz.fits"]).Values, expected.Component("dust")[1].Values), Is.Zero);

        static InstrumentChannel Channel(double gigahertz, double arcminutes) =>
            new(Frequency.FromGigahertz(gigahertz)) { Fwhm = Angle.FromArcminutes(arcminutes), NoiseMicrokelvinArcminutes = 50 };
    }

    [Test]
    public void BeamsAndNoiseAreOptional([Values] bool beams, [Values] bool noise)
    {
        Simulate(["--instrument", "planck", "--model", "none", "--no-components", $"--beams={beams}", $"--noise={noise}"]);

        Instrument expected = beams ? Instrument.Planck : Instrument.Planck.WithoutBeams();
        Assert.That(SimulatedSky.Read(_folder["sim"]).Instrument.Channels, Is.EqualTo((noise ? expected : expected.WithoutNoise()).Channels));
        Assert.That(Directory.GetFiles(_folder["sim"]), Has.Length.EqualTo(11));
    }

    [TestCase("--noise", "--noise needs --instrument")]
    [TestCase("--fwhm 1,2", "2 values for 7 channels")]
    [TestCase("--freq 30,30", "all different")]
    [TestCase("--freq 30,9e9", "not '9e9'")]
    [TestCase("--freq 30 --instrument wmap", "Give one of them")]
    [TestCase("--lmax 48", "at most 47")]
    [TestCase("--dust map.fits", "as in map.fits@30")]
    [TestCase("--dust-index 16", "--dust-index: its values run from 16")]
    [TestCase("--model none --galaxy-seed 1", "--galaxy-seed has no effect")]
    [TestCase("--sz --sz-map y.fits", "both give the clusters")]
    [TestCase("--camb absent.dat", "absent.dat: there is no such file")]
    public void SimulateRefusesBadInputAndWritesNothing(string extra, string message)
    {
        Simulate(extra.Split(' ')).AssertRefused(message);

        Assert.That(Directory.GetFileSystemEntries(_folder.Root), Is.Empty);
    }

    [Test]
    public void ScoringAFolderEqualsSeparatingAndThenScoring()
    {
        Simulate(["--noise-level", "20"]);
        string[] method = ["--method", "gmca", "--sweeps", "30"];
        Run(["separate", .. Directory.GetFiles(_folder["sim"], "sky_*").Order(StringComparer.Ordinal), .. method, "--out", _folder["cmb.fits"]]);
        string[] ofMap = ["score", _folder["cmb.fits"], "--truth", _folder["sim/cmb_truth.fits"], "--mask", _folder["sim/mask.fits"]];

        JsonNode whole = JsonNode.Parse(Run(["score", _folder["sim"], .. method, "--trace", "10", "--json"]).Output);
        JsonNode stepwise = JsonNode.Parse(Run([.. ofMap, "--foreground", _folder["sim/dust_090GHz.fits"], "--json"]).Output);

        Assert.That((double)whole["masked"], Is.EqualTo((double)stepwise["masked"]).And.EqualTo((double)whole["trace"][2]["masked"]).And.Positive);
        Assert.That((double)whole["foregrounds"][0]["cross"], Is.EqualTo((double)stepwise["foregrounds"][0]["cross"]));
        Assert.That(
            whole["propagated"].AsArray().Select(row => (string)row["component"]),
            Is.EqualTo(new[] { "dust", "free-free", "spinning-dust", "synchrotron", "noise" }));
        Assert.That(Run(ofMap).Output, Does.StartWith($"rmse {(double)whole["rmse"]:G4}  masked").And.Contain("kurtosis"));
        Run(["score", _folder["cmb.fits"]]).AssertRefused("Give --truth");
        Run([.. ofMap, "--depth", "1"]).AssertRefused("--depth has no effect");
        Run([.. ofMap[..^1], _folder["cmb.fits"]]).AssertRefused("cmb.fits: its values run from");
        Run(["score", _folder.Root]).AssertRefused("folder of a simulation");
    }

    [Test]
    public void ScoreAgreesWithHealpyOnThePapersSky()
    {
        string[] files = [.. new[] { "sky_090GHz", "cmb_truth", "mask" }.Select(name => ReferenceData.PathOf($"paper-sky/{name}.fits"))];

        JsonNode report = JsonNode.Parse(Run(["score", files[0], "--truth", files[1], "--mask", files[2], "--json"]).Output);

        double[] expected = Peers.Python($"""
            ours, true, mask = (hp.read_map(name, dtype=float) for name in (r'{files[0]}', r'{files[1]}', r'{files[2]}'))
            ell = np.arange(621)
            power = [np.add.reduceat(hp.anafast(m, lmax=620, iter=0) * ell * (ell + 1), [2, *range(50, 621, 50)]) for m in (ours, true)]
            percent = abs(100 * power[0] / power[1] - 100)
            give([np.linalg.norm(r) / np.sqrt(r.size) for r in (ours - true, (ours - true)[mask == 1])] + [percent.mean(), percent[4:].mean()])
            """).Next<double>();
        Assert.That(new[] { "rmse", "masked", "cl", "cl200" }.Select(name => (double)report[name]), Is.EqualTo(expected).Within(1e-6).Percent);
    }

    [Test]
    public void DemoComparesEveryMethodAndWritesItsMaps()
    {
        string[] command = ["demo", "--nside", "32", "--out", _folder["demo"]];

        Outcome outcome = Run(command);

        HealpixMap truth = HealpixMap.ReadFits(_folder["demo/cmb_truth.fits"]);
        foreach (string method in new[] { "hgmca", "gmca", "fast-gmca", "lgmca", "wavilc", "ilc" })
        {
            double error = HealpixMap.ReadFits(_folder[$"demo/cmb_{method}.fits"]).Subtract(truth).RootMeanSquare();
            Assert.That(outcome.Output, Does.Match($@"\n  {method} +{error:G4} "));
            Assert.That(error, Is.LessThan(truth.RootMeanSquare() / 2));
        }

        Assert.That(File.ReadAllText(_folder["demo/report.html"]), Does.Contain("alt=\"hierarchical-ilc\""));
        Run(command).AssertRefused("exists");
    }

    private Outcome Simulate(string[] arguments) => Run(["simulate", "--nside", "16", "--out", _folder["sim"], .. arguments]);
}
