using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class PipelineCommandTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void Simulate()
    {
        string[] words = "simulate --nside 16 --instrument litebird --pol --fwhm 600 --noise --galaxy-seed 1 --no-components -q".Split(' ');
        Assert.That(Run([.. words, "--out", Sky["a"]]).Status + Run([.. words, "--seed", "2", "--out", Sky["b"]]).Status, Is.Zero);
    }

    [TestCase("smica --free-gains", "spectrum.txt gains.txt spectrum_B.txt dust.fits")]
    [TestCase("sevem --clean 7,9", "cleaned_100GHz.fits cleaned_140GHz.fits")]
    [TestCase("gnilc", "foregrounds_40GHz.fits dimension.fits dimension_E.fits")]
    [TestCase(
        "parametric --prior beta_dust:1.55:0.1,temperature_dust:20 --own-law sz", "own.fits sigma_dust.fits chi2_pol.fits sigma_beta_dust.fits parameters.txt")]
    public void EachMethodWritesItsOwnProductsAndNoneIsOverwrittenUnasked(string method, string expected)
    {
        string[] line = ["separate", Sky["a"], "--pol", "--method", .. method.Split(' '), "--components", Folder["parts"], "-q"];

        Outcome outcome = Run([.. line, "--out", Folder["cmb.fits"], "--report", Folder["page.html"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(Directory.GetFiles(Folder["parts"]).Select(Path.GetFileName), Is.SupersetOf(expected.Split(' ')));
        Assert.That(
            Peers.FitsVerify(Folder[$"parts/{expected.Split(' ').First(name => name.EndsWith("fits", StringComparison.Ordinal))}"]),
            Does.Contain(" 0 error(s)"));
        Array.ForEach([.. Directory.GetFiles(Folder["parts"]).Where(path => Path.GetFileName(path) != expected.Split(' ')[0])], File.Delete);
        Run([.. line, "--out", Folder["again.fits"]]).AssertRefused(expected.Split(' ')[0]);
    }

    [Test]
    public void SplitsComeFromTheLineOrARunFileAndTheirMeanIsTheSky()
    {
        string[] first = [.. Directory.GetFiles(Sky["a"], "sky_*").Order()], second = [.. Directory.GetFiles(Sky["b"], "sky_*").Order()];
        File.WriteAllLines(Folder["run.yaml"], ["channels:", .. first.Zip(second, (one, other) => $"  - {{first: '{one}', second: '{other}'}}")]);

        Outcome typed = Run(["separate", "--first", .. first, "--second", Sky["b"], "--method", "ilc", "--verbose", "--out", Folder["typed.fits"]]);
        Run(["separate", "--config", Folder["run.yaml"], "--method", "ilc", "--out", Folder["filed.fits"]]);

        Assert.That(typed.Output, Does.Contain("cross"), typed.Error);
        Assert.That(HealpixMap.ReadFits(Folder["filed.fits"]).Values.ToArray(), Is.EqualTo(HealpixMap.ReadFits(Folder["typed.fits"]).Values.ToArray()));
        Run(["separate", "--first", .. first, "--out", Folder["none.fits"]]).AssertRefused("--second has 0");
    }

    [Test]
    public void CompareWritesMapsDifferencesSpectraAndMasksThatHealpyAgreesWith()
    {
        Outcome outcome = Run(["compare", Sky["a"], "--pol", "--methods", "nilc,SMICA,sevem", "--out", Folder["out"]]);

        Assert.That(outcome.Output, Does.Contain("Differences of temperature").And.Contain("Differences of Q and U"), outcome.Error);
        Assert.That(File.ReadAllText(Folder["out/report.html"]), Does.Contain("Confidence mask").And.Contain("BB of the differences"));
        double[] figures = Peers.Python($"""
            read = lambda name, field=0: hp.read_map(r'{Folder["out"]}/' + name + '.fits', field=field)
            mask, rest = read('mask'), read('cmb_nilc') - read('cmb_smica') - read('nilc_minus_smica')
            q = read('cmb_nilc', 1) - read('cmb_sevem', 1) - read('nilc_minus_sevem_pol')
            kept = read('spread') <= fits.getheader(r'{Folder["out/mask.fits"]}', 1)['THRESH']
            give([abs(hp.remove_dipole(rest)).max(), abs(q).max(), (kept != mask).mean(), mask.mean()])
            """).Next<double>();
        Assert.That(figures[..3], Is.All.LessThan(1e-3));
        Assert.That(figures[3], Is.InRange(0.5, 0.999));
        Run(["compare", Sky["a"], "--methods", "nilc", "--out", Folder["other"]]).AssertRefused("at least two");
        Run(["compare", Sky["a"], "--out", Folder["out"]]).AssertRefused("--overwrite");
    }

    [Test]
    public void CompareTakesARunFileWithOptions()
    {
        File.WriteAllText(Folder["run.yaml"], "lmax: 40\n");
        File.WriteAllText(Folder["bad.yaml"], "lmax: many\n");
        string[] compare = ["compare", Sky["a"], "--methods", "ilc,harmonic-ilc", "--out", Folder["out"], "--config"];

        Run([.. compare, Folder["bad.yaml"]]).AssertRefused("many");
        Outcome outcome = Run([.. compare, Folder["run.yaml"]]);

        Assert.That(outcome.Output, Does.Contain("Differences of temperature"), outcome.Error);
        Assert.That(File.ReadAllText(Folder["out/cmb_harmonic-ilc.fits"]), Does.Match(@"MAX-LPOL= +40 "));
    }
}
