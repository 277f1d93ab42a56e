using System.Text.Json.Nodes;
using Hgmca.Core;

namespace Hgmca.Cli.Tests;

public class PolarizationCommandTests
{
    private TemporaryFolder _folder;
    private string[] _maps;

    private string Truth => _folder[Path.Combine("sky", "cmb_truth.fits")];

    [OneTimeSetUp]
    public void SimulateAndSeparate()
    {
        _folder = new();
        Run("simulate", "--pol", "--r", "0.1", "--nside", "16", "--fwhm", "300,240,240,240,240,240,200", "--noise-level", "0.5", "-o", _folder["sky"]);
        _maps = [.. Directory.GetFiles(_folder["sky"], "sky_*").Order(StringComparer.Ordinal)];
        Run(["separate", .. _maps, "--pol", "-o", _folder["cmb.fits"], "--model", _folder["model.fits"]]);
    }

    [OneTimeTearDown]
    public void RemoveFiles() => _folder.Dispose();

    [Test]
    public void SeparateApplyARunFileAndTheLibraryGiveOneMap()
    {
        File.WriteAllText(_folder["run.yaml"], "pol: true\n");
        PolarizedSky sky = PolarizedSky.Read(_maps);

        Run(["apply", _folder["model.fits"], .. _maps, "-o", _folder["applied.fits"]]);
        Run(["separate", .. _maps, "--config", _folder["run.yaml"], "-o", _folder["configured.fits"]]);

        double[] expected = Pixels(PolarizedSolver.Fit(sky).Apply(sky));
        Assert.That(((string[])["cmb", "applied", "configured"]).Select(name => Pixels(Read($"{name}.fits"))), Is.All.EqualTo(expected));
        Assert.That(Run("info", _folder["model.fits"]).Output, Does.Contain("B by hgmca").And.Contain("for E, "));
    }

    [Test]
    public void FilesOfQAndUInTheIausConventionGiveTheSameQAndU()
    {
        Peers.Python(
            $"""
            for i, path in enumerate([{string.Join(", ", _maps.Select(path => $"r'{path}'"))}]):
                _, q, u = hp.read_map(path, field=None)
                hp.write_map(rf'{_folder["iau{i}.fits"]}', hp.reorder([q / 1e6, -u / 1e6], r2n=True), nest=True, column_units='K_CMB',
                             column_names=['Q_STOKES', 'U_STOKES'], extra_header=[('POLCCONV', 'IAU')])
            """);
        string[] files = [.. _maps.Select((_, i) => _folder[$"iau{i}.fits"])];

        Run(["apply", _folder["model.fits"], .. files, "-o", _folder["from-iau.fits"]]);
        Outcome asTemperature = Run(["separate", .. files, "--method", "ilc", "-o", _folder["only-q.fits"]]);

        Assert.That(Read("from-iau.fits").I, Is.Null);
        Assert.That(Difference.Relative(Pixels(Read("from-iau.fits")), Pixels(Read("cmb.fits", "Q+U"))), Is.LessThan(1e-6));
        Assert.That(asTemperature.Error, Does.Contain("as if it were a temperature"));
        Peers.FitsVerify(_folder["from-iau.fits"]);
        Peers.FitsVerify(_folder["model.fits"]);
    }

    [Test]
    public void AMapAndItsMethodGetTheSameScores()
    {
        JsonNode ofMap = JsonNode.Parse(Run("score", _folder["cmb.fits"], "--truth", Truth, "--pol", "--json").Output);
        JsonNode ofMethod = JsonNode.Parse(Run("score", _folder["sky"], "--pol", "--json").Output);

        Assert.That((double)ofMethod["rmse"], Is.EqualTo((double)ofMap["rmse"]).Within(1e-9).And.LessThan(0.2 * StokesMap.ReadFits(Truth).Q.RootMeanSquare()));
        Assert.That(ofMap["fields"].AsArray().Select(row => (string)row["field"]), Is.EqualTo(["T", "Q", "U", "E", "B"]));
        Assert.That(ofMethod["propagated"].AsArray().Select(row => (string)row["component"]), Does.Contain("noise").And.Contain("dust"));
    }

