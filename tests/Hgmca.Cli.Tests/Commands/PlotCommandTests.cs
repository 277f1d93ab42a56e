using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class PlotCommandTests
{
    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void Separate()
    {
        _folder = new();
        Run(["simulate", "--nside", "32", "--pol", "--no-components", "--out", _folder.Root]);
        string[] maps = [.. Directory.GetFiles(_folder.Root, "sky_*").Order(StringComparer.Ordinal)];
        Run(["separate", .. maps, .. Arguments("--sources 3 --depth 1 --window 3 --mask mask.fits -o cmb.fits --model model.fits --report page.html")]);
        Run(["separate", .. maps, .. Arguments("--pol --method ilc -o iqu.fits --model ilc.fits --report pol.html")]);
        Run(Arguments("spectrum cmb.fits -o cl.txt"));
        Run(Arguments("spectrum cmb.fits -o cl.fits"));
        Run(Arguments("spectrum cmb.fits --bin-width 10 -o binned.txt"));
        Run(Arguments("spectrum iqu.fits --pol -o six.fits"));
        File.WriteAllText(_folder["sources.csv"], "RA,DEC\n266,-29\n");
        File.WriteAllLines(_folder["camb.txt"], Enumerable.Range(2, 200).Select(l => $"{l} 1000 1 0 0"));
    }

    [OneTimeTearDown]
    public void Remove() => _folder.Dispose();

    [TestCase("cmb.fits --mask mask.fits --min -100 --max 100 --colors sequential", "mollweide", "grey is masked")]
    [TestCase("iqu.fits --column 2 --fov 30 --center -20,45 --unit nK", "gnomonic", "(340°, 45°)")]
    [TestCase("cmb.fits --extent 60,20 --center 180,88", "cartesian", "(180°, 80°)")]
    [TestCase("cmb.fits --kind orthographic --mark -20,10,Here,too --mark 5,5 --catalog sources.csv", "orthographic", "Here,too")]
    [TestCase("cl.txt cl.fits cmb.fits binned.txt --sky-fraction 0.5 --camb camb.txt", "spectrum", "[µK_CMB]²")]
    [TestCase("six.fits --log-ell --scale log", "spectrum", "six.fits BB")]
    [TestCase("cmb.fits iqu.fits --truth cmb_truth.fits", "errors", "iqu.fits")]
    [TestCase("cl.txt cl.fits --camb camb.txt --label Ours,Theirs,Planck", "spectrum", "Planck TT")]
    [TestCase("cl.txt --label Mine,too", "spectrum", "Mine,too")]
    [TestCase("cmb.fits iqu.fits --truth cmb_truth.fits --label Ours --label Theirs", "errors", "Theirs")]
    [TestCase("sky_023GHz.fits --scale hist", "mollweide", "µK_CMB")]
    [TestCase("model.fits --title Mine", "mixing", "Mine")]
    [TestCase("model.fits --source 2", "mixing-map", "Foreground 2")]
    [TestCase("ilc.fits --field B", "weights", "23 GHz")]
    [TestCase("model.fits --kind kernels", "kernels", "Scales of hgmca")]
    [TestCase("--kernels gaussian --lmax 100", "kernels", "Gaussian needlets")]
    [TestCase("model.fits --kind convergence", "convergence", "sweep")]
    public void TheFilesAndOptionsChooseThePicture(string line, string kind, string text)
    {
        Outcome outcome = Run(Arguments($"plot {line} --width 200 --overwrite -o picture.svg"));

        Assert.That(outcome.Error, Is.Empty);
        Assert.That(outcome.Output.TrimEnd(), Does.EndWith($": {kind}."));
        Assert.That(File.ReadAllText(_folder["picture.svg"]), Does.Contain(text));
    }

    [TestCase("", "nothing to draw")]
    [TestCase("absent.fits", "no such file")]
    [TestCase("cmb.fits --log-ell", "--log-ell has no effect on --kind mollweide")]
    [TestCase("cl.txt cl.fits --label One", "each of the 2 files")]
    [TestCase("cl.txt --scale hist", "is for maps")]
    [TestCase("cmb.fits --center 10,91", "a longitude and a latitude")]
    [TestCase("cmb.fits --extent 60", "a width up to 360")]
    [TestCase("cmb.fits --mark 10", "a longitude and a latitude")]
    [TestCase("cmb.fits --mark 10,95,Far", "The latitude of --mark")]
    [TestCase("cmb.fits --catalog-frame galactic", "Give --catalog too")]
    [TestCase("cmb.fits --min 3 --max 3", "minimum below")]
    [TestCase("cmb.fits --mask cmb.fits", "A mask has 1")]
    [TestCase("cmb.fits iqu.fits --kind mollweide", "shows one file")]
    [TestCase("cmb.fits --kind mixing", "not an hgmca model")]
    [TestCase("cmb.fits --kind errors", "Give maps and --truth")]
    [TestCase("model.fits --source 3", "goes up to 2")]
    [TestCase("model.fits cl.txt", "has no spectrum")]
    [TestCase("ilc.fits", "--field")]
    [TestCase("ilc.fits --field E --kind convergence", "makes no sweeps")]
    [TestCase("cl.txt --column nine", "no column 'nine'")]
    public void BadInputIsRefusedAndNothingIsWritten(string line, string message)
    {
        Run(Arguments($"plot {line} -o refused.png")).AssertRefused(message);

        Assert.That(_folder["refused.png"], Does.Not.Exist);
    }

    [Test]
    public void AColumnWithNoNameGetsAWarning() => Assert.That(Run(Arguments("plot camb.txt -o unnamed.png")).Error, Does.Contain("taken as C_ell"));

    [Test]
    public void AReportHasTheCommandsWarningsAndItsMask()
    {
        Assert.That(File.ReadAllText(_folder["page.html"]), Does.Contain("--window has no effect").And.Contain("The CMB, masked").And.Contain("NSEEDS"));
        Assert.That(File.ReadAllText(_folder["pol.html"]), Does.Contain("Stokes U"));
    }

    private string[] Arguments(string line) =>
        [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => char.IsLetter(word[0]) && Path.HasExtension(word) ? _folder[word] : word)];
}
