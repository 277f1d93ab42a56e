using Hgmca.Core;
using Hgmca.Simulation;
using Hgmca.Wavelets;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ScienceCommandTests
{
    private TemporaryFolder _folder;
    private string[] _maps;
    private Outcome _fit;

    [OneTimeSetUp]
    public void SimulateAndFit()
    {
        _folder = new();
        Run(["simulate", "--nside", "32", "--sz", "--noise-level", "30", "--out", _folder["sky"]]);
        _maps = [.. Directory.GetFiles(_folder["sky"], "sky_*").Order(StringComparer.Ordinal)];
        _fit = Run(["separate", .. _maps, "--out", _folder["cmb.fits"], "--model", _folder["model.fits"], "--verbose"]);
    }

    [OneTimeTearDown]
    public void RemoveFolder() => _folder.Dispose();

    private SeparationModel Model => SeparationModel.ReadFits(_folder["model.fits"]);

    [Test]
    public void TheChoicesAreShownAndKept()
    {
        Assert.That(Model.Choices, Has.Some.Contains("sources").And.Some.StartsWith("depth"));
        Assert.That(Model.Choices, Is.All.Matches<string>(_fit.Output.Contains).And.All.Matches<string>(Run(["info", _folder["model.fits"]]).Output.Contains));
    }

    [Test]
    public void ARunFileOfConstraintsGivesWhatTheLibraryGives()
    {
        File.WriteAllText(_folder["own.txt"], "10 5\n1000 2\n");
        File.WriteAllText(
            _folder["run.yaml"],
            "method: nilc\npreserve: SZ\ndeproject: cmb, dust:1.6, dust-beta:1.6:19, own.txt\nkernels: gaussian:600:200\nbias-tolerance: 0.01\n");

        Outcome outcome = Run(["separate", .. _maps, "--config", _folder["run.yaml"], "--out", _folder["y.fits"]]);

        var sky = MultiFrequencySky.Read(_maps);
        HealpixMap expected = NeedletIlcSolver.Fit(sky, new()
        {
            Preserved = EmissionSpectrum.ThermalSz,
            Nulled =
            [
                EmissionSpectrum.Cmb, EmissionSpectrum.ModifiedBlackBody(1.6), EmissionSpectrum.ModifiedBlackBodyMoment(1.6, 19),
                EmissionSpectrum.Read(_folder["own.txt"]),
            ],
            Kernels = new GaussianNeedlets([Angle.FromArcminutes(600), Angle.FromArcminutes(200)]),
            BiasTolerance = 0.01,
        }).Apply(sky);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["y.fits"]).Values, expected.Values), Is.Zero);
        Assert.That(HealpixMap.ReadFits(_folder["y.fits"]).Unit, Is.EqualTo("y"));
    }

    [Test]
    public void TheSimulatedSzIsItsMapOfYTimesItsSpectrum()
    {
        HealpixMap y = SzClusters.Draw(64).ComptonY.Analyze(80).Coefficients.Synthesize(32);

        HealpixMap seen = HealpixMap.ReadFits(Path.Combine(_folder["sky"], "sz_090GHz.fits"));

        Assert.That(Difference.Relative(seen.Values, y.Scale(-2.7255e6 * 1.5983).Values), Is.LessThan(1e-3));
    }

    [TestCase("--null sz", "needs an ILC, not hgmca")]
    [TestCase("--method ilc --preserve dusty", "takes cmb, sz, dust")]
    [TestCase("--method ilc --deproject dust:1.5:0", "--deproject dust takes a number from 1")]
    [TestCase("--method ilc --deproject cmb", "No weights keep CMB and null CMB")]
    [TestCase("--method nilc --kernels cosine:50:10", "rising peaks")]
    public void BadRecipesAreRefused(string options, string cause) =>
        Run(["separate", .. _maps, .. options.Split(' '), "--out", _folder["never.fits"]]).AssertRefused(cause);

    [Test]
    public void WeightsAreGivenByScaleByMultipoleAndAsAMap()
    {
        Outcome outcome = Run(["weights", _folder["model.fits"], "--out", _folder["w.txt"]]);
        Run(["weights", _folder["model.fits"], "--out", _folder["w.fits"], "--scale", "4", "--channel", "2"]);

        Assert.That(outcome.Output, Does.Contain("w7").And.Contain("10-80"));
        Assert.That(new TextTable(_folder["w.txt"]).Column(3)[40], Is.EqualTo(Model.EffectiveWeights.MeanAtMultipole(40)[2]));
        Assert.That(HealpixMap.ReadFits(_folder["w.fits"]).Mean(), Is.EqualTo(Model.EffectiveWeights.Mean(3)[1]).Within(2).Percent);
        Run(["weights", _folder["model.fits"], "--out", _folder["never.fits"], "--scale", "40", "--channel", "2"]).AssertRefused("up to");
    }

    [Test]
    public void NoiseFromLevelsAndFromMapsIsWhatTheLibraryGives()
    {
        HealpixMap.FromFunction(new(32), _ => 30e-6 / new HealpixGrid(32).PixelSize.Arcminutes).WithUnit("K").WriteFits(_folder["sigma.fits"]);
        string[] common = ["noise", _folder["model.fits"], "--realizations", "2", "--seed", "4"];

        Run([.. common, "--out", _folder["n.txt"], "--rms", _folder["rms.fits"]]);
        Run([.. common, .. Enumerable.Repeat(_folder["sigma.fits"], 7), "--out", _folder["n.fits"]]);

        var expected = PropagatedNoise.Of(Model, ChannelNoise.White(MultiFrequencySky.Read(_maps)).Draw(2, 4));
        Assert.That(Difference.Largest(PowerSpectrum.Read(_folder["n.txt"]).Values, expected.Spectrum.Values), Is.Zero);
        Assert.That(Difference.Relative(PowerSpectrum.Read(_folder["n.fits"]).Values, expected.Spectrum.Values), Is.LessThan(1e-5));
        Assert.That(Difference.Largest(HealpixMap.ReadFits(_folder["rms.fits"]).Values, expected.Rms.Values), Is.Zero);
    }

    [Test]
    public void AMaskedCrossSpectrumIsWhatTheLibraryGivesAndLeavesHolesOut()
    {
        (string maskPath, string truthPath) = (Path.Combine(_folder["sky"], "mask.fits"), Path.Combine(_folder["sky"], "cmb_truth.fits"));
        HealpixMap cap = HealpixMap.FromFunction(new(32), point => point.Theta > 0.4 ? 1 : 0), holed = HealpixMap.ReadFits(_folder["cmb.fits"]).Mask(cap);
        holed.WriteFits(_folder["holed.fits"]);
        string[] common =
            ["spectrum", _folder["holed.fits"], "--cross", truthPath, "--mask", maskPath, .. "--apodize 5 --bin-width 10 --fwhm 60 --pixel-window".Split(' ')];

        Run([.. common, "--out", _folder["cl.txt"]]);
        Run([.. common, "--out", _folder["cl.fits"]]);

        BinnedSpectrum expected = new MasterEstimator(
            HealpixMap.ReadFits(maskPath).Mask(cap).Apodize(Angle.FromDegrees(5)),
            new() { BinWidth = 10, Beam = Beam.Gaussian(Angle.FromDegrees(1)), PixelWindow = true }).Cross(holed, HealpixMap.ReadFits(truthPath));
        Assert.That(new TextTable(_folder["cl.txt"]).Column(1), Is.EqualTo(expected.Cl).Within(1e-9).Percent);
        Assert.That(Peers.Python($"give(fits.getdata(r'{_folder["cl.fits"]}')['D_ELL'])").Next<double>(), Is.EqualTo(expected.Dl).Within(1e-9).Percent);
        Assert.Throws<InvalidInputException>(() => PowerSpectrum.Read(_folder["cl.txt"]));
    }
}
