using System.Globalization;
using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class BandpowersCommandTests : CommandsOnOneSky
{
    private const string Splits = "--split a1.fits,a2.fits --split b1.fits,b2.fits --split c1.fits,c2.fits --mask mask.fits";

    [OneTimeSetUp]
    public void WriteSplits()
    {
        var falling = new PowerSpectrum([.. Enumerable.Range(0, 65).Select(l => l < 2 ? 0 : Math.Tau / (l * (l + 1)))]);
        var theory = new PolarizedSpectra(falling, falling, falling);
        StokesMap sky = theory.Draw(1).Synthesize(32);
        foreach ((int i, string name) in "a1 a2 b1 b2 c1 c2".Split(' ').Index())
        {
            StokesMap split = sky.Add(Seeded.NoiseStokes(32, 10 * i));
            split.WriteFits(Sky[$"{name}.fits"]);
            split.I.WriteFits(Sky[$"t{name}.fits"]);
        }

        HealpixMap.FromFunction(new(32), point => point.Theta < 1.5 ? 1 : 0).WriteFits(Sky["mask.fits"]);
        HealpixMap.FromFunction(new(32), point => point.Theta < 0.07 ? 1 : 0).WriteFits(Sky["spot.fits"]);
        HealpixMap.FromFunction(new(32), point => 200 + 100 * Math.Cos(point.Phi)).WriteFits(Sky["hits.fits"]);
        theory.Draw(2).Synthesize(32).WriteFits(Sky["before.fits"]);
        theory.Draw(2).Synthesize(32).Select(map => map.Scale(0.5)).WriteFits(Sky["after.fits"]);
        File.WriteAllText(
            Sky["run.yaml"],
            "mask: mask.fits\nmethod: ilc\nchannels:\n  - splits: [a1.fits, b1.fits, c1.fits]\n  - splits: [a2.fits, b2.fits, c2.fits]\n");
    }

    [Test]
    public void ItWritesWhatTheLibraryMeasures()
    {
        Outcome outcome = Bandpowers(
            $"{Splits} --freq 90,150 --fwhm 30,20 --lmin 10 --lmax 60 --bin-width 15 --pure-b --pol-angle 1,none --hits hits.fits --weights none,hits.fits",
            "--out-noise", Folder["noise.fits"]);

        var options = new SkyOptions
        {
            Channels = [new() { Beam = Beam.Gaussian(Angle.FromArcminutes(30)), PolarizationAngle = Angle.FromDegrees(1) },
                new() { Beam = Beam.Gaussian(Angle.FromArcminutes(20)) }],
        };
        ChannelBandpowers spectra =
            "abc".Select(split => PolarizedSky.Read([Sky[$"{split}1.fits"], Sky[$"{split}2.fits"]], options)).ToArray().MeasureBandpowers(
            HealpixMap.ReadFits(Sky["mask.fits"]),
                new() { BinEdges = [10, 25, 40, 61], PureB = true, Weights = [null, HealpixMap.ReadFits(Sky["hits.fits"])] });
        Assert.That((outcome.Status, outcome.Error), Is.EqualTo((0, "")));
        Assert.That(outcome.Output, Does.StartWith("Measured 21 spectra of 2 channels between 3 splits, in 3 bins from ell = 10 to 60."));
        Assert.That(Read("sacc.fits", "cl_eb", "band1", "band2"), Is.EqualTo(spectra.Signal("EB", 0, 1).Cl).Within(1e-9).Percent);
        Assert.That(Read("noise.fits", "cl_bb", "band2", "band2"), Is.EqualTo(spectra.Noise("BB", 1, 1).Cl).Within(1e-9).Percent);
    }

    [Test]
    public void SimulationsUndoAFilterOfSomeChannels()
    {
        Bandpowers(Splits);
        double[] plain = Read("sacc.fits", "cl_00", "band1", "band2");

        Outcome outcome = Bandpowers($"{Splits} --unfiltered before.fits --filtered after.fits --filtered-channels 2 --overwrite");

        Assert.That((outcome.Status, outcome.Error), Is.EqualTo((0, "")));
        Assert.That(Read("sacc.fits", "cl_00", "band1", "band2"), Is.EqualTo(plain.Select(value => 2 * value)).Within(1e-6).Percent);
    }

    [Test]
    public void ARunFileAndASavedWorkspaceGiveTheSameFile()
    {
        Bandpowers(Splits, "--out-workspace", Folder["workspace.fits"]);
        byte[] typed = File.ReadAllBytes(Folder["sacc.fits"]);

        Outcome outcome = Bandpowers("--config run.yaml --overwrite", "--workspace", Folder["workspace.fits"]);

        Assert.That((outcome.Status, outcome.Error), Is.EqualTo((0, "")));
        Assert.That(File.ReadAllBytes(Folder["sacc.fits"]), Is.EqualTo(typed));
        Bandpowers($"{Splits} --overwrite --apodize 5", "--workspace", Folder["workspace.fits"]).AssertRefused("workspace.fits: it was made for other weights");
    }

    [TestCase("--split ta1.fits,ta2.fits --split tb1.fits,tb2.fits --mask mask.fits", 3)]
    [TestCase($"a1.fits a2.fits {Splits} --spectra bb,EB --no-covariance", 7)]
    [TestCase("--first a1.fits,a2.fits --second b1.fits,b2.fits --mask mask.fits --column Q+U --bin-edges 5,20,50", 10)]
    public void TheSpectraFollowTheMapsAndTheChoice(string line, int count) =>
        Assert.That(Bandpowers(line).Output, Does.StartWith($"Measured {count} spectra"));

    [TestCase("a1.fits a2.fits --mask mask.fits", "at least two splits")]
    [TestCase("--split a1.fits,a2.fits --mask mask.fits", "at least two splits")]
    [TestCase("--split a1.fits,a2.fits --split b1.fits,b2.fits", "'--mask' is required")]
    [TestCase("--split a1.fits,a2.fits --split b1.fits,b2.fits --mask spot.fits", "too little for these bins")]
    [TestCase("--split ta1.fits,ta2.fits --split tb1.fits,tb2.fits --mask mask.fits --pure-b", "--pure-b needs Q and U")]
    [TestCase($"{Splits} --spectra BB,XX", "--spectra takes some of")]
    [TestCase($"{Splits} --bin-edges 30,20", "in rising order")]
    [TestCase($"{Splits} --bin-edges 20,30 --lmax 40", "takes the place of --lmax")]
    [TestCase($"{Splits} --lmin 70", "the bins end at ell = 64")]
    [TestCase($"{Splits} --filtered after.fits", "Give --unfiltered too")]
    [TestCase($"{Splits} --unfiltered after.fits --filtered before.fits", "swapped")]
    [TestCase($"{Splits} --workspace mask.fits", "not an hgmca workspace")]
    public void BadInputIsRefused(string line, string message) => Bandpowers(line).AssertRefused(message);

    [Test]
    public void SpectrumWritesSaccToo()
    {
        Run(["spectrum", Sky["a1.fits"], "--cross", Sky["b1.fits"], "--pol", "--mask", Sky["mask.fits"], "--out", Folder["cl.txt"], "--sacc",
            Folder["sacc.fits"]]);

        Bandpowers spectra = new PolarizedMasterEstimator(HealpixMap.ReadFits(Sky["mask.fits"]))
            .Measure(StokesMap.ReadFits(Sky["a1.fits"]), StokesMap.ReadFits(Sky["b1.fits"]));
        Assert.That(Read("sacc.fits", "cl_0e", "map1", "map2"), Is.EqualTo(spectra["TE"].Cl).Within(1e-9).Percent);
    }

    [Test]
    public void SpectrumDeprojectsTemplates()
    {
        StokesMap.ReadFits(Sky["a1.fits"]).Add(StokesMap.ReadFits(Sky["before.fits"]).Select(map => map.Scale(30))).WriteFits(Folder["dirty.fits"]);
        double[] Measure(string path)
        {
            Run(["spectrum", path, "--pol", "--pure-e", "--mask", Sky["mask.fits"], "--templates", Sky["before.fits"], "--out", Folder["cl.txt"],
                "--overwrite"]);
            return [.. File.ReadLines(Folder["cl.txt"]).Where(line => line[0] != '#')
                .SelectMany(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        }

        Assert.That(Measure(Folder["dirty.fits"]), Is.EqualTo(Measure(Sky["a1.fits"])).Within(1e-5));
        Assert.That(File.ReadAllText(Folder["cl.txt"]), Does.Contain("with pure E").And.Contain("before.fits deprojected"));
    }

    private Outcome Bandpowers(string line, params string[] more) => Run(
    [
        "bandpowers", "--out", Folder["sacc.fits"],
        .. line.Split(' ').Select(word => string.Join(',', word.Split(',').Select(name => File.Exists(Sky[name]) ? Sky[name] : name))), .. more,
    ]);

    private double[] Read(string file, string kind, string first, string second) =>
        Peers.CondaPython($"import sacc\ngive(sacc.Sacc.load_fits(r'{Folder[file]}').get_ell_cl('{kind}', '{first}', '{second}')[1])").Next<double>();
}
