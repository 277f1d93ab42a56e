namespace Hgmca.Plotting.Tests;

public class ChartTests
{
    [Test]
    public void ColumnsFollowTheirFrequenciesAndBarsSpanThePatches()
    {
        Series drawn = ModelPlots.ColumnChart(Fitted.Model, band: 0).Series[2];

        double[] inPatches = [.. Enumerable.Range(0, 48).Select(patch => Fitted.Model.MixingMatrix(2, patch)[1, 2])];
        Assert.That(drawn.X, Is.EqualTo(Fitted.Gigahertz.Order()));
        Assert.That(drawn.Y[0], Is.EqualTo(Fitted.Model.MixingMatrix(0, 0)[1, 2]));
        Assert.That(drawn.Bars[0], Is.EqualTo((inPatches.Min(), inPatches.Max())));
    }

    [Test]
    public void ResponsesAreDrawnWithTheirErrors()
    {
        var sky = new MultiFrequencySky(GalacticToy.Channels((map, i) => i == 2 ? GalacticToy.Filter(map, l => 1.02 - 3e-6 * l * l) : map));
        SeparationModel model = HarmonicIlcSolver.Fit(sky);

        Series drawn = ModelPlots.ResponseChart(model).Series[2];

        Assert.That(drawn.Y[..12], Is.EqualTo(drawn.X[..12].Select(l => 1.02 - 3e-6 * l * l)).Within(3e-3));
        Assert.That(drawn.Bars[5].High - drawn.Y[5], Is.EqualTo(model.Calibration.Responses[2].ErrorAt((int)drawn.X[5])).Within(1e-12).And.Positive);
        Assert.Throws<ArgumentException>(() => IlcSolver.Fit(sky, new() { Calibration = CalibrationMode.Off }).PlotResponses());
    }

    [Test]
    public void TheVariationIsTheAngleOfThePatchAtEachPoint()
    {
        SkyDirection point = SkyDirection.FromDegrees(200, -20);
        (double[,] whole, double[,] local) = (Fitted.Model.MixingMatrix(0, 0), Fitted.Model.MixingMatrix(2, Fitted.Model.PatchAt(2, point)));
        double degrees = 180 * double.AcosPi(Enumerable.Range(0, 6).Sum(channel => whole[channel, 1] * local[channel, 1]));

        HealpixMap map = ModelPlots.Variation(Fitted.Model, source: 1, band: 0);

        Assert.That(map[map.Grid.PixelAt(point)], Is.EqualTo(degrees).Within(0.1).Percent.And.Positive);
    }

    [Test]
    public void TheBarsOfAMaskedSkyAreTheScatterOfItsDraws()
    {
        var theory = new PowerSpectrum([.. Enumerable.Range(0, 65).Select(l => l < 2 ? 0 : Math.Tau / (l * (l + 1)))]);
        HealpixMap mask = HealpixMap.FromFunction(new(32), point => Math.Abs(point.Latitude.Degrees) > 20 ? 1 : 0);

        Series[] draws =
        [
            .. from seed in Enumerable.Range(0, 150)
               let spectra = new QuickSpectra([theory.Draw(seed).Synthesize(32)], 64, mask, default)
               let binned = spectra.Named[0].Spectrum
               let wide = new BinnedSpectrum([new(30, 49)], [binned.Dl.Skip(28).Take(20).Average()])
               select SpectrumCurve.WithSampleVariance("", wide, spectra.SkyFraction).Series,
        ];

        double mean = draws.Average(draw => draw.Y[0]), scatter = Math.Sqrt(draws.Average(draw => Math.Pow(draw.Y[0] - mean, 2)));
        Assert.That(mean, Is.EqualTo(1).Within(0.05), "The mask couples a few per cent in from the large scales.");
        Assert.That(draws.Average(draw => draw.Bars[0].High - draw.Y[0]), Is.EqualTo(scatter).Within(15).Percent);
    }

    [Test]
    public void SpectraWithNothingToShowStillDraw([Values(0, -1, 1e-300)] double power, [Values(1, 3, 9)] int length, [Values] bool logarithmic) => Assert.That(
        new PowerSpectrum([.. Enumerable.Repeat(power, length)]).Plot(new() { LogarithmicPower = logarithmic, LogarithmicMultipoles = logarithmic }).ToPng(200),
        Is.Not.Empty);

    [Test]
    public void ErrorsMustMatchTheBins() =>
        Assert.That(() => new SpectrumCurve("", new BinnedSpectrum([new(2, 9)], [1]), [1, 2]), Throws.ArgumentException);
}
