using MathNet.Numerics.Statistics;

namespace Hgmca.Healpix.Tests;

public class BandpowerTests
{
    private const int Nside = 32, Lmax = 64;

    private static readonly MasterOptions s_bins = new() { BinEdges = [10, 22, 34, 46, 58] };
    private static readonly PolarizedSpectra s_theory = new(Falling(100), Falling(1), Falling(0.3), Falling(5));
    private static readonly HealpixMap s_mask = HealpixMap
        .FromFunction(new(Nside), point => Math.Abs(Math.Cos(point.Theta)) > 0.3 ? 1 : 0).Apodize(Angle.FromDegrees(12));

    [Test]
    public void OnTheWholeSkyTheErrorIsCosmicVariance()
    {
        // Coefficients of one size have the spectrum with no scatter.
        HealpixMap map = HarmonicCoefficients.FromFunction(Lmax, (l, _) => Math.Sqrt(s_theory.TT[l])).Synthesize(Nside);

        Bandpowers spectra = new MasterEstimator(HealpixMap.FromFunction(new(Nside), _ => 1), new() { BinEdges = [20, 21, 22] }).Measure(map);

        Assert.That(spectra.Errors("TT"), Is.EqualTo(new[] { 20, 21 }.Select(l => s_theory.TT.Dl(l) * Math.Sqrt(2 / (2 * l + 1.0)))).Within(2).Percent);
        Assert.That(Math.Abs(spectra.Covariance()[0, 1]), Is.LessThan(1e-3 * spectra.Covariance()[0, 0]));
    }

    [TestCase("", true)]
    [TestCase("B", false)]
    [TestCase("E", false)]
    public void StatedErrorsMatchTheScatterOfEverySpectrum(string pure, bool isCross)
    {
        var estimator = new PolarizedMasterEstimator(s_mask, s_bins with { PureB = pure == "B", PureE = pure == "E" });
        Bandpowers[] all = [.. Enumerable.Range(0, 120).Select(seed => Sky(seed) is var sky && isCross
            ? estimator.Measure(sky.Add(Sky(seed + 1000)), sky.Add(Sky(seed + 2000)), allNine: true)
            : estimator.Measure(sky))];

        Assert.That(all[0].Names, Has.Count.EqualTo(isCross ? 9 : 6));
        foreach (string name in all[0].Names)
        {
            double[] pulls = [.. estimator.Bins.SelectMany((_, bin) => Pulls(name, bin))];
            Assert.That(pulls.RootMeanSquare(), Is.EqualTo(1).Within(0.13), name);
            Assert.That(pulls.Mean(), Is.Zero.Within(0.17), name);
        }

        IEnumerable<double> Pulls(string name, int bin)
        {
            (double mean, double error) = (all[0].Expected(name, s_theory.ByName).Dl[bin], all.Take(10).Average(one => one.Errors(name)[bin]));
            return all.Select(one => (one[name].Dl[bin] - mean) / error);
        }
    }

    [Test]
    public void TheErrorsOfPlainEbKnowThatLeakedECancels()
    {
        // E has a bump at the lowest multipoles, and there is no B.
        var theory = new PolarizedSpectra(null, new([.. Enumerable.Range(0, 161).Select(l => l < 2 ? 0 : l < 8 ? 50 : 1.0)]), new(new double[161]));
        HealpixMap mask = HealpixMap.FromFunction(new(64), point => Math.Abs(point.Latitude.Degrees - 8 * Math.Cos(point.Phi)) > 20 ? 1 : 0);
        var estimator = new PolarizedMasterEstimator(mask.Apodize(Angle.FromDegrees(8)), new() { BinEdges = [2, 22, 42, 72, 102] });

        double[][] errors = [.. Enumerable.Range(0, 3).Select(seed => estimator.Measure(theory.Draw(seed).Synthesize(64)).Errors("EB"))];

        BinnedSpectrum[] found = [.. Enumerable.Range(0, 200).Select(seed => estimator.Estimate(theory.Draw(seed).Synthesize(64)).EB)];
        Assert.That(
            estimator.Bins.Select((_, bin) => errors.Average(sky => sky[bin]) / found.Select(sky => sky.Dl[bin]).RootMeanSquare()),
                Is.All.EqualTo(1).Within(0.2));
    }

    [Test]
    public void NoEModeLeaksIntoPureB()
    {
        PolarizedHarmonics modes = s_theory.Draw(3);
        StokesMap onlyE = new PolarizedHarmonics(modes.E, modes.B.Filter(new double[Lmax + 1])).Synthesize(Nside);
        HealpixMap cap = HealpixMap.FromFunction(new(Nside), point => point.AngleTo(SkyDirection.FromDegrees(40, 20)).Degrees < 60 ? 1 : 0);

        BinnedPolarizedSpectra spectra = new PolarizedMasterEstimator(cap, s_bins with { PureB = true }).Estimate(onlyE);

        Assert.That(spectra.BB.Dl.Zip(spectra.EE.Dl, (b, e) => Math.Abs(b / e)), Is.All.LessThan(1e-4));
        Assert.That(new PolarizedMasterEstimator(cap, s_bins).Estimate(onlyE).BB.Dl.Max(Math.Abs), Is.GreaterThan(1e-3 * spectra.EE.Dl[0]));
    }

