namespace Hgmca.Core.Tests;

public class TensorLikelihoodTests
{
    private const int Nside = 32, Lmax = 70;

    private static readonly TensorOptions s_options = new() { Beam = Beam.None };
    private static readonly HealpixMap s_mask = HealpixMap.FromFunction(new(Nside), point => Math.Abs(Math.Cos(point.Theta)) > 0.2 ? 1 : 0);

    [TestCase(0, false)]
    [TestCase(0.03, false)]
    [TestCase(0.03, true)]
    public void TheTemplateTakesOffWhatAPoorModelLeaves(double r, bool withHoles)
    {
        (PolarizedModel model, PolarizedSky first, PolarizedSky second) = Observe(r, withHoles);

        var fit = TensorLikelihood.Of(model, first, second, s_mask, s_options);
        var naive = TensorLikelihood.Of(model, first, second, s_mask, s_options with { MarginalizeForegrounds = false });

        Assert.That(fit.BestFit, Is.EqualTo(r).Within(2.5 * fit.Sigma));
        Assert.That(fit.Sigma, Is.InRange(0.0002, 0.008));
        Assert.That((fit.ForegroundCount, fit.Warnings.Count), Is.EqualTo((2, 0)));
        Assert.That(fit.UpperLimit, Is.GreaterThan(fit.Interval.High));
        Assert.That(naive.BestFit, Is.GreaterThan(r + 5 * naive.Sigma));
    }

    [Test]
    public void FreeLensingWidensTheErrorAndAWrongBeamGetsAWarning()
    {
        (PolarizedModel model, PolarizedSky first, PolarizedSky second) = Observe(0, withHoles: false);

        TensorLikelihood known = Fit(s_options), free = Fit(s_options with { LensingAmplitude = null });

        Assert.That(free.Sigma, Is.GreaterThan(known.Sigma));
        Assert.That(free.LensingAmplitude, Is.EqualTo(1).Within(0.4));
        Assert.That(Fit(new() { Beam = Beam.Gaussian(Angle.FromDegrees(4)) }).Warnings, Has.One.Contains("Check the beam"));
        Assert.That(() => Fit(new()), Throws.TypeOf<InvalidInputException>().With.Message.Contains("Beam`"));
        Assert.That(() => Fit(s_options with { Lmin = 50 }), Throws.TypeOf<InvalidInputException>().With.Message.Contains("too few bins"));

        TensorLikelihood Fit(TensorOptions options) => TensorLikelihood.Of(model, first, second, s_mask, options);
    }

    [Test]
    public void ATableForAnotherRIsNamedWithTheFactorThatItPutsOnR()
    {
        (PolarizedModel model, PolarizedSky first, PolarizedSky second) = Observe(0.03, withHoles: false);
        var tenth = new PowerSpectrum([.. StandardCmb.TensorB(200).Select(power => 0.1 * power)]);

        var usual = TensorLikelihood.Of(model, first, second, s_mask, s_options);
        var fit = TensorLikelihood.Of(model, first, second, s_mask, s_options with { TensorSpectrum = tenth });

        Assert.That(fit.BestFit * fit.Notes.Single().Figures["factor"], Is.EqualTo(usual.BestFit).Within(1).Percent);
    }

    [Test]
    public void OneBinHasTheLikelihoodOfItsModes([Values(0.5, 1.7, 4)] double model)
    {
        const double Modes = 5, Measured = 2;
        var likelihood = new OffsetLikelihood(
            CreateVector.Dense([Measured]), CreateVector.Dense([0.0]), CreateMatrix.Dense(1, 1, 1.0), CreateMatrix.Dense(1, 1, 2 / Modes));

        Assert.That(likelihood.Cost(CreateVector.Dense([model])), Is.EqualTo(Modes * (Measured / model + Math.Log(model / Measured) - 1)).Within(1e-9));
        Assert.That(likelihood.Maximize(CreateVector.Dense([model])).Best[0], Is.EqualTo(Measured).Within(1e-3));
    }

    // The model is fitted to a sky with no synchrotron, so it leaves some in the splits.
    private static (PolarizedModel, PolarizedSky, PolarizedSky) Observe(double r, bool withHoles)
    {
        PolarizedSpectra lensed = StandardCmb.Spectra(Lmax, lensing: 1);
        var bb = new PowerSpectrum([.. StandardCmb.TensorB(Lmax).Select((power, l) => r * power + lensed.BB[l])]);
        StokesMap cmb = new PolarizedSpectra(null, lensed.EE, bb).Draw(1).Synthesize(Nside), dust = Foreground(2), synchrotron = Foreground(3);
        PolarizedModel model = PolarizedSolver.Fit(Sky(0, seed: 10), new IlcOptions { Calibration = CalibrationMode.Off });
        return (model, Sky(1, seed: 20), Sky(1, seed: 30));

        PolarizedSky Sky(double share, int seed) => new(StokesToy.Dust.Select((ofDust, i) => cmb
            .Add(dust.Select(map => map.Scale(ofDust))).Add(synchrotron.Select(map => map.Scale(share * StokesToy.Synchrotron[i])))
            .Add(new(Noise(seed + i), Noise(seed + i + 5))).Select(map => withHoles ? map.Mask(s_mask) : map)));

        static HealpixMap Noise(int seed) => LawSky.Noise(seed).Scale(0.03).WithUnit(null);

        static StokesMap Foreground(int seed)
        {
            var steep = new PowerSpectrum([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : 0.1 * Math.Pow(l, -2.5))]);
            return new PolarizedSpectra(null, steep, steep).Draw(seed).Synthesize(Nside);
        }
    }
}
