using System.Diagnostics;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

/// <summary>What only a process of its own can show: being killed, signals, and limits on memory and on files.</summary>
[Platform("Linux", Reason = "It needs Linux, for its signals and limits.")]
public sealed class ProcessTests
{
    // The runtime maps its code through a file unless told not to, and that would meet the limit first.
    private const string LittleRoom = "trap '' XFSZ; ulimit -f 40; export DOTNET_EnableWriteXorExecute=0;";

    private TemporaryFolder _folder;
    private string[] _maps;

    [SetUp]
    public void WriteMaps()
    {
        _folder = new();
        _maps = [.. new ToySky(32).Channels.Select((map, i) =>
        {
            map.WriteFits(_folder[$"{i}.fits"]);
            return _folder[$"{i}.fits"];
        })];
    }

    [TearDown]
    public void RemoveMaps() => _folder.Dispose();

    [Test]
    public void AKilledFitResumesToTheBitsOfAnUnbrokenOne()
    {
        string[] fit = ["separate", .. _maps, "--sources", "4", "--sweeps", "1500", "-q"];
        string[] saving = [.. fit, "--checkpoint", _folder["fit.fits"], "--checkpoint-interval", "0", "--out", _folder["resumed.fits"]];
        for (int kill = 0; kill < 3; kill++)
        {
            using Process process = Start("", saving);
            AwaitNewCheckpoint(process);
            process.Kill();
            process.WaitForExit();
        }

        Assert.That(File.Exists(_folder["resumed.fits"]), Is.False);
        Assert.That((Run(saving).Status, Run([.. fit, "--out", _folder["unbroken.fits"]]).Status), Is.EqualTo((0, 0)));
        Assert.That(File.ReadAllBytes(_folder["resumed.fits"]).AsSpan().SequenceEqual(File.ReadAllBytes(_folder["unbroken.fits"])));
    }

    [Test]
    public void AKilledBatchKeepsWhatItFinishedAndRunsTheKilledJobLast()
    {
        File.WriteAllText(_folder["grid.yaml"], "files: {maps: '?.fits'}\ngrid: {separate.sweeps: [10, 2000000000, 20]}");
        string jobs = _folder["grid-results/hgmca-jobs"];
        foreach (int finished in new[] { 1, 2 })
        {
            using Process process = Start("", ["batch", _folder["grid.yaml"]]);
            SpinWait.SpinUntil(() => process.HasExited || (Directory.Exists(jobs)
                && Directory.GetDirectories(jobs).Length > finished
                && Directory.GetFiles(jobs, "result.json", SearchOption.AllDirectories).Length == finished), TimeSpan.FromMinutes(1));
            process.Kill();
            process.WaitForExit();
        }

        string[] lines = Run(["batch", _folder["grid.yaml"], "--list"]).Output.Split('\n');
        Assert.That(lines[..3].Select(line => line[..5]), Is.EqualTo(new[] { "done ", "to do", "done " }));
    }

    [Test]
    public void KilledSimulationsResumeToTheFilesOfAnUnbrokenRun()
    {
        const int Skies = 60;
        Run(["separate", .. _maps, "--method", "harmonic-ilc", "--model", _folder["model.fits"], "--out", _folder["cmb.fits"]]);
        HealpixMap[] channels = Array.ConvertAll(_maps, path => HealpixMap.ReadFits(path));
        foreach (int sky in Enumerable.Range(1, Skies))
        {
            Directory.CreateDirectory(_folder[$"sims/{sky}"]);
            channels.Index().ToList().ForEach(channel => channel.Item.Scale(sky).WriteFits(_folder[$"sims/{sky}/{channel.Index}.fits"]));
        }

        string[] each = ["apply", _folder["model.fits"], "--each", _folder["sims/*"], "--out"];
        using Process process = Start("", [.. each, _folder["resumed"], "-q"]);
        SpinWait.SpinUntil(() => process.HasExited || File.Exists(FirstResult()), TimeSpan.FromMinutes(1));
        process.Kill();
        process.WaitForExit();

        int finished = Run([.. each, _folder["resumed"], "--list"]).Output.Split('\n').Count(line => line.StartsWith("done", StringComparison.Ordinal));
        Assert.That(finished, Is.InRange(1, Skies - 1));
        Assert.That(Run([.. each, _folder["resumed"]]).Error, Does.StartWith($"{Skies - finished} jobs to run"));
        Assert.That(Run([.. each, _folder["unbroken"]]).Status, Is.Zero);
        Assert.That(File.ReadAllText(_folder["resumed/covariance.txt"]), Is.EqualTo(File.ReadAllText(_folder["unbroken/covariance.txt"])));

        string FirstResult() => !Directory.Exists(_folder["resumed/hgmca-jobs"]) ? null
            : Directory.GetDirectories(_folder["resumed/hgmca-jobs"]).Select(job => Path.Combine(job, "result.json")).FirstOrDefault(File.Exists);
    }

