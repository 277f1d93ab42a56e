using System.Globalization;
using System.Text.Json.Nodes;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class BatchTests
{
    private const string Simulated = """
        out: results
        simulate:
          nside: 16
          noise-level: 30
        separate:
          sources: 4
          sweeps: 10
          random-start: yes
        grid:
          separate.method: gmca
          separate.seed: -1..2
          simulate.seed: [5, 6]
        """;

    private const string FromFiles = """
        out: results
        keep: map
        files:
          folder: sky
          maps: sky_*.fits
          truth: cmb_truth.fits
          mask: mask.fits
        grid:
          separate.method: [ilc, harmonic-ilc]
        """;

    private TemporaryFolder _folder;

    [SetUp]
    public void Create() => _folder = new();

    [TearDown]
    public void Remove() => _folder.Dispose();

    [Test]
    public void AJobIsWhatTheCommandsGiveAndTheMergeChoosesAsAnEnsembleDoes()
    {
        Assert.That(Batch(Simulated).Status, Is.Zero);

        double[] errors = new double[2];
        for (int sky = 0; sky < 2; sky++)
        {
            string[] fit = ["--method", "gmca", "--sources", "4", "--sweeps", "10", "--random-start", "--seed", "-1", "--ensemble", "4"];
            Run(["simulate", "--nside", "16", "--noise-level", "30", "--seed", $"{5 + sky}", "--out", _folder[$"{sky}"]]);
            errors[sky] = (double)JsonNode.Parse(Run(["score", _folder[$"{sky}"], .. fit, "--json"]).Output)["rmse"];
        }

        Assert.That(Rows("jobs.csv").Where(row => row["selected"] == "1").Select(row => Number(row["rmse"])), Is.EqualTo(errors));
        Assert.That(Rows("jobs.csv").Select(row => row["rmse"]), Is.Unique);
        Dictionary<string, string> summary = Rows("summary.csv").Single();
        Assert.That(Number(summary["rmse"]), Is.EqualTo(errors.Average()).Within(1e-12));
        Assert.That(Number(summary["rmse_sd"]), Is.EqualTo(Math.Abs(errors[0] - errors[1]) / Math.Sqrt(2)).Within(1e-12));
        Assert.That(Rows("spectra.csv").Select(row => (row["spectrum"], row["ell_max"], row["skies"])), Is.EqualTo(new[] { ("TT", "40", "2") }));
    }

    [Test]
    public void RanksTogetherGiveTheFilesOfALocalRun()
    {
        Batch(Simulated.Replace("out: results", "out: local", StringComparison.Ordinal));

        Batch(Simulated, environment: "PMI_RANK=2 PMI_SIZE=3");
        Outcome early = Batch(Simulated, ["--merge"]);
        Batch(Simulated, environment: "SLURM_PROCID=0 SLURM_NTASKS=3");
        Batch(Simulated, ["--rank", "1", "--size", "3"]);

        Assert.That((early.Status, Batch(Simulated, ["--merge"]).Status), Is.EqualTo((1, 0)));
        Assert.That(early.Error, Does.Contain("0 failed and 6 have not run"));
        Assert.That(Contents("results"), Is.EqualTo(Contents("local")).And.Count.EqualTo(3 + 2 * 8));

        Dictionary<string, byte[]> Contents(string name) => Directory.GetFiles(_folder[name], "*", SearchOption.AllDirectories)
            .Where(path => !path.EndsWith(".json", StringComparison.Ordinal))
            .ToDictionary(path => Path.GetRelativePath(_folder[name], path), File.ReadAllBytes);
    }

    [Test]
    public void ARankThatNoOtherJoinsWarnsEvenWhenQuiet()
    {
        const string Grid = "out: results\nsimulate: {nside: 4}\nseparate: {method: ilc}\ngrid: {simulate.seed: 0..3}";

        Outcome first = Batch(Grid, ["--quiet"], "PBS_ARRAY_INDEX=0 PMI_RANK=0 PMI_SIZE=4");
        Outcome second = Batch(Grid, ["--quiet", "--size", "4"], "PALS_RANKID=1");
        Outcome rest = Batch(Grid, ["--size", "1", "--threads", "3"], "PMI_RANK=2 PMI_SIZE=4");

        Assert.That(first.Error, Does.Contain("hgmca: warning: as rank 0 of 4, this process left 3 of the 4 jobs").And.Contain("--size 1"));
        Assert.That(second.Error, Does.Not.Contain("none has begun"));
        Assert.That(rest.Status, Is.Zero);
        Assert.That(rest.Error, Does.StartWith("2 jobs to run, 2 finished earlier; 3 threads"));
    }

    [Test]
    public void AJobThatFitsTheNodeButNotARanksShareFailsWithTheRemedy()
    {
        const string Grid = "out: results\nsimulate: {nside: 64}\ngrid: {simulate.seed: 0..3}";

        Outcome outcome = Batch(Grid, environment: "PMI_RANK=0 PMI_SIZE=4 MPI_LOCALNRANKS=4 SLURM_MEM_PER_NODE=10");

        Assert.That(outcome.Error, Does.Contain("only 2 MB is available to each of the 4 ranks on this node").And.Contain("start fewer ranks"));
    }

    [Test]
    public void OnlyWhatIsNewOrChangedRunsAgain()
    {
        SimulateFiles(seed: 1);
        Assert.That(Batch(FromFiles).Error, Does.StartWith("2 jobs to run"));
        Assert.That(Batch(FromFiles).Error, Does.StartWith("0 jobs to run"));
        Assert.That(Batch(FromFiles, ["--overwrite"]).Error, Does.StartWith("2 jobs to run"));
        Assert.That(Batch(FromFiles.Replace("[ilc,", "[nilc, ilc,", StringComparison.Ordinal)).Error, Does.StartWith("1 jobs to run"));
        Assert.That(Batch(FromFiles.Replace("keep: map", "keep: [map, model]", StringComparison.Ordinal)).Error, Does.StartWith("2 jobs to run"));

        File.WriteAllText(_folder[$"results/hgmca-jobs/{Rows("jobs.csv")[0]["job"]}/result.json"], "{\"format\": \"hgm");
        Assert.That(Batch(FromFiles).Error, Does.StartWith("1 jobs to run"));
        SimulateFiles(seed: 2);
        Assert.That(Batch(FromFiles).Error, Does.StartWith("2 jobs to run"));
        Assert.That(_folder[$"results/hgmca-jobs/{Rows("jobs.csv")[1]["job"]}/model.fits"], Does.Not.Exist, "It was a model of the earlier sky.");
        File.Delete(_folder["sky/sky_350GHz.fits"]);
        Assert.That(Batch(FromFiles).Error, Does.StartWith("2 jobs to run"));

        Directory.Delete(_folder["sky"], recursive: true);
        Assert.That((Batch(FromFiles, ["--overwrite"]).Status, Batch(FromFiles, ["--merge"]).Status), Is.EqualTo((1, 0)));
    }

    [Test]
    public void AFailedJobStopsNoOtherAndIsTriedAgain()
    {
        SimulateFiles(seed: 1);
        string grid = FromFiles.Replace("  folder: sky\n", "", StringComparison.Ordinal) + "\n  files.folder: ['=late()', 'sk?']";

        (Outcome amongRanks, Outcome alone) = (Batch(grid, ["--rank", "0", "--size", "2"]), Batch(grid));

        Assert.That((amongRanks.Status, alone.Status), Is.EqualTo((0, 1)));
        Assert.That(amongRanks.Error, Does.Contain("failed: ").And.Contain("matches no file"));
        Assert.That(
            Rows("jobs.csv").Select(row => $"{row["files.folder"]} {row["status"]}"),
            Is.EqualTo(new[] { "'=late() failed", "'=late() failed", "sky done", "sky done" }));
        Run(["simulate", "--nside", "16", "--out", _folder["=late()"]]);
        Assert.That(Batch(grid) is { Status: 0, Error: var log } ? log : null, Does.StartWith("2 jobs to run"));
    }

    [Test]
    public void ARunFileDescribesTheChannelsAndItsOwnOutputsAreLeftAlone()
    {
        SimulateFiles(seed: 1);
        File.WriteAllText(
            _folder["sky/run.yaml"], "out: mine.fits\ncheckpoint: fit.fits\nsweeps: 10\nchannels: [sky_023GHz.fits, sky_090GHz.fits, sky_350GHz.fits]");
        const string Grid = "out: results\nseparate: {config: sky/run.yaml}\ngrid: {separate.sources: [2, ~]}";

        Assert.That(Batch(Grid).Status, Is.Zero);

        Assert.That(Rows("summary.csv").Select(row => row["separate.sources"]), Is.EqualTo(new[] { "2", "default" }));
        Assert.That(new[] { _folder["sky/mine.fits"], _folder["sky/fit.fits"] }, Has.None.Exist);
        File.AppendAllText(_folder["sky/run.yaml"], "\nlmax: 30");
        Assert.That(Batch(Grid).Error, Does.StartWith("2 jobs to run"));
    }

    [Test]
    public void APolarizedSkyIsScoredInEveryFieldAndAnSzMapInNone()
    {
        Batch("out: results\nsimulate: {nside: 16, pol: on, sz: on}\nseparate: {method: ilc}\ngrid: {separate.preserve: [cmb, sz]}");

        Assert.That(Rows("spectra.csv").Select(row => $"{row["separate.preserve"]} {row["spectrum"]}"), Is.EqualTo(new[] { "cmb TT", "cmb EE", "cmb BB" }));
        Assert.That(Rows("jobs.csv").Select(row => (row["status"], row["rmse"] == "")), Is.EqualTo(new[] { ("done", false), ("done", true) }));
    }

    [TestCase("nside: 16", "nsid: 16", "line 3: the key 'nsid' is unknown. Did you mean 'nside'?")]
    [TestCase("nside: 16", "freq: [30, 44]", "as in 30,44,70")]
    [TestCase("separate.seed", "seed", "Write 'simulate.seed' or 'separate.seed'")]
    [TestCase("out: results", "method: ilc", "Put it in the section 'separate'")]
    [TestCase("out: results", "version: 2", "Upgrade hgmca")]
    [TestCase("out: results", "keep: all", "keep takes map, model")]
    [TestCase("out: results", "files: {maps: a.fits}", "both give the sky")]
    [TestCase("out: results", "out: grid.yaml", "no folder can be made")]
    [TestCase("method: gmca", "method: [gmca, best]", "line 10: separate.method takes one of")]
    [TestCase("method: gmca", "sources: 3", "both in its section and in the grid")]
    [TestCase("sweeps: 10", "out-fwhm: 60", "separate.out-fwhm is for maps from files")]
    [TestCase("sweeps: 10", "checkpoint: a.fits", "'checkpoint' is unknown")]
    [TestCase("[5, 6]", "[5, 4..6]", "has '5' twice")]
    [TestCase("[5, 6]", "[]", "has no values")]
    [TestCase("[5, 6]", "6..5", "takes a whole number from 6")]
    [TestCase("[5, 6]", "-2000000000..2000000000", "more than 100000 jobs")]
    public void ABadGridIsRefusedBeforeAnyJob(string from, string to, string message)
    {
        Batch(Simulated.Replace(from, to, StringComparison.Ordinal)).AssertRefused(message);

        Assert.That(Directory.GetDirectories(_folder.Root), Is.Empty);
    }

    [Test]
    public void AUsersOwnTableIsNotReplaced()
    {
        File.WriteAllText(_folder["summary.csv"], "mine");

        Batch(Simulated.Replace("out: results", "out: .", StringComparison.Ordinal)).AssertRefused("no batch wrote it");
    }

    [Test]
    public void MutantGridsAreReadOrRefused()
    {
        var options = new BatchOptions();
        File.WriteAllText(_folder["grid.yaml"], Simulated);

        Fuzzer.Run(_folder["grid.yaml"], 1500, path => _ = new Batch(path, options).JobAt(0).Id);
    }

    // The files of a version are never made again.
    [Test]
    public void ResultsOfEachVersionAreFoundAndMergedAndALaterVersionIsRefused([Values(1, 2)] int version)
    {
        string stored = Path.Combine(AppContext.BaseDirectory, "Batches", $"Version{version}");
        foreach (string path in Directory.GetFiles(stored, "*", SearchOption.AllDirectories))
        {
            string copy = _folder[Path.GetRelativePath(stored, path)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy));
            File.Copy(path, copy);
        }

        Assert.That(Run(["batch", _folder["grid.yaml"]]).Error, Does.StartWith("0 jobs to run, 2 finished"));

        Assert.That(File.ReadAllText(_folder["results/jobs.csv"]), Is.EqualTo(File.ReadAllText(Path.Combine(stored, "results", "jobs.csv"))));
        string result = _folder[$"results/hgmca-jobs/{Rows("jobs.csv")[0]["job"]}/result.json"];
        File.WriteAllText(result, File.ReadAllText(result).Replace($"\"version\": {version}", "\"version\": 3", StringComparison.Ordinal));
        Run(["batch", _folder["grid.yaml"]]).AssertRefused("Upgrade hgmca");
    }

    [Test]
    public void AChangeBetweenTheSampledBlocksOfALargeFileIsSeenAndANewTimeStampIsNot()
    {
        byte[] bytes = [.. Enumerable.Range(0, 3_000_000).Select(i => (byte)(i % 251))];
        File.WriteAllBytes(_folder["large"], bytes);
        File.SetLastWriteTimeUtc(_folder["large"], DateTime.UnixEpoch);
        string stored = new InputDigest(_folder["large"]).Text;

        File.WriteAllBytes(_folder["large"], bytes);
        Assert.That(new InputDigest(_folder["large"]).Matches(stored));

        bytes[100_000]++;
        File.WriteAllBytes(_folder["large"], bytes);
        Assert.That(new InputDigest(_folder["large"]).Matches(stored), Is.False);
    }

    [Test]
    public void TheDigestOfALargeFileKeepsItsFormula()
    {
        File.WriteAllBytes(_folder["large"], [.. Enumerable.Range(0, 3_000_000).Select(i => (byte)(i % 251))]);

        Assert.That(InputDigest.Of(_folder["large"]), Is.EqualTo("3000000-28c0f76585498efb"));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private void SimulateFiles(int seed) => Run(["simulate", "--nside", "16", "--seed", $"{seed}", "--no-components", "--overwrite", "--out", _folder["sky"]]);

    private Outcome Batch(string grid, string[] options = null, string environment = "")
    {
        File.WriteAllText(_folder["grid.yaml"], grid);
        return Run(["batch", _folder["grid.yaml"], .. options ?? []], environment: environment);
    }

    // Only the last cell may hold a comma.
    private Dictionary<string, string>[] Rows(string name)
    {
        string[][] lines = [.. File.ReadLines(_folder[$"results/{name}"]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => lines[0].Zip(cells).ToDictionary())];
    }
}
