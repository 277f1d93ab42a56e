using CsCheck;
using MathNet.Numerics.Distributions;

namespace Hgmca.Core.Tests;

public class FactorizationTests
{
    private static readonly Matrix<double> s_positive = Columns.Of([9, 4, 1, 0, 0], [1, 3, 5, 3, 1], [0, 1, 1, 4, 9]);
    private static readonly Matrix<double> s_signed = Columns.Of([9, 4, 1, 0, 0], [-4, -3, 0, 5, 2], [0, 1, 1, 4, 9]);

    [Test]
    public void LassoRecoversTheColumnsAndTheSupport()
    {
        (double[,] data, Matrix<double> sources) = Mix(s_positive, seed: 1);

        SparseFactors factors = GmcaSolver.Factorize(data, 3);

        Assert.That(factors.Convergence.Reason, Is.EqualTo(StopReason.Converged));
        Assert.That(Columns.Distance(factors.MixingMatrix(), s_positive), Is.LessThan(0.06));
        Assert.That(factors.MixingMatrix(), Is.All.GreaterThanOrEqualTo(0));
        Matrix<double> correlations = CreateMatrix.DenseOfArray(factors.SourceMatrix()).NormalizeRows(2).TransposeAndMultiply(sources.NormalizeRows(2));
        Assert.That(correlations.EnumerateColumns().Select(column => column.Maximum()), Is.All.GreaterThan(0.98));
    }

    [Test]
    public void FastGmcaRecoversColumnsOfAnySign([Values] Thresholding kind)
    {
        (double[,] data, _) = Mix(s_signed, seed: 2);

        SparseFactors factors = FastGmcaSolver.Factorize(data, 3, new() { Thresholds = new() { Kind = kind } });

        Assert.That(Columns.Distance(factors.MixingMatrix(), s_signed), Is.LessThan(0.005));
        Matrix<double> rebuilt = CreateMatrix.DenseOfArray(factors.MixingMatrix()) * CreateMatrix.DenseOfArray(factors.SourceMatrix());
        Assert.That(Difference.Rms(rebuilt.ToRowMajorArray(), [.. data.Cast<double>()]), Is.LessThan(0.02));
    }

    [Test]
    public void BothRecoverRandomMixtures() => Gen.Select(Gen.Int[2, 5], Gen.Int[1, 4], Gen.Int[0, 9999]).ForAll(12, sample =>
    {
        (int sources, int spare, int seed) = sample;
        Matrix<double> mixing = CreateMatrix.Random<double>(sources + spare, sources, new Normal(new Random(seed))).NormalizeColumns(2);
        (double[,] data, _) = Mix(mixing, seed);
        ColumnPrior[] anySign = [.. Enumerable.Repeat(ColumnPrior.AnySign, sources)];

        Assert.That(Columns.Distance(FastGmcaSolver.Factorize(data, sources).MixingMatrix(), mixing), Is.LessThan(0.02));
        Assert.That(Columns.Distance(GmcaSolver.Factorize(data, sources, new() { Priors = anySign }).MixingMatrix(), mixing), Is.LessThan(0.1));
    });

    [Test]
    public void OneColumnGoesNegativeOnlyIfItsPriorAllows()
    {
        (double[,] data, _) = Mix(s_signed, seed: 3);

        double[,] lifted = GmcaSolver.Factorize(data, 3, new() { Priors = [null, ColumnPrior.AnySign] }).MixingMatrix();

        Assert.That(Columns.Distance(lifted, s_signed), Is.LessThan(0.06));
        Assert.That(CreateMatrix.DenseOfArray(lifted).RemoveColumn(1).Enumerate(), Is.All.GreaterThanOrEqualTo(0));
        Assert.That(Columns.Distance(GmcaSolver.Factorize(data, 3).MixingMatrix(), s_signed), Is.GreaterThan(0.3));
    }