    [Test]
    public void ASignalEndsAnEndlessFitAndLeavesOnlyTheCheckpoint()
    {
        using Process process =
            Start("", ["separate", .. _maps, "--sweeps", "2000000000", "-q", "--checkpoint", _folder["fit.fits"], "--out", _folder["cmb.fits"]]);
        AwaitNewCheckpoint(process);

        // A test runner in the background passes on an ignored SIGINT, and the tool treats both signals alike.
        Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]).WaitForExit();

        Assert.That(Finish(process).Status, Is.EqualTo(130));
        Assert.That(Directory.GetFiles(_folder.Root), Is.EquivalentTo(_maps.Append(_folder["fit.fits"])));
    }

    [Test]
    public void ARerunThatRunsOutOfRoomLeavesTheFinishedJobWhole()
    {
        File.WriteAllText(_folder["grid.yaml"], "files: {maps: '?.fits'}\nseparate: {method: ilc}");
        Run(["batch", _folder["grid.yaml"]]);
        string job = Directory.GetDirectories(_folder["grid-results/hgmca-jobs"]).Single();
        byte[][] before = Contents();

        using Process process = Start(LittleRoom, ["batch", _folder["grid.yaml"], "--overwrite"]);

        Assert.That(Finish(process), Has.Property("Status").EqualTo(1).And.Property("Error").Contain("writing failed"));
        Assert.That(Contents(), Is.EqualTo(before).And.Length.EqualTo(3));

        byte[][] Contents() => [.. Directory.GetFiles(job).Order(StringComparer.Ordinal).Select(File.ReadAllBytes)];
    }

    [Test]
    public void RunningOutOfRoomLeavesTheEarlierMapWhole()
    {
        File.WriteAllText(_folder["cmb.fits"], "earlier");

        using Process process = Start(LittleRoom, ["separate", .. _maps, "--method", "ilc", "-q", "--overwrite", "--out", _folder["cmb.fits"]]);

        Outcome outcome = Finish(process);
        Assert.That((outcome.Status, File.ReadAllText(_folder["cmb.fits"])), Is.EqualTo((1, "earlier")));
        Assert.That(outcome.Error, Does.Contain("cmb.fits: writing failed").And.Not.Contain("   at "));
        Assert.That(Directory.GetFiles(_folder.Root), Has.Length.EqualTo(_maps.Length + 1));
    }

    [Test]
    public void RunningOutOfRoomForTheReportLeavesTheEarlierMapBesideTheEarlierReport()
    {
        Array.ForEach(["cmb.fits", "report.html"], name => File.WriteAllText(_folder[name], "earlier"));

        // The map has 107 kB, and a block has 512 bytes.
        using Process process = Start(
            LittleRoom.Replace("40", "240", StringComparison.Ordinal),
            ["separate", .. _maps, "--method", "ilc", "-q", "--overwrite", "--out", _folder["cmb.fits"], "--report", _folder["report.html"]]);

        Assert.That(Finish(process).Error, Does.Contain("report.html: writing failed"));
        Assert.That((File.ReadAllText(_folder["cmb.fits"]), File.ReadAllText(_folder["report.html"])), Is.EqualTo(("earlier", "earlier")));
        Assert.That(Directory.GetFileSystemEntries(_folder.Root), Has.Length.EqualTo(_maps.Length + 2));
    }

    [Test]
    public void ASimulationThatIsKilledAsItPublishesNeverLeavesAMixedSkyAndTheNextRunTidiesUp()
    {
        string[] simulate = ["simulate", "--nside", "8", "--instrument", "planck", "--noise", "--splits", "-q", "--overwrite", "--out", _folder["sky"]];
        Assert.That(Run([.. simulate, "--seed", "1"]), Has.Property("Error").Empty);
        Dictionary<string, byte[]> earlier = Directory.GetFiles(_folder["sky"], "*GHz.fits").ToDictionary(path => path, File.ReadAllBytes);
        string[] channels = Directory.GetFiles(_folder["sky"], "sky_*.fits");
        DateTime written = channels.Max(File.GetLastWriteTimeUtc);

        using Process process = Start("", [.. simulate, "--seed", "2"]);
        while (!process.HasExited && !channels.Any(path => File.GetLastWriteTimeUtc(path) > written))
        {
            Thread.Yield();
        }

        process.Kill();
        process.WaitForExit();

        // However far it got, no earlier file is in sight, and a part of the new ones is not read as a sky.
        Assert.That(channels.Where(path => File.Exists(path) && File.ReadAllBytes(path).SequenceEqual(earlier[path])), Is.Empty);
        if (!earlier.Keys.All(File.Exists))
        {
            Run(["info", channels.First(File.Exists)]).AssertRefused("stopped while it put its files in place");
            Assert.That(Directory.GetFiles(_folder["sky"], "*.fits", SearchOption.AllDirectories), Has.Length.AtLeast(2 * earlier.Count));
        }

        Assert.That(Run([.. simulate, "--seed", "2"]).Status, Is.Zero);
        Assert.That(Directory.GetFileSystemEntries(_folder["sky"], ".hgmca*"), Is.Empty);
    }

    [TestCase("0x4000000", 0)]
    [TestCase("0x1000000", 2)]
    public void UnderAMemoryCapALongBeamIsReadOrIsNamedAsTheCause(string cap, int status)
    {
        File.WriteAllLines(_folder["beam.txt"], Enumerable.Range(0, 400_000).Select(l => FormattableString.Invariant($"{l} {Math.Exp(-1e-11 * l * l):E18}")));

        using Process process = Start(
            $"export DOTNET_GCHeapHardLimit={cap};", ["spectrum", _maps[0], "--beam", _folder["beam.txt"], "-q", "--out", _folder["cl.txt"]]);

        Outcome outcome = Finish(process);
        Assert.That(outcome.Status, Is.EqualTo(status), outcome.Error);
        Assert.That(outcome.Error, status == 0 ? Is.Empty : Does.Contain("beam.txt").And.Contain("memory").And.Not.Contain("lmax"));
    }

    [TestCase("info", 4096, "needs about 1.6 GB of memory, and only 268 MB")]
    [TestCase("info", 16384, "outside the limits")]
    [TestCase("spectrum", 1024, "its spectrum needs about")]
    [TestCase("separate", 512, "6 maps at nside 512 needs about")]
    [TestCase("simulate", 2048, "at nside 2048 needs about")]
    public void UnderAMemoryCapALargeJobIsRefusedWithItsEstimate(string command, int nside, string message)
    {
        // A partial-sky file with one pixel is small at any nside.
        OutputColumn[] columns = [new("PIXEL", 'J', _ => 5), new("SIGNAL", 'D', _ => 1)];
        FitsOutput.Write(_folder["fine.fits"], false, [], [new("MAP", 1, columns, [new("ORDERING", "RING", ""), new("NSIDE", nside, "")])], default);
        string[] arguments = command switch
        {
            "info" => [_folder["fine.fits"]],
            "simulate" => ["--nside", $"{nside}", "--out", _folder["out"]],
            _ => [.. Enumerable.Repeat(_folder["fine.fits"], command == "separate" ? 6 : 1), "--out", _folder["out"]],
        };

        using Process process = Start("export DOTNET_GCHeapHardLimit=0x10000000;", [command, .. arguments]);

        Finish(process).AssertRefused(message);
    }

    [Test]
    public void UnderAMemoryCapASmallJobRuns()
    {
        using Process process = Start("export DOTNET_GCHeapHardLimit=0x4000000;", ["separate", .. _maps, "-q", "--sweeps", "20", "--out", _folder["cmb.fits"]]);

        Assert.That(Finish(process), Is.EqualTo(new Outcome(0, "", "")));
    }

    // A registered method lasts as long as its process.
    [Test]
    public void APluginsMethodsServeSeparateCompareAndBatchAndTheirModelsNeedNoPlugin()
    {
        string[] plugin = ["--plugin", typeof(PluginIlc).Assembly.Location];
        File.WriteAllText(_folder["grid.yaml"], "out: results\nsimulate:\n  nside: 16\ngrid:\n  separate.method: [ilc, plugin-ilc, bare-ilc]\n");
        string[][] lines =
        [
            ["separate", .. _maps, "--method", "plugin-ilc", .. plugin, "-q", "-o", _folder["cmb.fits"], "--model", _folder["model.fits"]],
            ["compare", .. plugin, .. _maps, "--methods", "ilc,bare-ilc", "-q", "-o", _folder["compared"]],
            ["batch", _folder["grid.yaml"], .. plugin, "-q"],
        ];

        Assert.That(lines.Select(line => Finish(Start("", line))), Is.All.Property("Status").Zero);

        Assert.That(Run(["apply", _folder["model.fits"], .. _maps, "-o", _folder["applied.fits"]]).Status, Is.Zero);
        Assert.That(HealpixMap.ReadFits(_folder["applied.fits"]).Values.SequenceEqual(HealpixMap.ReadFits(_folder["cmb.fits"]).Values));
        Assert.That(File.Exists(Path.Combine(_folder["compared"], "cmb_bare-ilc.fits")));
        Assert.That(
            Directory.GetFiles(_folder["results"], "result.json", SearchOption.AllDirectories).Select(File.ReadAllText),
            Has.Exactly(2).Contains("Hgmca.Cli.Tests.dll"));
    }

    private static Process Start(string setUp, string[] arguments) => Process.Start(
        new ProcessStartInfo("sh", ["-c", $"{setUp} exec dotnet \"$@\"", "sh", Path.Combine(AppContext.BaseDirectory, "Hgmca.Cli.dll"), .. arguments])
        {
            RedirectStandardError = true,
        });

    private static Outcome Finish(Process process)
    {
        if (!process.WaitForExit(TimeSpan.FromMinutes(1)))
        {
            process.Kill();
        }

        return new(process.ExitCode, "", process.StandardError.ReadToEnd());
    }

    private void AwaitNewCheckpoint(Process process)
    {
        DateTime before = File.GetLastWriteTimeUtc(_folder["fit.fits"]);
        SpinWait.SpinUntil(() => process.HasExited || File.GetLastWriteTimeUtc(_folder["fit.fits"]) != before);
    }
}
