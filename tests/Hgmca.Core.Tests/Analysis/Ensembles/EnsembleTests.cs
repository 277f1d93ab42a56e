namespace Hgmca.Core.Tests;

public class EnsembleTests
{
    [TestCase(new[] { 4.0, 1, 3, 2 }, new[] { 1.0, 9, 2, 8 }, 3)]
    [TestCase(new[] { 3.0, 2, 1 }, new[] { 1.0, 5, 6 }, 1)]
    [TestCase(new[] { 0.0, 0, 0, 0 }, new[] { 4.0, 3, 2, 1 }, 3)]
    [TestCase(new[] { double.NaN, 1, 2 }, new[] { 4.0, 3, 2 }, 2)]
    [TestCase(new[] { 5.0 }, new[] { 5.0 }, 0)]
    public void TheWorseHalfIsDroppedAndTheQuietestOfTheRestIsTaken(double[] errors, double[] deviations, int chosen) =>
        Assert.That(
            new Ensemble(errors.Select((error, seed) => new EnsembleMember(seed, null, double.IsNaN(error) ? null : error, deviations[seed]))).Selected.Seed,
            Is.EqualTo(chosen));

    [Test]
    public void EachSeedIsFittedAndMeasured()
    {
        var sky = new MultiFrequencySky(new ToySky(32).Channels);
        var options = new GmcaOptions { Sources = 3, RandomStart = true, MaxSweeps = 10 };
        var fractions = new List<double>();

        var ensemble =
            Ensemble.Fit(sky, seed => (options with { Seed = seed }).CreateSolver(), [5, 9, 2], new ProgressStep(s => fractions.Add(s.Fraction), 0, 1));

        MixingModel alone = GmcaSolver.Fit(sky, options with { Seed = 9 });
        Assert.That(
            ensemble.Members[1] with { Model = alone },
            Is.EqualTo(new EnsembleMember(9, alone, alone.PseudoInverseError(sky), alone.Apply(sky).StandardDeviation())));
        Assert.That(ensemble.Members.Select(member => member.StandardDeviation), Is.Unique);
        Assert.That(fractions, Is.Ordered);
        Assert.That(Ensemble.Fit(sky, _ => new IlcOptions().CreateSolver(), [1]).Selected.PseudoInverseError, Is.Null);
    }
}
