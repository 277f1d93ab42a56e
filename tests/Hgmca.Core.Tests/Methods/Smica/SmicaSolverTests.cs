namespace Hgmca.Core.Tests;

public class SmicaSolverTests
{
    private static readonly LawSky s_toy = new();

    [Test]
    public void ItCountsTheForegroundsAndMeasuresTheSpectrum()
    {
        SmicaModel model = SmicaSolver.Fit(s_toy.Sky, new() { Lmax = LawSky.Lmax });

        var truth = PowerSpectrum.Of(s_toy.Cmb.Analyze(LawSky.Lmax).Coefficients);
        Assert.That(model.Rank, Is.InRange(3, 4), "synchrotron, dust, and the change of its index");
        Assert.That(model.Spectrum.Sum(bin => bin.ChiSquared) / model.Spectrum.Sum(bin => bin.DegreesOfFreedom), Is.InRange(0.5, 1.6));
        foreach (SmicaBandpower bin in model.Spectrum)
        {
            double modes = (bin.Lmax + 1) * (bin.Lmax + 1) - bin.Lmin * bin.Lmin;
            Assert.That(
                bin.Power, Is.EqualTo(Enumerable.Range(bin.Lmin, bin.Lmax + 1 - bin.Lmin).Sum(l => (2 * l + 1) * truth.Dl(l)) / modes).Within(0.5 * bin.Error));
            Assert.That(bin.Error / bin.Power, Is.EqualTo(Math.Sqrt(2 / modes)).Within(15).Percent);
        }
    }

    [Test]
    public void TheErrorsCoverAFaintOrSteepSpectrum([Values(0, 1e-4, 1)] double amplitude)
    {
        // C_ℓ is flat, so D_ℓ rises through each bin. At 1e-4 it is near the noise that the weights leave.
        var theory = new PowerSpectrum([.. Enumerable.Range(0, LawSky.Lmax + 1).Select(l => l < 2 ? 0 : amplitude)]);
        HealpixMap dust = s_toy.Dust(353);
        HealpixMap[] foregrounds = [.. LawSky.Gigahertz.Select(at => s_toy.Synchrotron(at).Add(dust.Scale(Math.Pow(at / 353, 3))))];

        double[] pulls = [.. Enumerable.Range(1, 8).SelectMany(seed =>
        {
            HealpixMap cmb = theory.Draw(seed).Synthesize(LawSky.Nside);
            var sky = new MultiFrequencySky(foregrounds.Select((map, i) => map.Add(cmb).Add(LawSky.Noise(100 * seed + i))));
            return SmicaSolver.Fit(sky, new() { Lmax = LawSky.Lmax, Calibration = CalibrationMode.Off }).Spectrum.Select(bin =>
            {
                IEnumerable<int> multipoles = Enumerable.Range(bin.Lmin, bin.Lmax + 1 - bin.Lmin);
                return (bin.Power - multipoles.Sum(l => (2 * l + 1) * theory.Dl(l)) / multipoles.Sum(l => 2 * l + 1)) / bin.Error;
            });
        })];

        Assert.That(Math.Sqrt(pulls.Average(pull => pull * pull)), Is.InRange(0.55, 1.5));
        Assert.That(pulls.Average(), Is.InRange(-0.75, 0.75));
    }

    [Test]
    public void AMaskLeavesTheSpectrumAsItIs()
    {
        HealpixMap mask = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => Math.Abs(point.ToVector().Z) > 0.25 ? 1 : 0);

        SmicaModel whole = SmicaSolver.Fit(s_toy.Sky, new() { Lmax = LawSky.Lmax });
        SmicaModel masked = SmicaSolver.Fit(s_toy.Sky, new() { Lmax = LawSky.Lmax, Mask = mask });

        // The last bin is that which the mask robs of the power beyond the band limit.
        Assert.That(masked.Spectrum[^1].Power, Is.EqualTo(whole.Spectrum[^1].Power).Within(1.5 * masked.Spectrum[^1].Error));
    }

    [Test]
    public void AnArrowSystemSolvesWhatItsDenseMatrixDoes()
    {
        const int Local = 3, Shared = 4, Bins = 2, Size = Local + Shared;
        var random = new Random(1);
        Matrix<double> whole = CreateMatrix.Dense<double>(Bins * Local + Shared + 1, Bins * Local + Shared + 1);
        double[][] packed = [.. Enumerable.Range(0, Bins).Select(bin =>
        {
            Matrix<double> root = CreateMatrix.Dense<double>(Size + 1, 20, [.. Enumerable.Range(0, 20 * (Size + 1)).Select(_ => random.NextDouble())]);
            Matrix<double> moments = root.TransposeAndMultiply(root);
            int[] places = [.. Enumerable.Range(bin * Local, Local), .. Enumerable.Range(Bins * Local, Shared + 1)];
            moments.EnumerateIndexed().ToList().ForEach(entry => whole[places[entry.Item1], places[entry.Item2]] += entry.Item3);
            return moments.EnumerateRows().SelectMany((row, i) => row.Take(i + 1)).ToArray();
        })];

        var system = new ArrowSystem(packed, Local, Shared);

        int count = whole.RowCount - 1;
        Matrix<double> covariance = whole.SubMatrix(0, count, 0, count).Inverse();
        (double[][] local, double[] shared) = system.Solve();
        Assert.That(local.SelectMany(step => step).Concat(shared), Is.EqualTo(covariance * whole.Row(count, 0, count)).Within(1e-10));
        Assert.That(system.LastLocalVariance(1), Is.EqualTo(covariance[2 * Local - 1, 2 * Local - 1]).Within(1e-10));
        Assert.That(system.LastSharedCovariance(2).Enumerate(), Is.EqualTo(covariance.SubMatrix(count - 2, 2, count - 2, 2).Enumerate()).Within(1e-10));
    }

    [Test]
    public void FreeGainsAreFoundWithinTheirErrorsAndSaved()
    {
        using var folder = new TemporaryFolder();
        double[] gains = [1, 1, 0.99, 1.02, 1, 0.985, 1.01, 1, 1, 1];
        var sky = new MultiFrequencySky(s_toy.Channels.Zip(gains, (map, gain) => map.Scale(gain)));

        SmicaSolver.Fit(sky, new() { FreeGains = true, ReferenceChannel = 4 }).WriteFits(folder["model.fits"]);

        var model = (SmicaModel)SeparationModel.ReadFits(folder["model.fits"]);
        Assert.That(model.Gains.Zip(gains, (found, truth) => Math.Abs(found.Gain - truth) - 3 * found.Error), Is.All.LessThan(1e-9));
        Assert.That(model.Gains[5].Error, Is.LessThan(0.003));
        Assert.That(model.Tables, Has.Count.EqualTo(2));
    }

    [Test]
    public void ARankThatIsTooLowGetsAWarningAndOneTooHighIsRefused()
    {
        Assert.That(SmicaSolver.Fit(s_toy.Sky, new() { Rank = 1 }).Warnings, Has.Some.Contain("smica"));
        Assert.Throws<InvalidInputException>(() => SmicaSolver.Fit(s_toy.Sky, new() { Rank = 10 }));
    }
}
