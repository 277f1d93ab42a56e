using System.Text.Json.Nodes;
using Hgmca.Core;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class SummaryTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void Simulate() => Run(["simulate", "--nside", "32", "--instrument", "planck", "--noise", "--fwhm", "200", "--splits", "--out", Sky.Root]);

    [Test]
    public void ItIsAFewLinesUnlessMoreAreAskedFor()
    {
        (Outcome plain, Outcome verbose) = (Separate(), Separate("--verbose"));

        Assert.That(plain.Output, Does.Contain("Read 9 channels from 30 to 857 GHz").And.Contain("No problem was found").And.Not.Contain("Chose"));
        Assert.That(plain.Output.Split('\n'), Has.Length.LessThan(12));
        Assert.That(plain.Error.TrimEnd().Split('\n'), Has.Length.InRange(1, 3).And.All.Contain("%"));
        Assert.That(verbose.Output, Does.StartWith(plain.Output).And.Contain("Chose").And.Contain("sky_857GHz.fits"));
    }

    [Test]
    public void JsonIsAllThatIsPrintedAndNamesTheFiles()
    {
        Outcome outcome = Separate("--json", "--quiet", "--model", Folder["a \"model\".fits"], "--out-nside", "64", "--rank", "2");

        JsonNode run = JsonNode.Parse(outcome.Output);
        Assert.That(HealpixMap.ReadFits((string)run["out"]).Nside, Is.EqualTo(64).And.EqualTo((int)run["nside"]));
        Assert.That(SeparationModel.ReadFits((string)run["files"]["model"]).Choices, Is.EqualTo(run["choices"].AsArray().Select(one => (string)one)));
        Assert.That(((double)run["fwhm"], (double)run["channels"][8]["freq"], (bool)run["ok"]), Is.EqualTo((200.0, 857.0, true)));
        Assert.That((string)run["warnings"][0], Does.Contain("--rank has no effect"));
    }

    [Test]
    public void TwoChannelsCannotCleanTheSkyAndTheVerdictSaysSo() => Assert.That(
        Run(["separate", Sky["sky_030GHz.fits"], Sky["sky_353GHz.fits"], "--method", "ilc", "-o", Folder["cmb.fits"]]).Output,
        Does.Contain("Check the map").And.Contain("Failed:"));

    [Test]
    public void AQuietRunWarnsOfAFailedCheckAndOfNothingElse()
    {
        (Outcome sound, Outcome faint) = (Separate("--quiet"), Separate("--quiet", "--unit", "nK_CMB"));

        Assert.That((sound.Status, sound.Output, sound.Error), Is.EqualTo((0, "", "")));
        Assert.That((faint.Status, faint.Output), Is.EqualTo((0, "")), faint.Error);
        Assert.That(faint.Error, Does.Contain("hgmca: warning: On large scales the map has only"));
    }

    [Test]
    public void ASmallSkysReportHasItsForegroundsAndErrorsUnasked([Values("cmb", "sz")] string preserved)
    {
        Outcome outcome = Separate("--method", "nilc", "--preserve", preserved, "--report", Folder["page.html"]);

        string page = File.ReadAllText(Folder["page.html"]);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(new[] { "alt=\"dust\"", "alt=\"Total error", "ΛCDM" }.Select(page.Contains), Is.All.EqualTo(preserved == "cmb"));
    }

    [Test]
    public void SimulatedSplitsAreNoComponentsAndGiveTheSky()
    {
        Outcome outcome = Run(["separate", "--first", Sky["half1_*.fits"], "--second", Sky["half2_*.fits"], "-o", Folder["mean.fits"]]);

        SimulatedSky read = SimulatedSky.Read(Sky.Root);
        Assert.That(outcome.Output, Does.Contain("No problem was found"));
        Assert.That((read.HasSplits, read.ComponentNames.Contains("half1")), Is.EqualTo((true, false)));
        Assert.That(HealpixMap.ReadFits(Folder["mean.fits"]).Subtract(read.Cmb).RootMeanSquare(), Is.LessThan(5));
    }

    [Test]
    public void ABeamThatIsLeftInAgainstATheoryGetsAWarning([Values] bool isGiven)
    {
        CleanedSpectra.StandardTheory(100)["TT"].WriteText(Folder["theory.txt"]);

        Outcome outcome =
            Run(["spectrum", Sky["cmb_truth.fits"], "--camb", Folder["theory.txt"], "-o", Folder["cl.txt"], .. isGiven ? ["--fwhm=200"] : (string[])[]]);

        Assert.That((outcome.Status, outcome.Error.Contains("200 arcmin is left in")), Is.EqualTo((0, !isGiven)));
    }

    private Outcome Separate(params string[] more) => Run(["separate", Sky.Root, "--out", Folder["cmb.fits"], "--overwrite", .. more]);
}