    [Test]
    public void SpectrumWritesHealpysSixOrThemInBins()
    {
        Run("spectrum", Truth, "--pol", "--lmax", "47", "-o", _folder["cl.txt"]);
        Run("spectrum", Truth, "--pol", "--column", "Q+U", "--mask", _folder[Path.Combine("sky", "mask.fits")], "--bin-width", "10", "-o", _folder["bins.txt"]);

        Peers.Results healpy = Peers.Python(
            $"give(np.loadtxt(r'{_folder["cl.txt"]}').T[1:, 2:] / hp.anafast(hp.read_map(r'{Truth}', field=None))[[0, 1, 2, 3, 5, 4], 2:])");
        Assert.That(healpy.Next<double>(), Is.All.EqualTo(1).Within(1e-6));
        Assert.That(File.ReadAllText(_folder["bins.txt"]), Does.Contain("# ell C_EE C_BB C_EB D_EE D_BB D_EB ell_min ell_max"));
    }

    [Test]
    public void TheNoiseOfAFieldIsThatOfNoiseInQAndU()
    {
        Run("noise", _folder["model.fits"], "--field", "B", "-o", _folder["nl.txt"]);
        PolarizedModel model = PolarizedModel.ReadFits(_folder["model.fits"]);

        StokesMap left = model.Apply(model.ReadSky(Directory.GetFiles(_folder["sky"], "noise_*").Order(StringComparer.Ordinal)));

        (PowerSpectrum predicted, PowerSpectrum found) = (PowerSpectrum.Read(_folder["nl.txt"]), PowerSpectrum.Of(left.Analyze().Coefficients.B));
        Assert.That(Enumerable.Range(10, 30).Average(l => found[l] / predicted[l]), Is.EqualTo(1).Within(0.15));
        Assert.That(model.ReadSky(_maps).B.Options.Channels[0].NoiseMicrokelvinArcminutes, Is.EqualTo(0.5 * Math.Sqrt(2)).Within(1e-12));
        Assert.That(Run("weights", _folder["model.fits"], "--field", "e").Output, Does.Contain("w7"));
    }

    [Test]
    public void MissingPixelsGetAWarningWithTheirLeakage()
    {
        HealpixMap mask = HealpixMap.ReadFits(_folder[Path.Combine("sky", "mask.fits")]);
        StokesMap.ReadFits(_maps[3]).Select(map => map.Mask(mask.Resample(16))).WriteFits(_folder["holes.fits"]);

        Outcome outcome = Run(["separate", .. _maps[..3], _folder["holes.fits"], .. _maps[4..], "--pol", "--fwhm", "240", "-o", _folder["holed.fits"]]);

        Assert.That(outcome.Error, Does.Match(@"turns some E into B.*false B is about 0\.\d+ uK_CMB rms"));
    }

    [Test]
    public void MisuseGetsOneLine()
    {
        (string model, string mask, string output) = (_folder["model.fits"], _folder[Path.Combine("sky", "mask.fits")], _folder["never"]);

        Outcome.Run(["separate", _maps[0], mask, "--pol", "-o", output]).AssertRefused("mask.fits: none of its columns");
        Outcome.Run(["separate", .. _maps, "--pol-noise-level", "5", "-o", output]).AssertRefused("Give --pol too");
        Outcome.Run(["weights", model]).AssertRefused("T, E, B. Choose among them with --field");
        Outcome.Run(["simulate", "--r", "0.1", "-o", output]).AssertRefused("Give --pol too");
        Outcome.Run(["simulate", "--pol", "--lensing", "0", "--camb", mask, "-o", output]).AssertRefused("--lensing has no effect");
        Outcome.Run(["score", _folder["sky"], "--pol", "--trace", "10"]).AssertRefused("--trace is for a temperature");
        Assert.That(() => SeparationModel.ReadFits(model), Throws.TypeOf<InvalidInputException>().With.Message.Contains("but a polarized model"));
    }

    private static Outcome Run(params string[] arguments)
    {
        var outcome = Outcome.Run(arguments);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        return outcome;
    }

    private static double[] Pixels(StokesMap map) => [.. map.Columns.SelectMany(one => one.Storage)];

    private StokesMap Read(string name, string column = null) => StokesMap.ReadFits(_folder[name], new() { Column = column });
}
