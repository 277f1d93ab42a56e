using System.Text.Json.Nodes;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public class NotesCommandTests : CommandsOnOneSky
{
    private string[] _maps;

    [OneTimeSetUp]
    public void Simulate()
    {
        Run(["simulate", "--pol", "--nside", "32", "--noise-level", "2", "--splits", "-o", Sky["sky"]]);
        _maps = [.. Directory.GetFiles(Sky["sky"], "sky_*").Order(StringComparer.Ordinal)];
        Run(["separate", .. _maps, "--pol", "--method", "harmonic-ilc", "-o", Sky["cmb.fits"], "--model", Sky["model.fits"]]);
    }

    [Test]
    public void JsonListsTheNotesAndStrictTellsOfAProblemByItsStatus()
    {
        HealpixMap.ReadFits(_maps[2]).Scale(3).WriteFits(Folder["bright.fits"]);
        string[] line = ["separate", .. _maps[..2], Folder["bright.fits"], .. _maps[3..], "--json", "--overwrite", "-o", Folder["cmb.fits"]];

        (Outcome lenient, Outcome strict) = (Run(line), Run([.. line, "--strict"]));

        JsonNode note = JsonNode.Parse(strict.Output)["notes"].AsArray().Single(entry => (string)entry["code"] == "gain-far-off");
        Assert.That((lenient.Status, strict.Status, strict.Output), Is.EqualTo((0, 3, lenient.Output)));
        Assert.That(((string)note["severity"], (int)note["channel"]), Is.EqualTo(("warning", 3)));
        Assert.That((double)note["figures"]["ratio"], Is.EqualTo(3).Within(0.05));
        Assert.That((string)note["message"], Does.Contain("--unit").And.Not.Contain("`"));
        Assert.That(File.Exists(Folder["cmb.fits"]));
    }

    [Test]
    public void AnIgnoredOptionIsANoticeWhichStrictLetsPassFromARunFileToo()
    {
        File.WriteAllText(Folder["run.yaml"], "strict: true\n");
        string[] line = ["separate", "--config", Folder["run.yaml"], "--window", "5", "-q", "--json", "--overwrite", "-o", Folder["cmb.fits"]];

        Outcome outcome = Run([.. line, .. _maps]);

        Assert.That((outcome.Status, outcome.Error.Trim()), Is.EqualTo((0, "hgmca: warning: --window has no effect on hgmca.")));
        Assert.That(JsonNode.Parse(outcome.Output)["notes"].AsArray().Select(note => (string)note["severity"]), Does.Contain("notice"));
        Assert.That(Run([.. line, .. _maps, _maps[0]]).Status, Is.EqualTo(3));
    }

    [Test]
    public void NoiseTakesAWholePolarizedModelAndAgreesWithItsFields([Values] bool fromSplits)
    {
        string[] source = fromSplits
            ? ["--first", Path.Combine(Sky["sky"], "half1_*"), "--second", Path.Combine(Sky["sky"], "half2_*")]
            : ["--noise-level", "2"];

        Outcome whole = Run(["noise", Sky["model.fits"], .. source, "-o", Folder["all.txt"], "--rms", Folder["rms.fits"]]);
        Run(["noise", Sky["model.fits"], "--field", "T", "--noise-level", "2", "-o", Folder["t.txt"]]);
        Run(["noise", Sky["model.fits"], "--field", "B", "--noise-level", "2.828", "-o", Folder["b.txt"]]);

        Assert.That(whole.Status, Is.Zero, whole.Error);
        Assert.That(StokesMap.ReadFits(Folder["rms.fits"]).Columns.Select(map => map.Mean()).ToArray(), Has.Length.EqualTo(3).And.All.Positive);
        Assert.That(Mean("all.txt", 1) / Mean("t.txt", 1), Is.EqualTo(1).Within(0.1));
        Assert.That(Mean("all.txt", 3) / Mean("b.txt", 1), Is.EqualTo(1).Within(0.1));

        double Mean(string file, int column) => File.ReadLines(Folder[file]).Where(row => !row.StartsWith('#')).Skip(10).Take(50)
            .Average(row => double.Parse(row.Split(' ', StringSplitOptions.RemoveEmptyEntries)[column], null));
    }

    [Test]
    public void APluginThatIsAbsentNoAssemblyOrEmptyIsRefused()
    {
        string[] line = ["compare", .. _maps, "-o", Folder["out"], "--plugin"];

        Run([.. line, Folder["absent.dll"]]).AssertRefused("absent.dll: its methods cannot be loaded. There is no such file.");
        Run([.. line, _maps[0]]).AssertRefused("its methods cannot be loaded");
        Run([.. line, typeof(HealpixMap).Assembly.Location]).AssertRefused("it has no method");
    }
}
