using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class PatchReportTests : CommandsOnOneSky
{
    [Test]
    public void TheReportOfAFilteredPatchShowsThePatchAndGivesTheTrueReason()
    {
        Run([.. "simulate --nside 32 --instrument so-sat --no-components --noise --fwhm 240 -q --out".Split(' '), Sky.Root]);

        Outcome outcome =
            Run(["separate", "--config", Sky["run.yaml"], "--method", "harmonic-ilc", "--out", Folder["cmb.fits"], "--report", Folder["page.html"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(
            File.ReadAllText(Folder["page.html"]),
            Does.Contain("in the middle of its patch").And.Contain("filters leave the largest scales").And.Not.Contain("towards the Galactic centre"));
    }
}
