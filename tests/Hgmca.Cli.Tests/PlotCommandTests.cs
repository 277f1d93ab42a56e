using Hgmca.Plotting;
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
        File.WriteAllLines(_folder["camb.txt"], Enumerable.Range(2, 200).Select(l => $"{l} 1000 1 0 0"));
    }

    [OneTimeTearDown]
    public void Remove() => _folder.Dispose();

    [TestCase("cmb.fits --mask mask.fits --min -100 --max 100 --colors sequential", "mollweide", "grey is masked")]
    [TestCase("iqu.fits --column 2 --fov 30 --center -20,45 --unit nK", "gnomonic", "(340°, 45°)")]
    [TestCase("cl.txt cl.fits cmb.fits binned.txt --sky-fraction 0.5 --camb camb.txt", "spectrum", "[µK_CMB]²")]
    [TestCase("six.fits --log-ell --scale log", "spectrum", "six.fits BB")]
    [TestCase("cmb.fits iqu.fits --truth cmb_truth.fits", "errors", "iqu.fits")]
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
    [TestCase("cmb.fits --center 10,91", "a longitude and a latitude")]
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
    public void EveryFormOfASpectrumGivesTheSameCurve()
    {
        PowerSpectrum spectrum = PowerSpectrum.Read(_folder["cl.txt"]);
        double[] expected = [.. Enumerable.Range(2, spectrum.Lmax - 1).Select(spectrum.Dl)];
        File.WriteAllLines(_folder["dl.csv"], expected.Select((power, i) => FormattableString.Invariant($"{i + 2},{power:R}")).Prepend("L,TT"));

        foreach (string name in new[] { "cl.txt", "cl.fits", "dl.csv" })
        {
            Assert.That(CurveIn(name).Y, Is.EqualTo(expected).Within(1e-9).Percent, name);
        }

        Assert.That(Run(Arguments("plot camb.txt -o unnamed.png")).Error, Does.Contain("taken as C_ell"));
    }

    [TestCase("dust", false)]
    [TestCase("C_EE", false)]
    [TestCase("D_EE", true)]
    [TestCase("Dl", true)]
    public void APictureAndTheLibraryAgreeOnWhichNamesMeanDl(string name, bool isDl)
    {
        File.WriteAllText(_folder["named.txt"], $"# ell {name}\n2 1\n3 1\n");

        Assert.That(CurveIn("named.txt").Y[1], Is.EqualTo(isDl ? 1 : 12 / Math.Tau));
        Assert.That(() => PowerSpectrum.Read(_folder["named.txt"]), isDl ? Throws.TypeOf<InvalidInputException>() : Throws.Nothing);
    }

    [Test]
    public void PublishedPointsKeepTheirErrors()
    {
        File.WriteAllText(_folder["points.txt"], "# l Dl -dDl +dDl BestFit\n47.7 1479 50 60 1461\n76.5 2035 54 55 2062\n");

        Series drawn = CurveIn("points.txt");

        Assert.That(drawn.X, Is.EqualTo(new[] { 47.7, 76.5 }));
        Assert.That(drawn.Bars, Is.EqualTo(new[] { (1429.0, 1539.0), (1981.0, 2090.0) }));
    }

    [TestCase("ELL D_ELL ERRUP ERRDOWN", "40 1479 60 50")]
    [TestCase("ELL D_ELL ERRDOWN ERRUP", "40 1479 50 60")]
    [TestCase("l Dl +dDl -dDl", "40 1479 60 -50")]
    [TestCase("ell Dl sigma_plus sigma_minus", "40 1479 60 50")]
    [TestCase("ell Dl Dl_err_hi Dl_err_lo", "40 1479 60 50")]
    [TestCase("ell Dl err err_upper err_lower", "40 1479 55 60 50")]
    [TestCase("ell upper_error lower_error Dl", "40 60 50 1479")]
    [TestCase("ell Dl err1 err2", "40 1479 50 60")]
    public void TheSidesOfAnErrorGoByName(string names, string row)
    {
        File.WriteAllText(_folder["sides.txt"], $"# {names}\n{row}\n");

        Assert.That(CurveIn("sides.txt").Bars, Is.EqualTo(new[] { (1429.0, 1539.0) }));
    }

    [TestCase("all.txt", "ell C_TT C_EE C_BB C_TE", "C_EE", "EE")]
    [TestCase("all.txt", "ell C_TT C_EE C_BB C_TE", "5", "TE")]
    [TestCase("all.txt", "ell C_TT C_EE C_BB C_TE", "", "TT EE BB")]
    [TestCase("COM_PowerSpect_CMB-EE-full.txt", "l Dl -dDl +dDl BestFit", "", "EE")]
    public void ATheoryIsThatOfTheFieldsThatAreDrawn(string name, string names, string column, string fields)
    {
        File.WriteAllText(_folder[name], $"# {names}\n2 1 1 1 1\n3 1 1 1 1\n");
        File.WriteAllText(_folder["theory.dat"], "# L TT TE EE BB\n2 1000 3 4 1\n3 1000 3 4 1\n");
        var reader = new CurveReader(new() { Column = column == "" ? null : column }, null, null, new(TextWriter.Null, TextWriter.Null, false, default));
        var power = new Dictionary<string, double> { ["TT"] = 1000, ["TE"] = 3, ["EE"] = 4, ["BB"] = 1 };

        Series[] drawn = [.. reader.ReadTheory(_folder["theory.dat"], "theory", null, [.. reader.Read(_folder[name], name)]).Select(one => one.Curve.Series)];

        Assert.That(drawn.Select(curve => curve.Name), Is.EqualTo(fields.Split(' ').Select(one => $"theory {one}")));
        Assert.That(drawn.Select(curve => curve.Y[0]), Is.EqualTo(fields.Split(' ').Select(one => power[one])).Within(1e-9));
    }

    [Test]
    public void AReportHasTheCommandsWarningsAndItsMask()
    {
        Assert.That(File.ReadAllText(_folder["page.html"]), Does.Contain("--window has no effect").And.Contain("The result, masked").And.Contain("NSEEDS"));
        Assert.That(File.ReadAllText(_folder["pol.html"]), Does.Contain("Stokes U"));
    }

    private Series CurveIn(string name) => new SpectrumTable(_folder[name], new()).Curves(name, skyFraction: null).Single().Curve.Series;

    private string[] Arguments(string line) =>
        [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => char.IsLetter(word[0]) && Path.HasExtension(word) ? _folder[word] : word)];
}
