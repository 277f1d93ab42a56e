using System.Globalization;
using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class CommandLineTests
{
    private static readonly ToySky s_toy = new(32);

    private TemporaryFolder _folder;
    private string[] _maps;

    [SetUp]
    public void WriteMaps()
    {
        _folder = new();
        _maps = [.. s_toy.Channels.Select((_, i) => _folder[$"it's [map] {i}.fits"])];
        foreach ((HealpixMap map, string path) in s_toy.Channels.Zip(_maps))
        {
            map.Scale(1e-3).WithUnit("mK, thermodynamic").Reorder(PixelOrdering.Nested).WriteFits(path);
        }
    }

    [TearDown]
    public void RemoveMaps() => _folder.Dispose();

    [Test]
    public void SeparateGivesWhatTheLibraryGives([Values] bool terminal)
    {
        HealpixMap mask = HealpixMap.FromFunction(new(8), point => point.Theta > 1 ? 1 : 0);
        mask.WriteFits(_folder["mask.fits"]);
        string[] options = ["--depth", "1", "--sources", "4", "--lmax", "70", "--seed", "-3", "--threads", "1", "--mask-weight", "0.3"];

        Outcome outcome = Run(["separate", .. _maps, .. options, "--mask", _folder["mask.fits"], "--out", _folder["cmb.fits"]], terminal);

        var sky = MultiFrequencySky.Read(_maps);
        HealpixMap expected = HgmcaSolver.Fit(sky, new() { Depth = 1, Sources = 4, Lmax = 70, Seed = -3, Mask = mask, MaskedWeight = 0.3 }).Apply(sky);
        HealpixMap written = HealpixMap.ReadFits(_folder["cmb.fits"]);
        Assert.That((outcome.Status, written.Unit, written.Ordering), Is.EqualTo((0, "uK_CMB", PixelOrdering.Ring)));
        Assert.That(Difference.Largest(written.Values, expected.Values), Is.Zero);
        Assert.That(outcome.Error, Does.Contain("%"));
        Assert.That(outcome.Output, Does.StartWith("Wrote").And.Not.Match(@"\d%"));
    }

    [TestCaseSource(nameof(Methods))]
    public void EachMethodsOptionsReachTheLibrary(string arguments, SeparationOptions options)
    {
        Outcome outcome = Run(["separate", .. _maps, .. arguments.Split(' '), "--out", _folder["cmb.fits"]]);

        var sky = MultiFrequencySky.Read(_maps);
        Assert.That((outcome.Status, outcome.Error.Contains("no effect")), Is.EqualTo((0, false)));
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["cmb.fits"]).Values, options.CreateSolver().Fit(sky).Apply(sky).Values), Is.Zero);
        Assert.That(Peers.FitsVerify(_folder["cmb.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
    }

    [Test]
    public void AnEnsembleWritesTheChosenSeedAndAnIdleOptionIsNamed()
    {
        Outcome outcome =
            Run(["separate", .. _maps, "--method", "gmca", "--sources", "3", "--seed", "4", "--ensemble", "3", "--depth", "1", "--out", _folder["cmb.fits"]]);

        var sky = MultiFrequencySky.Read(_maps);
        EnsembleMember chosen = Ensemble.Fit(sky, seed => new GmcaOptions { Sources = 3, Seed = seed }.CreateSolver(), [4, 5, 6]).Selected;
        Assert.That(outcome.Output, Does.Contain($"seed {chosen.Seed} chosen among 3"));
        Assert.That(outcome.Error, Does.Contain("warning: --depth has no effect on gmca"));
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["cmb.fits"]).Values, chosen.Model.Apply(sky).Values), Is.Zero);
    }

    [Test]
    public void HealpyAndFitsverifyAcceptTheOutput()
    {
        Outcome outcome = Run(["separate", .. _maps, "--preset", "paper", "--sweeps", "12", "-q", "--out", _folder["cmb.fits"]]);

        Assert.That(outcome, Is.EqualTo(new Outcome(0, "", "")));
        Assert.That(Peers.FitsVerify(_folder["cmb.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Peers.Results healpy = Peers.Python($"""
            values, header = hp.read_map(r'{_folder["cmb.fits"]}', h=True)
            header = dict(header)
            assert (header['PRESET'], header['SWEEPS']) == ('paper', 12) and header['INPUT6'].endswith("it's [map] 5.fits")
            give(values)
            """);
        Assert.That(Difference.Largest(healpy.Next<double>(), HealpixMap.ReadFits(_folder["cmb.fits"]).Values), Is.Zero);
    }

    [TestCase("--depth 3", "depth of at most 2")]
    [TestCase("--depth -1", "--depth takes a whole number")]
    [TestCase("--depth", "--depth")]
    [TestCase("--sources 7", "at most 6 sources")]
    [TestCase("--lmax 1.5", "not '1.5'")]
    [TestCase("--threads 0", "--threads")]
    [TestCase("--mask-weight NaN", "--mask-weight takes a number")]
    [TestCase("--mask-weight 0", "Give --mask")]
    [TestCase("--preset best", "paper")]
    [TestCase("--method best", "wavilc")]
    [TestCase("--method wavilc --window 1", "Choose more than")]
    [TestCase("--ensemble 0", "--ensemble takes a whole number")]
    [TestCase("--dept 2", "'--dept' is not an option")]
    [TestCase("absent.fits", "absent.fits: there is no such file")]
    [TestCase("--mask absent.fits", "absent.fits: there is no such file")]
    public void BadInputGetsOneLineAndStatusTwo(string extra, string message)
    {
        Outcome outcome = Run(["separate", "--out", _folder["cmb.fits"], .. _maps, .. extra.Split(' ')]);

        outcome.AssertRefused(message);
        Assert.That(Directory.GetFiles(_folder.Root), Is.EquivalentTo(_maps));
    }

    [Test]
    public void AnOutputIsReplacedOnlyOnRequestAndNeverByAnInterruptedRun()
    {
        File.WriteAllText(_folder["cmb.fits"], "earlier");
        string[] command = ["separate", .. _maps, "--out", _folder["cmb.fits"]];

        Assert.That(Run(command).Status, Is.EqualTo(2));
        Assert.That(Run([.. command, "--overwrite"], interrupted: true).Status, Is.EqualTo(130));
        Assert.That(File.ReadAllText(_folder["cmb.fits"]), Is.EqualTo("earlier"));
        Assert.That(Run([.. command, "--overwrite"]).Status, Is.Zero);
        Assert.That(s_toy.ErrorOf(HealpixMap.ReadFits(_folder["cmb.fits"])), Is.LessThan(20));
    }

    [Test]
    public void SpectrumIsInSquareMicrokelvin()
    {
        Outcome outcome = Run(["spectrum", _maps[2], "--lmax", "64", "--out", _folder["cl.txt"]]);

        double[][] rows = [.. File.ReadLines(_folder["cl.txt"])
            .SkipWhile(line => line.StartsWith('#'))
            .Select(line => Array.ConvertAll(line.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture)))];
        Assert.That(outcome, Is.EqualTo(new Outcome(0, "", "")));
        Assert.That(rows.Select(row => row[0]), Is.EqualTo(Enumerable.Range(0, 65)));
        double variance = rows.Skip(1).Sum(row => (2 * row[0] + 1) * row[1]) / (4 * Math.PI);
        Assert.That(Math.Sqrt(variance), Is.EqualTo(s_toy.Channels[2].StandardDeviation()).Within(0.1).Percent);
    }

    [Test]
    public void SpectrumWarnsOfHolesAndRefusesAnLmaxBeyondThePixels()
    {
        s_toy.Cmb.Mask(s_toy.Cmb).WriteFits(_folder["holes.fits"]);

        Assert.That(Run(["spectrum", _folder["holes.fits"], "--lmax", "129", "--out", _folder["cl.txt"]]).Status, Is.EqualTo(2));
        Assert.That(Run(["spectrum", _folder["holes.fits"], "--out", _folder["cl.txt"]]).Error, Does.Contain("missing pixels count as zero"));
    }

    [Test]
    public void InfoAndHelpDescribeThings()
    {
        Assert.That(Run(["info"]).Output, Does.Contain("vectors").And.Contain("Math.NET, Managed").And.Contain(SoftwareVersion.Number));
        Assert.That(Run(["info", _maps[0]]).Output, Does.Contain("nside 32 NESTED").And.Contain("mK, thermodynamic"));
        Assert.That(Run([]).Output, Does.Contain("separate").And.Contain("spectrum"));
        Assert.That(
            Run(["seperate"]), Is.EqualTo(
                new Outcome(2, "", $"hgmca: 'seperate' is not a command. Did you mean 'separate'? See 'hgmca --help'.{Environment.NewLine}")));
    }

    [Test]
    public void InfoGivesTheRangeOfThePixelsThatArePresent()
    {
        new HealpixMap([double.NaN, -2, 7, .. new double[45]]).WriteFits(_folder["holes.fits"]);

        Assert.That(Run(["info", _folder["holes.fits"]]).Output, Does.Contain("-2 to 7"));
    }

    private static IEnumerable<TestCaseData> Methods() => new (string Arguments, SeparationOptions Options)[]
    {
        ("--method gmca --preset paper --sweeps 7", GmcaOptions.Paper(7)),
        ("--no-cmb-prior --signed-source --sweeps 4", new HgmcaOptions { CmbPenalty = 0, ForegroundPriors = [ColumnPrior.AnySign], MaxSweeps = 4 }),
        ("--method lgmca --depth 1 --no-refit --random-start --sweeps 4", new LgmcaOptions { Depth = 1, Refit = false, RandomStart = true, MaxSweeps = 4 }),
        ("--method fast-gmca --threshold soft --sources 3", new FastGmcaOptions { Sources = 3, Thresholds = new() { Kind = Thresholding.Soft } }),
        ("--method fast-gmca --preset paper --sweeps 9 --seed 2", FastGmcaOptions.Paper(9) with { Seed = 2 }),
        ("--method wavilc --window 60 --lmax 50", new WaveletIlcOptions { Window = Angle.FromDegrees(60), Lmax = 50 }),
        ("--method ilc", new IlcOptions()),
    }.Select(method => new TestCaseData(method.Arguments, method.Options).SetArgDisplayNames(method.Arguments));
}