    [Test]
    public void NorDoesEThatThePixelsAliasReachAWideLastBin()
    {
        StokesMap onlyE =
            new PolarizedSpectra(null, new([.. Enumerable.Range(0, 161).Select(l => l < 2 ? 0 : 1.0)]), new(new double[161])).Draw(3).Synthesize(64);
        HealpixMap cap = HealpixMap.FromFunction(new(64), point => point.AngleTo(SkyDirection.FromDegrees(40, 20)).Degrees < 40 ? 1 : 0);

        BinnedPolarizedSpectra spectra = new PolarizedMasterEstimator(cap, new() { BinEdges = [20, 60, 126], PureB = true }).Estimate(onlyE);

        Assert.That(Math.Abs(spectra.BB.Dl[1] / spectra.EE.Dl[1]), Is.LessThan(1e-7));
    }

    [Test]
    public void WindowsTurnATheoryIntoTheExpectedBins()
    {
        Bandpowers spectra = new PolarizedMasterEstimator(s_mask, s_bins).Measure(Sky(1));

        foreach ((string name, string[] sources) in new[] { ("TT", new[] { "TT" }), ("TE", ["TE"]), ("BB", ["BB", "EE"]) })
        {
            IEnumerable<double> sums = spectra.Bins.Select((_, bin) => sources.Sum(source =>
                Enumerable.Range(0, Lmax + 1).Sum(l => spectra.Window(name, source)[bin, l] * s_theory.ByName[source][l])));
            Assert.That(sums, Is.EqualTo(spectra.Expected(name, s_theory.ByName).Dl).Within(0.2).Percent, name);
        }
    }

    [Test]
    public void TheBiasOfNoiseComesOffAndAWrongTheoryShowsInChiSquared()
    {
        var beam = Beam.Gaussian(Angle.FromDegrees(2));
        var noise = new PowerSpectrum([.. Enumerable.Repeat(0.1, Lmax + 1)]);
        HealpixMap map = s_theory.TT.Draw(5).Filter(beam.ToWindow(Lmax)).Synthesize(Nside).Add(noise.Draw(6).Synthesize(Nside));
        Bandpowers raw = new MasterEstimator(s_mask, s_bins with { Beam = beam }).Measure(map);

        Bandpowers debiased = raw.LessNoise(new Dictionary<SkyField, PowerSpectrum> { [SkyField.T] = noise });

        Assert.That(raw.CompareWith("TT", s_theory.ByName).Probability, Is.LessThan(1e-6));
        Assert.That(debiased.CompareWith("TT", s_theory.ByName), Has.Property("Probability").InRange(0.01, 0.99).And.Property("DegreesOfFreedom").EqualTo(4));
        Assert.That(debiased.Errors("TT"), Is.EqualTo(raw.Errors("TT")));
        Assert.That(
            () => raw.CompareWith("TT", s_theory.UpTo(40).ByName), Throws.TypeOf<InvalidInputException>().With.Message.Contains("ends at ell = 40"));
    }

    [Test]
    public void AMeasuredSpectrumServesAsATheory()
    {
        string path = ReferenceData.PathOf("planck-files/COM_PowerSpect_CMB-TT-full_R3.01.txt");

        IReadOnlyDictionary<string, PowerSpectrum> theory = Bandpowers.ReadTheory(path);

        Assert.That(theory.Keys, Is.EqualTo(["TT"]));
        Assert.That(theory["TT"].Dl(2), Is.EqualTo(225.895).Within(1e-9));
    }

    [Test]
    public void AstropyAndNumPyReadTheFiles([Values("txt", "fits")] string ending)
    {
        using var folder = new TemporaryFolder();
        Bandpowers spectra = new MasterEstimator(s_mask, s_bins).Measure(Sky(2).I);
        spectra.Write(folder[$"s.{ending}"]);
        spectra.WriteCovariance(folder[$"c.{ending}"]);
        spectra.WriteWindows(folder[$"w.{ending}"]);

        Peers.Results read = Peers.Python($"""
            def table(name):
                path = r'{folder.Root}/' + name + '.{ending}'
                return np.loadtxt(path) if path.endswith('txt') else np.column_stack([fits.getdata(path)[c] for c in fits.getdata(path).names])
            give(table('s')[:, -1]); give(table('c')); give(table('w')[:, 1:].T)
            """);

        Assert.That(read.Next<double>(), Is.EqualTo(spectra.Errors("TT")));
        Assert.That(read.Next<double>(), Is.EqualTo(spectra.Covariance().Cast<double>()));
        Assert.That(read.Next<double>(), Is.EqualTo(spectra.Window("TT").Cast<double>()));
        Assert.That(Directory.GetFiles(folder.Root, "*.fits").Select(Peers.FitsVerify), Is.All.Contains(" 0 error(s)"));
    }

    private static StokesMap Sky(int seed) => s_theory.Draw(seed).Synthesize(Nside);

    private static PowerSpectrum Falling(double scale) => new([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : scale / (l * (l + 1.0)))]);
}
