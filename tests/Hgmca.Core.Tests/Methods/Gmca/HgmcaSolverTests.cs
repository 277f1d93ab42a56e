using CsCheck;

namespace Hgmca.Core.Tests;

public class HgmcaSolverTests
{
    private static readonly ToySky s_toy = new(64);
    private static readonly MultiFrequencySky s_sky = new(s_toy.Channels);

    [Test]
    public void FiveSourcesConvergeOnTheCmb()
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, new() { Sources = 5 });

        Assert.That((model.Depth, model.SourceCount, model.Lmax), Is.EqualTo((3, 5, 160)));
        Assert.That(model.Convergence.Reason, Is.EqualTo(StopReason.Converged));
        Assert.That(s_toy.Channels.Min(s_toy.ErrorOf), Is.GreaterThan(1000));
        Assert.That(s_toy.ErrorOf(model.Apply(s_sky)), Is.LessThan(10));
    }

    [Test]
    public void TheHierarchyFollowsIndicesThatVaryAcrossTheSky()
    {
        double[] errors = [.. Enumerable.Range(0, 4).Select(depth => s_toy.ErrorOf(Separate(s_sky, new() { Depth = depth, Sources = 3 })))];

        Assert.That(errors, Is.Ordered.Descending);
        Assert.That(errors[3], Is.LessThan(errors[0] / 2));
    }

    [Test]
    public void TheSpectraOfAPlainMixtureAreRecovered()
    {
        var toy = new ToySky(64, indexSwing: 0);

        double[,] mixing = HgmcaSolver.Fit(new(toy.Channels), new() { Depth = 0, Sources = 3 }).MixingMatrix(0, 0);

        double[] frequencies = [0.3, 0.5, 1, 1.5, 2.2, 3.5];
        foreach (double index in new[] { 0, 2.5, -3 })
        {
            Vector<double> spectrum = CreateVector.Dense(frequencies).PointwisePower(index).Normalize(2);
            Assert.That((spectrum * CreateMatrix.DenseOfArray(mixing)).Maximum(), Is.GreaterThan(0.999));
        }
    }

    [Test]
    public void TheUnitOfTheMapsDoesNotMatter([Values(1e-6, 1e9)] double factor)
    {
        HealpixMap rescaled = Separate(new(s_toy.Channels.Select(map => map.Scale(factor))), new());

        Assert.That(Difference.Rms(rescaled.Scale(1 / factor).Values, Separate(s_sky, new()).Values), Is.LessThan(0.01));
    }

    [Test]
    public void ThreadsChangeNoBitAndTheSeedDoes()
    {
        HealpixMap Run(int threads, int seed)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            return Separate(new(s_toy.Channels), new() { Depth = 1, Sources = 4, Seed = seed, MaxSweeps = 20 });
        }

        HealpixMap alone = Run(1, seed: 1);

        Assert.That(Difference.Largest(Run(2, seed: 1).Values, alone.Values), Is.Zero);
        Assert.That(Difference.Largest(Run(64, seed: 1).Values, alone.Values), Is.Zero);
        Assert.That(Difference.Largest(Run(1, seed: 2).Values, alone.Values), Is.Positive);
    }

    [Test]
    public void AMaskKeepsAnArtefactOutOfTheFitAndNotOutOfTheMap([Values] bool adaptive)
    {
        HealpixMap artefact = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => 3e5 * Math.Exp(-Math.Pow(point.Theta / 0.05, 2)));
        HealpixMap mask = HealpixMap.FromFunction(new(20), point => point.Theta > 0.7 ? 1 : 0);
        var spoiled = new MultiFrequencySky([.. s_toy.Channels[..^1], s_toy.Channels[^1].Add(artefact)]);
        var options = new HgmcaOptions { Depth = 0, Sources = adaptive ? null : 5 };

        HgmcaModel plain = HgmcaSolver.Fit(spoiled, options);
        HgmcaModel masked = HgmcaSolver.Fit(spoiled, options with { Mask = mask, MaskedWeight = 0 });

        // Adaptive weights distrust a patch with a wild residual even with no mask.
        double bound = adaptive ? 1.5 * s_toy.ErrorOf(Separate(s_sky, options)) : s_toy.ErrorOf(plain.Apply(s_sky)) / 2;
        Assert.That(s_toy.ErrorOf(masked.Apply(s_sky)), Is.LessThan(bound));
        Assert.That(s_toy.ErrorOf(masked.Apply(new(Enumerable.Repeat(s_toy.Cmb, 6)))), Is.LessThan(1e-3));
    }

    [Test]
    public void ThePaperPresetMakesTheSweepsAskedForWithItsOwnConstants()
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, HgmcaOptions.Paper(sweeps: 25));

        Assert.That(model.Penalties, Is.EqualTo(new HgmcaPenalties(50, 5e10, 1e11)));
        Assert.That(model.RefitStep, Is.Null);
        Assert.That(model.Convergence.Reason, Is.EqualTo(StopReason.RequestedSweeps));
        Assert.That(model.Convergence.LossHistory.Select(sample => sample.Sweep), Is.EqualTo(new[] { 10, 20, 25 }));
        Assert.That(model.Convergence.LossHistory.Select(sample => sample.Loss), Is.Ordered.Descending);
    }

    [Test]
    public void AFitThatRunsOutOfSweepsSaysSo() =>
        Assert.That(HgmcaSolver.Fit(s_sky, new() { Sources = 5, MaxSweeps = 4 }).Convergence.Reason, Is.EqualTo(StopReason.SweepLimit));

    [Test]
    public void OptionsThatTheSkyCannotBearAreRefusedWithTheLimit()
    {
        void Refused(HgmcaOptions options, string remedy) =>
            Assert.That(() => HgmcaSolver.Fit(s_sky, options), Throws.TypeOf<InvalidInputException>().With.Message.Contains(remedy));

        Refused(new() { Sources = 7 }, "at most 6 sources");
        Refused(new() { Depth = 4 }, "depth of at most 3");
        Refused(new() { Depth = 3, Lmax = 40 }, "depth of at most 2");
        Refused(new() { Lmax = 192 }, "at most 191");
        Refused(new() { Lmax = 2 }, "too few");
        Refused(new() { Mask = s_toy.Cmb }, "mask: its values run from");
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new HgmcaOptions { SparsityPenalty = double.NaN });
    }

    [Test]
    public void MapsWithNoCmbAreRefused([Values(0, 5)] double level)
    {
        HealpixMap flat = HealpixMap.FromFunction(s_toy.Cmb.Grid, _ => level);

        Assert.Throws<InvalidInputException>(() => HgmcaSolver.Fit(new([flat, flat])));
        Assert.Throws<InvalidInputException>(() => HgmcaSolver.Fit(new([flat, .. s_toy.Channels])));
    }

    [Test]
    public void RepeatedChannelsDoNoHarm()
    {
        Assert.That(s_toy.ErrorOf(Separate(new(Enumerable.Repeat(s_toy.Cmb, 4)), new())), Is.LessThan(1e-3));
        Assert.That(s_toy.ErrorOf(Separate(new([.. s_toy.Channels, s_toy.Channels[2]]), new() { Sources = 7 })), Is.LessThan(10));
    }

    [Test]
    public void AnyValidShapeGivesAFiniteMapAndKeepsTheCmbWhole() =>
        Gen.Select(Gen.Int[2, 24], Gen.Int[2, 6], Gen.Int[2, 6], Gen.Bool, Gen.Bool).ForAll(25, sample =>
        {
            (int nside, int channels, int sources, bool noiseOnly, bool highLmax) = sample;
            var toy = new ToySky(nside);
            var sky = new MultiFrequencySky(toy.Channels[..channels].Select((map, i) => noiseOnly ? Seeded.NoiseMap(nside, i) : map));
            var options = new HgmcaOptions { Sources = Math.Min(sources, channels), Lmax = highLmax ? 3 * nside - 1 : null, MaxSweeps = 40 };

            HgmcaModel model = HgmcaSolver.Fit(sky, options);

            Assert.That(model.Apply(sky).StandardDeviation(), Is.Positive);
            Assert.That(toy.ErrorOf(model.Apply(new(Enumerable.Repeat(toy.Cmb, channels)))), Is.LessThan(0.05));
        });

    private static HealpixMap Separate(MultiFrequencySky sky, HgmcaOptions options) => HgmcaSolver.Fit(sky, options).Apply(sky);
}