    [Test]
    public void APriorPullsAnyColumnAsHardAsItsStrength([Values(0, 2)] int column)
    {
        (double[,] data, _) = Mix(s_positive, seed: 4);
        Vector<double> wrong = (s_positive.Column(1) + 0.1 * s_positive.Column(0).PointwiseSqrt()).Normalize(2);

        double Gap(double? strength)
        {
            ColumnPrior[] priors = [.. new ColumnPrior[column], new() { Spectrum = [.. 7 * wrong], Strength = strength }];
            return (CreateMatrix.DenseOfArray(GmcaSolver.Factorize(data, 3, new() { Priors = priors }).MixingMatrix()).Column(column) - wrong).L2Norm();
        }

        Assert.That(new[] { Gap(1), Gap(100), Gap(1e5) }, Is.Ordered.Descending);
        Assert.That(Gap(1), Is.GreaterThan(0.03));
        Assert.That(Gap(null), Is.LessThan(1e-12));
    }

    [Test]
    public void TheUnitDoesNotMatterAndAStartKeepsItsOrder()
    {
        Matrix<double> data = CreateMatrix.DenseOfArray(Mix(s_positive, seed: 5).Data);
        var options = new LassoFactorizationOptions { Start = (3 * s_positive + 0.2).ToArray(), SparsityPenalty = 0.3 };

        SparseFactors plain = GmcaSolver.Factorize(data.ToArray(), 3, options);
        SparseFactors tiny = GmcaSolver.Factorize((1e-30 * data).ToArray(), 3, options with { SparsityPenalty = 0.3e-30 });

        Assert.That(tiny.MixingMatrix(), Is.EqualTo(plain.MixingMatrix()).Within(1e-5));
        Assert.That(plain.MixingMatrix(), Is.EqualTo(s_positive.ToArray()).Within(0.06));
        Assert.That(1e60 * tiny.Convergence.LossHistory[^1].Loss, Is.EqualTo(plain.Convergence.LossHistory[^1].Loss).Within(0.01).Percent);
    }

    [Test]
    public void BadInputIsRefusedWithTheRemedy()
    {
        double[,] data = Mix(s_positive, seed: 6).Data, spoiled = (double[,])data.Clone();
        spoiled[1, 7] = double.NaN;
        var flat = new ColumnPrior { Spectrum = [1, 1, 1, 1, 1] };
        static void Refused(double[,] matrix, LassoFactorizationOptions options, string remedy) =>
            Assert.That(() => GmcaSolver.Factorize(matrix, 2, options), Throws.TypeOf<InvalidInputException>().With.Message.Contains(remedy));

        Refused(spoiled, new(), "finite values");
        Refused(new double[5, 9], new(), "not all zero");
        Refused(new double[90, 5], new(), "channels as rows");
        Refused(data, new() { Start = new double[5, 2] }, "not zero");
        Refused(data, new() { Priors = [new() { Spectrum = [1, 2] }] }, "one entry for each channel");
        Refused(data, new() { Priors = [new() { Strength = 1 }] }, "one entry for each channel");
        Refused(data, new() { Priors = [flat, flat] }, "combination of the others");
        Refused(data, new() { Priors = [null, null, flat] }, "only 2 sources");
        Assert.Throws<ArgumentOutOfRangeException>(() => FastGmcaSolver.Factorize(data, 6));
    }

    // One coefficient in twenty is not zero, and the sample count leaves the last block part empty.
    private static (double[,] Data, Matrix<double> Sources) Mix(Matrix<double> mixing, int seed)
    {
        var random = new Random(seed);
        Matrix<double> sources = CreateMatrix.Dense(mixing.ColumnCount, 5000, (_, _) => random.Next(20) == 0 ? Laplace.Sample(random, 0, 1) : 0);
        return ((mixing * sources + CreateMatrix.Random<double>(mixing.RowCount, 5000, new Normal(0, 0.01, random))).ToArray(), sources);
    }
}
