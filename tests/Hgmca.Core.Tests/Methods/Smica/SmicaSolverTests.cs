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
