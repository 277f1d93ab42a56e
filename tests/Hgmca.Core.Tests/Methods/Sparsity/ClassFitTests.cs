using CsCheck;

namespace Hgmca.Core.Tests;

public class ClassFitTests
{
    private static readonly HgmcaOptions s_classesAlone = new() { MaxSweeps = 1, RemoveCompactSources = false };

    [Test]
    public void ClassesBeatTheHierarchicalIlcWhereForegroundsAreSparse([Values(1, 2)] int seed)
    {
        var toy = new GalaxyToy(sources: 150, noise: 30, seed, galaxy: 0.01);

        Assert.That(s_classesAlone.Fit(toy.Sky).Choices, Has.Some.Contains("by the class of each coefficient"));
        Assert.That(toy.ErrorOf(s_classesAlone), Is.LessThan(0.93 * toy.ErrorOf(new HierarchicalIlcOptions())));
    }

    [Test]
    public void WhereOneSetOfWeightsNullsAllTheyChangeNothing()
    {
        var toy = new GalaxyToy(noise: 0);

        Assert.That(toy.ErrorOf(s_classesAlone), Is.LessThan(1.01 * toy.ErrorOf(new HierarchicalIlcOptions())));
    }

    [Test]
    public void TheyDoLittleHarmWhereSpectraVarySmoothly([Values(3, 6)] int channels)
    {
        var toy = new ToySky(64, indexSwing: 0.3);
        var sky = new MultiFrequencySky(channels == 6 ? toy.Channels : [toy.Channels[0], toy.Channels[2], toy.Channels[5]]);

        Assert.That(toy.ErrorOf(HgmcaSolver.Fit(sky, s_classesAlone).Apply(sky)), Is.LessThan(1.1 * toy.ErrorOf(HierarchicalIlcSolver.Fit(sky).Apply(sky))));
    }

    [Test]
    public void TheClassesOweNothingToTheCmb()
    {
        var toy = new GalaxyToy();
        byte[] Labels(double gain)
        {
            var sky = new MultiFrequencySky(toy.Channels.Select(map => map.Add(toy.Cmb.Scale(gain).WithUnit(map.Unit))));
            PatchLayout layout = PatchLayout.For(s_classesAlone.Kernels, 64, s_classesAlone.BandsFor(sky.Description), depth: 3)[0];
            BlockMoments blocks = BlockMoments.Measure(sky.ToHarmonics(), layout, _ => 1, new(sky, null, 1), default)[^1];
            return CoefficientClasses.Find(blocks, new ChannelDifferences(CreateVector.Dense(7, 1.0)).Basis).Labels;
        }

        (byte[] plain, byte[] brighter) = (Labels(0), Labels(3));

        Assert.That(plain.Distinct().Count(), Is.GreaterThan(10));
        Assert.That(plain.Zip(brighter).Count(pair => pair.First != pair.Second), Is.LessThan(plain.Length / 100));
    }

    [Test]
    public void RoundingTheMapsHardlyMovesTheResult()
    {
        var toy = new GalaxyToy(sources: 150, noise: 30, seed: 1, galaxy: 0.01);
        var random = new Random(0);
        HealpixMap Cleaned(double rounding)
        {
            var sky = new MultiFrequencySky(toy.Channels.Select(map =>
                map.WithStorage([.. map.Storage.Select(value => value * (1 + rounding * (random.NextDouble() - 0.5)))])));
            return s_classesAlone.Fit(sky).Apply(sky);
        }

        (HealpixMap exact, HealpixMap rounded) = (Cleaned(0), Cleaned(1e-5));

        Assert.That(Difference.Rms(exact.Values, rounded.Values), Is.LessThan(0.003 * Difference.Rms(exact.Values, toy.Cmb.Values)));
    }

    // β is a step of covariance tS, so the evidence and the posterior have closed forms.
    [Test]
    public void AGaussianStepMatchesTheDenseFormulas() => Gen.Int.ForAll(20, seed =>
    {
        Matrix<double> Positive(int offset) => CreateMatrix.RandomPositiveDefinite<double>(4, seed ^ offset) + CreateMatrix.DenseIdentity<double>(4);
        (Matrix<double> j, Matrix<double> root, double t) = (Positive(1), Positive(2), 0.3);
        Vector<double> h = CreateVector.Random<double>(4, seed);
        Matrix<double> prior = t * root * root, posterior = (j + prior.Inverse()).Inverse();

        var tree = new GaussianTree([new(1, 20, [.. h, .. j.Enumerate()])], parameters: 4);
        TreeStep[] Steps(double variance) => [new(new(1, 16, (root * root).Inverse().ToColumnMajorArray()), variance)];

        double expected = (h * posterior * h - Math.Log((prior * posterior.Inverse()).Determinant())) / 2;
        Assert.That(tree.LogEvidence(Steps(t), default) - tree.LogEvidence(Steps(0), default), Is.EqualTo(expected).Within(1e-8));
        tree.Solve(Steps(t), default);
        Assert.That((tree.MeanAt(0, 0) - posterior * h).L2Norm(), Is.LessThan(1e-8));
    });
}
