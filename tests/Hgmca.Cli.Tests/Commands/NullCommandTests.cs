using System.Text.Json.Nodes;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class NullCommandTests
{
    [Test]
    public void ASplitWithAnotherGainFailsInTheVerdictAndTheReportButCostsAPlainRunNothing()
    {
        using var folder = new TemporaryFolder();
        string[] sky = ["--nside", "32", "--freq", "30,100,353", "--fwhm", "60", "--noise-level", "100", "--model", "none", "--split-count", "3"];
        Assert.That(Run(["simulate", .. sky, "--out", folder["sky"]]).Status, Is.Zero);
        string[] separate =
        [
            "separate", .. Enumerable.Range(1, 3).SelectMany(split => new[] { "--split", folder[$"sky/split{split}_*"] }),
            "--method", "ilc", "--mask", folder["sky/mask.fits"], "--json", "--overwrite", "--out", folder["cmb.fits"],
        ];
        JsonNode sound = Summary("--spectrum", folder["cl.txt"]);
        foreach (string path in Directory.GetFiles(folder["sky"], "split2_*"))
        {
            HealpixMap.ReadFits(path).Scale(1.05).WriteFits(path, new() { Overwrite = true });
        }

        (JsonNode plain, JsonNode drifting) = (Summary(), Summary("--report", folder["report.html"]));

        Assert.That(sound["null_tests"].AsArray().Select(test => (double)test["pte"]), Has.Exactly(3).GreaterThan(0.001));
        Assert.That(sound["findings"].ToString(), Does.Contain("All 3 null tests"));
        Assert.That(plain["null_tests"], Is.Null);
        Assert.That((bool)drifting["ok"], Is.False);
        Assert.That(drifting["failed_checks"].ToString(), Does.Contain("TT of (split 2 - mean) x the map"));
        Assert.That(File.ReadAllText(folder["report.html"]), Does.Contain("<h2>Null tests</h2>").And.Contain("differ in gain"));

        JsonNode Summary(params string[] options)
        {
            Outcome outcome = Run([.. separate, .. options]);
            Assert.That(outcome.Status, Is.Zero, outcome.Error);
            return JsonNode.Parse(outcome.Output);
        }
    }
}
