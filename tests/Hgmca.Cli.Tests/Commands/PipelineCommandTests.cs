using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class PipelineCommandTests
{
    private TemporaryFolder _sky, _folder;

    [OneTimeSetUp]
    public void Simulate()
    {
        _sky = new();
        string[] words = "simulate --nside 32 --instrument litebird --pol --fwhm 300 --noise --galaxy-seed 1 --no-components -q".Split(' ');
        Assert.That(Run([.. words, "--out", _sky["a"]]).Status + Run([.. words, "--seed", "2", "--out", _sky["b"]]).Status, Is.Zero);
    }

    [OneTimeTearDown]
    public void RemoveSky() => _sky.Dispose();

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [TestCase("smica --free-gains", "spectrum.txt gains.txt spectrum_B.txt dust.fits")]
    [TestCase("sevem --clean 7,9", "cleaned_100GHz.fits cleaned_140GHz.fits")]
    [TestCase("gnilc", "foregrounds_40GHz.fits dimension.fits dimension_E.fits")]
    [TestCase(
        "parametric --prior beta_dust:1.55:0.1,temperature_dust:20 --own-law sz", "own.fits sigma_dust.fits chi2_pol.fits sigma_beta_dust.fits parameters.txt")]
    public void EachMethodWritesItsOwnProductsAndNoneIsOverwrittenUnasked(string method, string expected)
    {
        string[] line = ["separate", _sky["a"], "--pol", "--method", .. method.Split(' '), "--components", _folder["parts"], "-q"];

        Outcome outcome = Run([.. line, "--out", _folder["cmb.fits"], "--report", _folder["page.html"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(Directory.GetFiles(_folder["parts"]).Select(Path.GetFileName), Is.SupersetOf(expected.Split(' ')));
        Assert.That(
            Peers.FitsVerify(_folder[$"parts/{expected.Split(' ').First(name => name.EndsWith("fits", StringComparison.Ordinal))}"]),
            Does.Contain(" 0 error(s)"));
        Array.ForEach([.. Directory.GetFiles(_folder["parts"]).Where(path => Path.GetFileName(path) != expected.Split(' ')[0])], File.Delete);
        Run([.. line, "--out", _folder["again.fits"]]).AssertRefused(expected.Split(' ')[0]);
    }

    [Test]
    public void SplitsComeFromTheLineOrARunFileAndTheirMeanIsTheSky()
    {
        string[] first = [.. Directory.GetFiles(_sky["a"], "sky_*").Order()], second = [.. Directory.GetFiles(_sky["b"], "sky_*").Order()];
        File.WriteAllLines(_folder["run.yaml"], ["channels:", .. first.Zip(second, (one, other) => $"  - {{first: '{one}', second: '{other}'}}")]);

        Outcome typed = Run(["separate", "--first", .. first, "--second", _sky["b"], "--method", "ilc", "--out", _folder["typed.fits"]]);
        Run(["separate", "--config", _folder["run.yaml"], "--method", "ilc", "--out", _folder["filed.fits"]]);

        Assert.That(typed.Output, Does.Contain("cross"), typed.Error);
        Assert.That(HealpixMap.ReadFits(_folder["filed.fits"]).Values.ToArray(), Is.EqualTo(HealpixMap.ReadFits(_folder["typed.fits"]).Values.ToArray()));
        Run(["separate", "--first", .. first, "--out", _folder["none.fits"]]).AssertRefused("--second has 0");
    }

    [Test]
    public void CompareWritesMapsDifferencesSpectraAndMasksThatHealpyAgreesWith()
    {
        Outcome outcome = Run(["compare", _sky["a"], "--pol", "--methods", "nilc,SMICA,sevem", "--out", _folder["out"]]);

        Assert.That(outcome.Output, Does.Contain("Differences of temperature").And.Contain("Differences of Q and U"), outcome.Error);
        Assert.That(File.ReadAllText(_folder["out/report.html"]), Does.Contain("Confidence mask").And.Contain("BB of the differences"));
        double[] figures = Peers.Python($"""
            read = lambda name, field=0: hp.read_map(r'{_folder["out"]}/' + name + '.fits', field=field)
            mask, rest = read('mask'), read('cmb_nilc') - read('cmb_smica') - read('nilc_minus_smica')
            q = read('cmb_nilc', 1) - read('cmb_sevem', 1) - read('nilc_minus_sevem_pol')
            kept = read('spread') <= fits.getheader(r'{_folder["out/mask.fits"]}', 1)['THRESH']
            give([abs(hp.remove_dipole(rest)).max(), abs(q).max(), (kept != mask).mean(), mask.mean()])
            """).Next<double>();
        Assert.That(figures[..3], Is.All.LessThan(1e-3));
        Assert.That(figures[3], Is.InRange(0.5, 0.999));
        Run(["compare", _sky["a"], "--methods", "nilc", "--out", _folder["other"]]).AssertRefused("at least two");
        Run(["compare", _sky["a"], "--out", _folder["out"]]).AssertRefused("--overwrite");
    }
}
