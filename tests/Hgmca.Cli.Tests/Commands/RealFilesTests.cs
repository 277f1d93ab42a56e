using System.Globalization;
using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class RealFilesTests
{
    private const string Recipe = """
        out: results/cmb.fits
        model: results/model.fits
        method: gmca
        sweeps: 12
        seed: -4
        Out_FWHM: 400
        pixel-windows: yes
        depth:
        channels:
          - map: "a #1.fits"
            fwhm: &wide 300
            unit: mK, thermodynamic
          - map: b.fits
            beam: beam.txt
            freq: 90
          - {map: c.fits, fwhm: *wide, freq: 210, bandpass: band.txt, lmax: 30}
        """;

    private static readonly string[] s_flags =
        ["--method", "gmca", "--sweeps", "12", "--seed", "-4", "--out-fwhm", "400", "--pixel-windows", "--unit", "mK, thermodynamic,,", "--freq", ",90,210"];

    private TemporaryFolder _folder;
    private string[] _maps;

    [SetUp]
    public void WriteInputs()
    {
        _folder = new();
        _maps = [_folder["a #1.fits"], _folder["b.fits"], _folder["c.fits"]];
        var toy = new ToySky(16);
        toy.Channels[1].Resample(8).Scale(1e-3).WriteFits(_maps[0]);
        toy.Channels[2].Mask(new([.. Enumerable.Range(0, 3072).Select(pixel => pixel == 99 ? 0 : 1)])).WithUnit("uK_RJ").WriteFits(_maps[1]);
        toy.Channels[3].Scale(4e-4).WithUnit("MJy/sr").Reorder(PixelOrdering.Nested).WriteFits(_maps[2]);
        File.WriteAllLines(
            _folder["beam.txt"], Beam.Gaussian(Angle.FromDegrees(4)).ToWindow(50).Select(value => value.ToString("R", CultureInfo.InvariantCulture)));
        File.WriteAllText(_folder["band.txt"], "190 1\n230 1\n");
        File.WriteAllText(_folder["run.yaml"], Recipe);
        Directory.CreateDirectory(_folder["results"]);
    }

    [TearDown]
    public void RemoveInputs() => _folder.Dispose();

    [TestCase("beam.txt")]
    [TestCase("band.txt")]
    [TestCase("run.yaml")]
    [TestCase("b.fits")]
    [TestCase("mask.fits")]
    [TestCase("linked.fits")]
    public void NoOutputReplacesAnInput(string name)
    {
        new HealpixMap([.. Enumerable.Repeat(1.0, 12)]).WriteFits(_folder["linked.fits"]);
        File.CreateSymbolicLink(_folder["mask.fits"], _folder["linked.fits"]);
        byte[] before = File.ReadAllBytes(_folder[name]);

        Run(["separate", "--config", _folder["run.yaml"], "--mask", _folder["mask.fits"], "--out", _folder[name], "--overwrite"]).AssertRefused("named twice");

        Assert.That(File.ReadAllBytes(_folder[name]), Is.EqualTo(before));
    }

    [Test]
    public void ARunFileTheFlagsTheLibraryAndApplyGiveOneMap()
    {
        Outcome fromFile = Run(["separate", "--config", _folder["run.yaml"], "-q"]);
        Run(["separate", .. _maps, .. s_flags, "--fwhm", "300,,300", "--beam", $",{_folder["beam.txt"]},", "--bandpass", $",,{_folder["band.txt"]}",
            "--channel-lmax", ",,30", "--out", _folder["flags.fits"]]);
        Run(["apply", _folder["results/model.fits"], .. _maps, "--out", _folder["applied.fits"]]);

        Beam wide = Beam.Gaussian(Angle.FromArcminutes(300));
        Channel[] channels =
        [
            new() { Beam = wide, Unit = "mK" },
            new() { Beam = Beam.Read(_folder["beam.txt"]), Frequency = Frequency.FromGigahertz(90) },
            new() { Beam = wide, Frequency = Frequency.FromGigahertz(210), Bandpass = new([190, 230], [1, 1]), Lmax = 30 },
        ];
        var sky = MultiFrequencySky.Read(_maps, new() { Channels = channels, OutputBeam = Beam.Gaussian(Angle.FromArcminutes(400)), PixelWindow = true });
        HealpixMap expected = GmcaSolver.Fit(sky, new() { MaxSweeps = 12, Tolerance = 0, Seed = -4 }).Apply(sky);
        Assert.That((fromFile.Status, expected.MissingCount, expected.Nside), Is.EqualTo((0, 1, 16)));
        foreach (string name in new[] { "results/cmb.fits", "flags.fits", "applied.fits" })
        {
            Assert.That(HealpixMap.ReadFits(_folder[name]).Values.SequenceEqual(expected.Values), name);
        }
    }

    [Test]
    public void TheHeaderRecordsTheRunAndTheCommandLineOverridesTheFile()
    {
        Run(["separate", "--config", _folder["run.yaml"], "--seed", "9", "--fwhm", ",240,", "--single-precision"]);
        Run(["apply", _folder["results/model.fits"], .. _maps, "--out", _folder["applied.fits"]]);

        foreach (string name in new[] { "results/cmb.fits", "applied.fits" })
        {
            Assert.That(Peers.FitsVerify(_folder[name]), Does.Contain("0 warning(s) and 0 error(s)"));
            Peers.Python($"""
                values, header = hp.read_map(r'{_folder[name]}', h=True)
                header = dict(header)
                stated = [header[key] for key in ('CREATOR', 'SEED', 'FWHM', 'FWHM2', 'FREQ3', 'MAXSWEEP')]
                assert stated == ['hgmca {SoftwareVersion.Number}', 9, 400, 240, 210, 12]
                assert header['INPUT1'].endswith('a #1.fits') and header['RUNFILE'].endswith('run.yaml') and header['BPASS3'].endswith('band.txt')
                assert values[99] == np.array(hp.UNSEEN, values.dtype) and header['TFORM1'] == '{(name == "applied.fits" ? "D" : "E")}'
                """);
        }
    }

    [TestCase("sweeps: 12", "sweps: 12", "line 4: the key 'sweps' is unknown. Did you mean 'sweeps'?")]
    [TestCase("freq: 90", "frequency: 90", "line 15: the key 'frequency' is unknown. Did you mean 'freq'?")]
    [TestCase("sweeps: 12", "fwhm: 12", "describes one channel")]
    [TestCase("sweeps: 12", "sweeps: 1,5", "line 4: sweeps takes a whole number")]
    [TestCase("sweeps: 12", "sweeps: [1, 2]", "line 4: sweeps takes one plain value")]
    [TestCase("sweeps: 12", "seed: 1", "line 5: the key 'seed' is repeated")]
    [TestCase("sweeps: 12", "version: 2", "Upgrade hgmca")]
    [TestCase("method: gmca", "method: best", "line 3: method")]
    [TestCase("yes", "maybe", "true or false")]
    [TestCase("    freq: 90", "\tfreq: 90", "not valid YAML")]
    [TestCase("freq: 90", "fwhm: 90", "has a FWHM too")]
    [TestCase("    freq: 90\n", "", "b.fits: its unit 'uK_RJ' can be converted only at a known frequency")]
    [TestCase("map: c.fits, ", "", "channel 3 has no 'map'")]
    [TestCase("results/model.fits", "results/cmb.fits", "named twice")]
    public void AFaultInARunFileGetsOneLine(string original, string changed, string message)
    {
        File.WriteAllText(_folder["run.yaml"], Recipe.Replace(original, changed));

        Run(["separate", "--config", _folder["run.yaml"]]).AssertRefused(message);
    }

    [Test]
    public void MutantRunFilesAreReadOrRefused() => Fuzzer.Run(_folder["run.yaml"], 3000, path => _ = new RunFile(
        path, ["out", "model", "method", "sweeps", "seed", "out-fwhm", "pixel-windows", "depth"], ChannelOptions.Keys));

    [Test]
    public void ApplyRefusesMapsThatAreNotTheFittedChannels()
    {
        Run(["separate", "--config", _folder["run.yaml"]]);
        string[] command = ["apply", "--out", _folder["applied.fits"], _folder["results/model.fits"]];

        Run([.. command, _maps[0], _maps[2], _maps[1]]).AssertRefused("the model's channel 2 was b.fits");
        Run([.. command, .. _maps[1..]]).AssertRefused("for 3 channels");
        Run([.. command, .. _maps, "--fwhm", "100"]).AssertRefused("has a beam of 300 arcmin");
        Run([.. command[..3], .. _maps]).AssertRefused("not an hgmca model");
        Run(["spectrum", command[3], "--out", _folder["cl.txt"]]).AssertRefused("an hgmca model, not a map");
        Assert.That(Run(["info", command[3]]).Output, Does.Contain("a model: gmca").And.Contain("b.fits"));
    }

    [Test]
    public void ASpectrumIsConvertedAtAFrequencyAndMayBeFits()
    {
        Run(["spectrum", _maps[2], "--out", _folder["own.txt"]]);
        Run(["spectrum", _maps[2], "--freq", "210", "--out", _folder["converted.fits"]]);

        double factor = TemperatureUnits.MicrokelvinPer("MJy/sr", Frequency.FromGigahertz(210)).Value;
        Assert.That(
            PowerSpectrum.Read(_folder["converted.fits"])[9] / PowerSpectrum.Read(_folder["own.txt"])[9], Is.EqualTo(factor * factor).Within(1e-6).Percent);
    }

    [Test]
    public void EveryReferenceFileOpensUnlessItIsMeantToBeRefused()
    {
        string[] files = Directory.GetFiles(ReferenceData.PathOf(""), "*.fits*", SearchOption.AllDirectories);

        Assert.That(files, Has.Length.GreaterThan(60));
        foreach (string file in files)
        {
            Assert.That(Run(["info", file]).Status, Is.EqualTo(Path.GetFileName(file).StartsWith("refuse_", StringComparison.Ordinal) ? 2 : 0), file);
        }
    }

    [Test]
    public void EveryFormOfAMapIsTheSameChannel()
    {
        string[] forms = ReferenceData.Files("fits-forms", "same_*");

        var sky = MultiFrequencySky.Read(forms);

        Assert.That(sky.Maps.Select(map => Difference.Relative(map.Values, sky.Maps[0].Values)), Is.All.LessThan(3e-7));
    }
}
