namespace Hgmca.Plotting.Tests;

public sealed class SpectrumFilesTests
{
    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void Create() => _folder = new();

    [OneTimeTearDown]
    public void Remove() => _folder.Dispose();

    [Test]
    public void EveryFormOfASpectrumGivesTheSameCurve()
    {
        var spectrum = PowerSpectrum.Of(Fitted.Toy.Cmb.Analyze().Coefficients);
        spectrum.WriteText(_folder["cl.txt"]);
        spectrum.WriteFits(_folder["cl.fits"]);
        double[] expected = [.. Enumerable.Range(2, spectrum.Lmax - 1).Select(spectrum.Dl)];
        File.WriteAllLines(_folder["dl.csv"], expected.Select((power, i) => FormattableString.Invariant($"{i + 2},{power:R}")).Prepend("L,TT"));

        foreach (string name in new[] { "cl.txt", "cl.fits", "dl.csv" })
        {
            Assert.That(CurveIn(name).Y, Is.EqualTo(expected).Within(1e-9).Percent, name);
        }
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
        var files = new SpectrumFiles { Fits = new() { Column = column == "" ? null : column } };
        var power = new Dictionary<string, double> { ["TT"] = 1000, ["TE"] = 3, ["EE"] = 4, ["BB"] = 1 };

        files.Add(_folder[name], name);
        files.AddTheory(_folder["theory.dat"], "theory");

        Series[] drawn = [.. files.Curves.Select(one => one.Series).Where(one => one.Name.StartsWith("theory", StringComparison.Ordinal))];

        Assert.That(drawn.Select(curve => curve.Name), Is.EqualTo(fields.Split(' ').Select(one => $"theory {one}")));
        Assert.That(drawn.Select(curve => curve.Y[0]), Is.EqualTo(fields.Split(' ').Select(one => power[one])).Within(1e-9));
    }

    private Series CurveIn(string name) => new SpectrumTable(_folder[name], new()).Curves(name, skyFraction: null).Single().Curve.Series;
}
