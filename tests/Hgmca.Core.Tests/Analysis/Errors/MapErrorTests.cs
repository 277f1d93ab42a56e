using MathNet.Numerics.Statistics;

namespace Hgmca.Core.Tests;

public class MapErrorTests
{
    private static readonly LawSky s_toy = new();

    [TestCaseSource(typeof(Methods), nameof(Methods.Blind))]
    public void TheStatedErrorIsNearTheRealOne(string method)
    {
        SeparationModel model = Methods.Options(method).Fit(s_toy.Sky);

        ErrorBudget errors = MapErrors.Of(model, s_toy.Sky).Temperature;

        Assert.That(Pull(model.Apply(s_toy.Sky), errors), Is.InRange(0.5, 1.6), $"{errors}");
    }

    [Test]
    public void ItsNoiseIsThatOfDrawsThroughTheModel()
    {
        SeparationModel model = new HarmonicIlcOptions().Fit(s_toy.Sky);
        IEnumerable<double> levels = LawSky.Gigahertz.Select(_ => s_toy.Cmb.Grid.PixelSize.Arcminutes);

        ErrorBudget errors = MapErrors.Of(model, s_toy.Sky).Temperature;

        double drawn = PropagatedNoise.Of(model, ChannelNoise.White(s_toy.Sky, levels).Draw(4)).Rms.RootMeanSquare();
        Assert.That(errors.Noise.RootMeanSquare(), Is.EqualTo(drawn).Within(10).Percent);
        double parts = new[] { errors.Noise, errors.Foregrounds, errors.Weights, errors.Calibration }.Sum(part => part[7] * part[7]);
        Assert.That(errors.Total[7], Is.EqualTo(Math.Sqrt(parts)).Within(1e-9));
    }

    [Test]
    public void UnevenNoiseIsFoundAndTheMaskLeavesOutTheWorstOfIt()
    {
        var sky = new MultiFrequencySky(s_toy.Signals.Select((map, i) => map.Add(map.WithStorage(
            [.. LawSky.Noise(i).Storage.Select((value, pixel) => value * (IsNoisy(pixel) ? 200 : 40))]))));

        MapErrors errors = MapErrors.Of(new HarmonicIlcOptions().Fit(sky), sky);

        Assert.That(errors.Temperature.Noise[0] / errors.Temperature.Noise[10_000], Is.EqualTo(5).Within(1));
        Assert.That(new[] { errors.SuggestMask()[0], errors.SuggestMask()[10_000] }, Is.EqualTo([0, 1]), $"{errors}");

        static bool IsNoisy(int pixel) => pixel < 3000;
    }

    [Test]
    public void HolesStayHoles()
    {
        HealpixMap seen = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => point.Theta < 2 ? 1 : 0);
        var sky = new MultiFrequencySky(s_toy.Channels.Select(map => map.Mask(seen)));
        SeparationModel model = new HgmcaOptions().Fit(sky);

        ErrorBudget errors = MapErrors.Of(model, sky).Temperature;

        Assert.That(errors.Total.Storage.Select(double.IsNaN), Is.EqualTo(seen.Storage.Select(kept => kept == 0)));
        Assert.That(Pull(model.Apply(sky), errors), Is.InRange(0.5, 1.6), $"{errors}");
    }

    [Test]
    public void AModelThatKeepsSomethingElseIsRefused()
    {
        SeparationModel model = new HarmonicIlcOptions { Preserved = EmissionSpectrum.ThermalSz }.Fit(s_toy.Sky);

        Assert.That(() => MapErrors.Of(model, s_toy.Sky), Throws.TypeOf<InvalidInputException>().With.Message.Contains("model of the CMB"));
    }

    private static double Pull(HealpixMap map, ErrorBudget errors) => map.Subtract(s_toy.Cmb).RemoveDipole().Storage
        .Zip(errors.Total.Storage, (error, stated) => error / stated).Where(double.IsFinite).RootMeanSquare();
}
