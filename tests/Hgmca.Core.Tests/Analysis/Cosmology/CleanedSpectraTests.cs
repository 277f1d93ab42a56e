namespace Hgmca.Core.Tests;

public class CleanedSpectraTests
{
    private static readonly LawSky s_toy = new();

    [Test]
    public void TheBiasOfNoiseComesOff([Values("splits", "levels", "data")] string evidence)
    {
        const double Deviation = 100;
        double level = Deviation * s_toy.Cmb.Grid.PixelSize.Arcminutes;
        MultiFrequencySky sky = evidence switch
        {
            "splits" => MultiFrequencySky.FromSplits(new(Noisy(Math.Sqrt(2), 0)), new(Noisy(Math.Sqrt(2), 20))),
            "levels" => new(Noisy(1, 0), new() { Channels = [.. s_toy.Signals.Select(_ => new Channel { NoiseMicrokelvinArcminutes = level })] }),
            _ => new(Noisy(1, 0)),
        };
        SeparationModel model = new IlcOptions { Calibration = CalibrationMode.Off }.Fit(sky);
        var estimator = new MasterEstimator(HealpixMap.FromFunction(s_toy.Cmb.Grid, _ => 1), new() { BinEdges = [44, 54, 64] });

        Bandpowers spectra = CleanedSpectra.Of(model, sky, estimator);

        (IReadOnlyList<double> truth, double[] errors) = (estimator.Estimate(s_toy.Cmb).Dl, spectra.Errors("TT"));
        Assert.That(Pulls(estimator.Estimate(model.Apply(sky))), Is.All.GreaterThan(6));
        Assert.That(Pulls(spectra["TT"]), Is.All.InRange(-2.5, 2.5));

        IEnumerable<double> Pulls(BinnedSpectrum own) => own.Dl.Select((power, bin) => (power - truth[bin]) / errors[bin]);

        IEnumerable<HealpixMap> Noisy(double factor, int seed) =>
            s_toy.Signals.Select((map, i) => map.Add(LawSky.Noise(seed + i).Scale(factor * Deviation)));
    }

    [Test]
    public void TheErrorsAllowForTheScatterOfTheEightDraws()
    {
        double level = 1000 * s_toy.Cmb.Grid.PixelSize.Arcminutes;
        MultiFrequencySky sky = new(
            s_toy.Signals.Select((map, i) => map.Add(LawSky.Noise(i).Scale(1000))),
            new() { Channels = [.. s_toy.Signals.Select(_ => new Channel { NoiseMicrokelvinArcminutes = level })] });
        SeparationModel model = new IlcOptions { Calibration = CalibrationMode.Off }.Fit(sky);
        var estimator = new MasterEstimator(HealpixMap.FromFunction(s_toy.Cmb.Grid, _ => 1), new() { BinEdges = [34, 64] });

        double ratio = CleanedSpectra.Of(model, sky, estimator).Errors("TT")[0] / estimator.Measure(model.Apply(sky)).Errors("TT")[0];

        Assert.That(ratio, Is.EqualTo(Math.Sqrt(1 + 1.0 / 8)).Within(0.015));
    }

    [Test]
    public void TheUsualBinsEndWhereTheBeamFallsToATenth()
    {
        var beam = Beam.Gaussian(Angle.FromDegrees(6));
        SeparationModel model = new HarmonicIlcOptions()
            .Fit(new(s_toy.Channels, new() { Channels = [.. s_toy.Channels.Select(_ => new Channel { Beam = beam })] }));

        MasterOptions options = CleanedSpectra.OptionsFor(model);

        Assert.That(options.Beam, Is.EqualTo(beam));
        Assert.That(beam[options.Lmax.Value], Is.AtLeast(0.1));
        Assert.That(beam[options.Lmax.Value + 1], Is.LessThan(0.1));
        Assert.That(() => CleanedSpectra.OptionsFor(model, lmax: 90), Throws.TypeOf<InvalidInputException>());
    }
}
