using CsCheck;

namespace Hgmca.Core.Tests;

[TestFixtureSource(typeof(Methods), nameof(Methods.Blind))]
public class EveryMethodTests(string method)
{
    private static readonly ToySky s_toy = new(32);

    private SeparationOptions Options => Methods.Options(method);

    [Test]
    public void ItCleansTheSkyInAnyUnitAndOnAnyNumberOfThreads()
    {
        HealpixMap Run(int threads, double unit)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            var sky = new MultiFrequencySky(s_toy.Channels.Select(map => map.Scale(unit)));
            ISeparationSolver solver = Options.CreateSolver();
            ISeparationModel model = solver.Fit(sky);
            Assert.That((solver.Method, model.Method), Is.EqualTo((method, method)));
            return model.Apply(sky).Scale(1 / unit);
        }

        HealpixMap alone = Run(threads: 1, unit: 1);

        Assert.That(s_toy.ErrorOf(alone), Is.LessThan(s_toy.Channels.Min(s_toy.ErrorOf) / 25));
        Assert.That(Difference.Largest(Run(threads: 7, unit: 1).Values, alone.Values), Is.Zero);
        Assert.That(Difference.Rms(Run(threads: 2, unit: 1e-6).Values, alone.Values), Is.LessThan(0.1));
    }

    [Test]
    public void TheEffectiveWeightsAreTheResponseToEachChannel()
    {
        SeparationModel model = Options.Fit(new(s_toy.Channels));
        HealpixMap wave = Seeded.WhiteField(40, 0).Filter([.. Enumerable.Range(0, 41).Select(l => l == 40 ? 1.0 : 0)]).Synthesize(32);

        HealpixMap result = model.Apply(new(s_toy.Channels.Select((_, channel) => wave.Scale(channel == 2 ? 1 : 0))));

        EffectiveWeights weights = model.EffectiveWeights;
        double Overlap(HealpixMap map, HealpixMap factor) =>
            Enumerable.Range(0, 12288).Average(pixel => wave[pixel] * map[pixel] * (factor?[pixel] ?? 1));
        double expected = weights.Scales.Select((scale, i) => scale.Lmax < 40 ? 0 : Math.Pow(scale.Window[40], 2) * Overlap(wave, weights.Map(i, 2, 32))).Sum();
        Assert.That(Overlap(result, null), Is.EqualTo(expected).Within(0.5).Percent);
        Assert.That(weights.MeanAtMultipole(40).Sum(), Is.EqualTo(1).Within(1e-9));
    }

    [Test]
    public void ProgressRisesToOneAndCancellationStopsTheFit()
    {
        var fractions = new List<double>();
        using var cancellation = new CancellationTokenSource();

        Options.CreateSolver().Fit(new(s_toy.Channels), new ProgressStep(step => fractions.Add(step.Fraction), 0, 1));

        Assert.That(fractions, Is.Ordered.And.Contains(0).And.Contains(1));
        double lastUseful = fractions.Last(fraction => fraction < 0.9);
        var canceller = new ProgressStep(step => (step.Fraction < lastUseful ? null : cancellation)?.Cancel(), 0, 1);
        Assert.Throws<OperationCanceledException>(() => Options.CreateSolver().Fit(new(s_toy.Channels), canceller, cancellation.Token));
    }

    [Test]
    public void ItRefusesAFlatMapAndAnotherKindOfSky()
    {
        ISeparationSolver solver = Options.CreateSolver();

        Assert.Throws<InvalidInputException>(() => solver.Fit(new([s_toy.Cmb.Scale(0), .. s_toy.Channels])));
        Assert.Throws<InvalidInputException>(() => solver.Fit(new(s_toy.Channels)).Apply(new(s_toy.Channels[1..])));
    }

    [Test]
    public void AnyShapeRepeatedChannelsAndAnyMaskKeepTheCmbWhole() =>
        Gen.Select(Gen.Int[3, 20], Gen.Int[1, 6], Gen.Int[0, 2], Gen.Bool).ForAll(12, sample =>
        {
            (int nside, int distinct, int maskKind, bool limited) = sample;
            var toy = new ToySky(nside);
            var sky = new MultiFrequencySky([.. toy.Channels[..distinct], toy.Channels[0]]);
            HealpixMap mask = maskKind == 0 ? null : HealpixMap.FromFunction(new(4), point => point.Theta > 1.2 ? 1 : 0);

            ISeparationModel model = (Options with { Mask = mask, MaskedWeight = maskKind == 1 ? 0 : 0.5, Lmax = limited ? 2 * nside : null })
                .CreateSolver().Fit(sky);

            Assert.That(model.Apply(sky).StandardDeviation(), Is.Positive);
            Assert.That(toy.ErrorOf(model.Apply(new(Enumerable.Repeat(toy.Cmb, distinct + 1)))), Is.LessThan(0.05));
        });
}
