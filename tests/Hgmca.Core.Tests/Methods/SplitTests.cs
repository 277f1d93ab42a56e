namespace Hgmca.Core.Tests;

public class SplitTests
{
    private static readonly LawSky s_toy = new();

    [Test]
    public void CrossCovariancesKeepNoiseFromSteeringAnIlc([ValueSource(typeof(Methods), nameof(Methods.Ilc))] string method)
    {
        MultiFrequencySky first = Split(100), second = Split(200), both = MultiFrequencySky.FromSplits(first, second);
        var foregrounds = new MultiFrequencySky(Few(s_toy.Signals).Select(map => map.Subtract(s_toy.Cmb)));

        SeparationModel cross = Methods.Options(method).Fit(both), plain = Methods.Options(method).Fit(new(both.Maps));

        Assert.That(cross.Warnings, Has.None.Contain("splits"));
        Assert.That(
            cross.Apply(foregrounds).RemoveDipole().StandardDeviation(),
            Is.LessThan((method == "hierarchical-ilc" ? 1 : 0.9) * plain.Apply(foregrounds).RemoveDipole().StandardDeviation()));

        static IEnumerable<HealpixMap> Few(HealpixMap[] all) => [all[2], all[4], all[5]];

        static MultiFrequencySky Split(int seed) => new(Few(s_toy.Signals).Select((map, i) => map.Add(LawSky.Noise(seed + i).Scale(100))));
    }

    [Test]
    public void UnevenNoiseFromSplitsOrRmsMapsShowsInTheErrors([Values] bool fromSplits)
    {
        HealpixMap rms = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => point.ToVector().Z > 0 ? 4 : 1);
        MultiFrequencySky sky = fromSplits
            ? MultiFrequencySky.FromSplits(Noisy(100, Math.Sqrt(2)), Noisy(200, Math.Sqrt(2)))
            : Noisy(100, 1).WithNoiseRms(s_toy.Signals.Select(_ => rms));

        ParametricModel model = ParametricSolver.Fit(sky);

        HealpixMap sigma = MethodProducts.Of(model, sky).Temperature["sigma_cmb"];
        Assert.That(model.Choices, Has.Some.Contain(fromSplits ? "the splits" : "the rms maps"));
        Assert.That(sigma[0] / sigma[sigma.Grid.PixelCount - 1], Is.InRange(2.2, 4.5));

        MultiFrequencySky Noisy(int seed, double size) => new(
            s_toy.Signals.Select(
                (map, i) => map.Add(new([.. LawSky.Noise(seed + i).Values.ToArray().Select((value, pixel) => size * value * rms[pixel])], unit: map.Unit))),
            LawSky.Options);
    }

    [Test]
    public void SplitsThatAreEqualOrUnlikeAreRefusedAndUnusedOnesGetAWarning()
    {
        Assert.That(Assert.Throws<InvalidInputException>(() => MultiFrequencySky.FromSplits(s_toy.Sky, s_toy.Sky)).Message, Does.Contain("independent"));
        Assert.Throws<InvalidInputException>(() => MultiFrequencySky.FromSplits(s_toy.Sky, new(s_toy.Signals[1..])));
        Assert.That(SevemSolver.Fit(MultiFrequencySky.FromSplits(s_toy.Sky, new(s_toy.Signals))).Warnings, Has.Some.Contain("no use of the splits"));
    }
}
