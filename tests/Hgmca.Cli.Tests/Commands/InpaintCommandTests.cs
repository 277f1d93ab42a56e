using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class InpaintCommandTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void Simulate()
    {
        Assert.That(Run([.. "simulate --nside 16 --pol --fwhm 600 --no-components -q --out".Split(' '), Sky.Root]).Status, Is.Zero);
        Assert.That(Run([.. "mask --nside 32 --latitude 12 -q --out".Split(' '), Sky["cut.fits"]]).Status, Is.Zero);
    }

    [Test]
    public void AStokesMapIsFilledAndItsHeaderSaysHow()
    {
        Outcome outcome = Inpaint("--seed", "7");

        Assert.That((outcome.Status, outcome.Error), Is.EqualTo((0, "")));
        Assert.That(outcome.Output, Does.Contain("of I, Q and U filled with a draw of seed 7"));
        Peers.FitsVerify(Folder["whole.fits"]);
        double[] read = Peers.Python($"""
            whole, cards = hp.read_map(r'{Folder["whole.fits"]}', field=None, h=True)
            sky, kept = hp.read_map(r'{Sky["cmb_truth.fits"]}', field=None), hp.ud_grade(hp.read_map(r'{Sky["cut.fits"]}'), 16) == 1
            cards = dict(cards)
            give([(whole == sky)[:, kept].mean(), (whole == sky)[:, ~kept].mean(), cards['INPSEED'], cards['FWHM'], cards['INPFRAC'] + kept.mean()])
            """).Next<double>();
        Assert.That(read, Is.EqualTo(new[] { 1, 0, 7, 600, 1.0 }).Within(1e-9));
    }

    [Test]
    public void ATheoryTakesTheMapsBeamAndUnit()
    {
        HealpixMap truth = HealpixMap.ReadFits(Sky["cmb_truth.fits"]);
        (truth * 1e-6).WithUnit("K_CMB").WriteFits(Folder["kelvin.fits"]);
        File.WriteAllLines(Folder["cl.dat"], ["# L TT EE BB TE", .. Enumerable.Range(2, 100).Select(l => $"{l} {900 + 5 * l} 0.1 0.001 1")]);
        string[] words = ["inpaint", Folder["kelvin.fits"], "--mask", Sky["cut.fits"], "--theory", Folder["cl.dat"], "--mean", "--out", Folder["mean.fits"]];

        Run(words).AssertRefused("--theory needs its beam");
        Assert.That(Run([.. words, "--fwhm", "600"]).Error, Is.Empty);
        HealpixMap mean = HealpixMap.ReadFits(Folder["mean.fits"]).WithUnit(truth.Unit) * 1e6;
        Assert.That((mean - truth).StandardDeviation(), Is.LessThan(0.4 * truth.StandardDeviation()));
        Assert.That(Run([.. words, "--fwhm", "300", "--overwrite"]).Error, Does.Contain("times the stated TT"));
    }

    [Test]
    public void ASolveThatDoesNotConvergeWritesNothing()
    {
        Inpaint("--max-iterations", "2").AssertRefused("Allow more (--max-iterations)");

        Assert.That(Directory.GetFiles(Folder.Root), Is.Empty);
    }

    private Outcome Inpaint(params string[] more) =>
        Run(["inpaint", Sky["cmb_truth.fits"], "--mask", Sky["cut.fits"], "--out", Folder["whole.fits"], .. more]);
}
