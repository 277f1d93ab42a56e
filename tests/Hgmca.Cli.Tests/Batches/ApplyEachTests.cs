using System.Globalization;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ApplyEachTests
{
    private const int Skies = 6;

    private static readonly string[] s_files = ["mean.txt", "covariance.txt", "samples.txt"];
    private static readonly string[] s_sky = ["--nside", "16", "--freq", "30,100,353", "--fwhm", "200", "--noise-level", "10", "--pol", "--splits"];

    private TemporaryFolder _folder;

    private string[] Each => ["apply", _folder["model.fits"], "--each", _folder["sims/*"], "--out", _folder["out"], "--spectrum-bin-width", "10"];

    [SetUp]
    public void Create()
    {
        _folder = new();
        Enumerable.Range(0, Skies).ToList().ForEach(seed => Simulate(seed, $"sims/{seed}"));
        Fit("sims/0");
        Succeed("mask", "--nside", "16", "--latitude", "20", "--out", _folder["mask.fits"]);
    }

    [TearDown]
    public void Remove() => _folder.Dispose();

    [Test]
    public void TheFilesAreTheMeanAndTheCovarianceOfWhatApplyAndSpectrumGive()
    {
        Assert.That(Succeed([.. Each, "--spectrum-mask", _folder["mask.fits"], "--pure-b", "--keep-maps"]).Error, Does.Not.Contain("warning"));

        double[][] spectra = [.. Enumerable.Range(0, Skies).Select(Measure)];
        double[] mean = [.. spectra[0].Select((_, i) => spectra.Average(sky => sky[i]))];
        IEnumerable<double[]> covariance =
            mean.Select((_, i) => mean.Select((_, j) => spectra.Sum(sky => (sky[i] - mean[i]) * (sky[j] - mean[j])) / (Skies - 1)).ToArray());
        Assert.That(Table("out/samples.txt"), Is.EqualTo(spectra).Within(1e-6).Percent);
        Assert.That(Powers("out/mean.txt"), Is.EqualTo(mean).Within(1e-6).Percent);
        Assert.That(Table("out/covariance.txt"), Is.EqualTo(covariance).Within(1e-4).Percent);
        string lastJob = File.ReadAllLines(_folder["out/jobs.csv"])[^1].Split(',')[0];
        Assert.That(File.ReadAllBytes(_folder[$"out/hgmca-jobs/{lastJob}/cmb.fits"]), Is.EqualTo(File.ReadAllBytes(_folder["cmb.fits"])).AsCollection);

        double[] Measure(int sky)
        {
            Succeed("apply", _folder["model.fits"], _folder[$"sims/{sky}"], "--out", _folder["cmb.fits"], "--overwrite");
            Succeed(
                "spectrum", _folder["cmb.fits"], "--pol", "--mask", _folder["mask.fits"], "--pure-b", "--fwhm", "200", "--bin-width", "10", "--lmax", "32",
                "--out", _folder["cl.txt"], "--overwrite");
            return Powers("cl.txt");
        }
    }

    [Test]
    public void WithSplitsASkyHasTheSpectraOfSeparate()
    {
        Fit(
            "sims/0", "--first", _folder["sims/0/half1_*"], "--second", _folder["sims/0/half2_*"], "--spectrum", _folder["cl.txt"],
            "--spectrum-mask", _folder["mask.fits"], "--spectrum-bin-width", "10");

        Succeed([.. Each, "--spectrum-mask", _folder["mask.fits"], "--maps", "sky_*", "--splits", "half1_*,half2_*"]);

        Assert.That(Table("out/samples.txt")[0], Is.EqualTo(Powers("cl.txt")).Within(1e-6).Percent);
    }

    [Test]
    public void RanksAndThreadsGiveTheSameFiles()
    {
        Succeed([.. Each, "--threads", "3"]);
        string[] whole = Results();
        Directory.Delete(_folder["out"], recursive: true);

        Assert.That(Run([.. Each, "--threads", "1"], environment: "PMI_RANK=1 PMI_SIZE=2").Status, Is.Zero);
        Assert.That(Run([.. Each, "--merge"]), Has.Property("Status").EqualTo(1).And.Property("Error").Contain("3 have not run"));
        Succeed([.. Each, "--rank", "0", "--size", "2"]);
        Succeed([.. Each, "--merge"]);

        Assert.That(Results(), Is.EqualTo(whole));
    }

    [TestCase("nothing", 0)]
    [TestCase("sky", 1)]
    [TestCase("renamed sky", 1)]
    [TestCase("model", Skies)]
    [TestCase("mask", Skies)]
    [TestCase("bins", Skies)]
    public void ARerunRedoesJustWhatHasChanged(string change, int due)
    {
        string[] line = [.. Each, "--spectrum-mask", _folder["mask.fits"], "--spectrum-lmax", "32"];
        Succeed(line);
        switch (change)
        {
            case "sky":
                Simulate(9, "sims/3");
                break;
            case "renamed sky":
                Simulate(9, "sims/3");
                Array.ForEach(
                    Directory.GetFiles(_folder["sims/3"], "sky_*"), path => File.Move(path, path.Replace("sky_", "sky_new_", StringComparison.Ordinal)));
                break;
            case "model":
                Fit("sims/1");
                break;
            case "mask":
                Succeed("mask", "--nside", "16", "--latitude", "30", "--out", _folder["mask.fits"], "--overwrite");
                break;
            case "bins":
                line[^1] = "31";
                break;
        }

        Assert.That(Succeed(line).Error, Does.StartWith($"{due} jobs to run"));

        string[] resumed = Results();
        Succeed([.. line, "--overwrite"]);
        Assert.That(resumed, Is.EqualTo(Results()));
    }

    [Test]
    public void ASkyWithOtherHolesIsLeftOutUnlessTheMaskCutsThem()
    {
        string path = _folder["sims/2/sky_100GHz.fits"];
        StokesMap.ReadFits(path).Select(map => new([.. map.Values.ToArray().Select((value, pixel) => pixel == 1500 ? double.NaN : value)], unit: map.Unit))
            .WriteFits(path, new() { Overwrite = true });

        Assert.That(Run(Each).Status, Is.EqualTo(1));

        Assert.That(File.ReadAllLines(_folder["out/jobs.csv"])[3], Does.Contain("failed").And.Contain("lacks other pixels"));
        Assert.That(Table("out/samples.txt"), Has.Length.EqualTo(Skies - 1));
        Succeed([.. Each, "--spectrum-mask", _folder["mask.fits"]]);
    }

    [Test]
    public void AGridSendsFoldersOrFreshSimulationsThroughEachModel()
    {
        Succeed(Each);
        File.WriteAllText(_folder["files.yaml"], "apply: {model: model.fits, spectrum-bin-width: 10}\ngrid: {files.folder: sims/*}");
        File.WriteAllText(_folder["fresh.yaml"], """
            simulate: {nside: 16, freq: '30,100,353', fwhm: 200, noise-level: 10, pol: true}
            apply: {model: model.fits}
            grid: {simulate.seed: 0..5, apply.spectrum-bin-width: [15, 10]}
            """);

        Succeed("batch", _folder["files.yaml"]);
        Succeed("batch", _folder["fresh.yaml"]);

        Assert.That(Table("files-results/samples.txt"), Is.EqualTo(Table("out/samples.txt")));
        Assert.That(Table("fresh-results/samples_2.txt"), Is.EqualTo(Table("out/samples.txt")).Within(1e-3).Percent);
        Assert.That(Table("fresh-results/mean_1.txt"), Has.Length.EqualTo(2));
    }

    [Test]
    public void BadInputIsRefusedBeforeAnyJob()
    {
        string[] apply = ["apply", _folder["model.fits"], "--out", _folder["out"]];
        Run(apply).AssertRefused("Give the maps");
        Run([.. apply, "--each", _folder["sims/0"]]).AssertRefused("at least two");
        Run([.. apply, "--each", _folder["sims/0"], _folder["sims/1/../0/"]]).AssertRefused("twice");
        Run([.. apply, "--each", _folder["sims/0"], _folder["mask.fits"]]).AssertRefused("not a folder");
        Run([.. apply, _folder["sims/0"], "--pure-b"]).AssertRefused("Give --each too");
        Run([.. Each, "--spectrum-mask", _folder["absent.fits"]]).AssertRefused("absent.fits");
        File.WriteAllText(_folder["grid.yaml"], "apply: {model: model.fits}\nseparate: {method: ilc}\ngrid: {files.folder: sims/*}");
        Run(["batch", _folder["grid.yaml"]]).AssertRefused("Remove one");
        Assert.That(Directory.Exists(_folder["out"]), Is.False);

        Directory.CreateDirectory(_folder["out"]);
        File.WriteAllText(_folder["out/mean.txt"], "mine");
        Run(Each).AssertRefused("no batch wrote it");
    }

    private static Outcome Succeed(params string[] arguments)
    {
        Outcome outcome = Run(arguments);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        return outcome;
    }

    private void Simulate(int seed, string name) =>
        Succeed(["simulate", .. s_sky, "--seed", $"{seed}", "--no-components", "--overwrite", "--out", _folder[name]]);

    private void Fit(string sky, params string[] options) => Succeed(
        ["separate", _folder[sky], "--pol", "--method", "harmonic-ilc", "--model", _folder["model.fits"], "-o", _folder["fit.fits"],
            "--overwrite", .. options]);

    private string[] Results() => Array.ConvertAll(s_files, name => File.ReadAllText(_folder[$"out/{name}"]));

    private double[][] Table(string name) => [.. File.ReadLines(_folder[name]).Where(line => line[0] != '#')
        .Select(line => Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture)))];

    // The six columns of D_ell follow ell and those of C_ell.
    private double[] Powers(string name) => [.. Enumerable.Range(7, 6).SelectMany(column => Table(name).Select(row => row[column]))];
}
