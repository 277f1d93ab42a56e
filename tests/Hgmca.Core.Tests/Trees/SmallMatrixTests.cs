using CsCheck;

namespace Hgmca.Core.Tests;

public class SmallMatrixTests
{
    [Test]
    public void CombinedMomentsAreThoseOfMathNet() => Gen.Select(Gen.Int[1, 20], Gen.Int[1, 20], Gen.Int).ForAll(60, drawn =>
    {
        (int size, int width, int seed) = drawn;
        Matrix<double> moments = CreateMatrix.RandomPositiveDefinite<double>(size, seed), columns = CreateMatrix.Random<double>(size, width, seed);
        var table = MomentTable.Tabulate(1, size, (_, row) => moments.ToColumnMajorArray().CopyTo(row));
        double[] sum = new double[width * width];

        table.AddCombinedTo(sum, 0, columns.ToColumnMajorArray());

        Assert.That(Difference.Relative(sum, (columns.Transpose() * moments * columns).ToColumnMajorArray()), Is.LessThan(1e-13));
    });

    // With the root held at zero, each leaf is a Gaussian step of its own.
    [Test]
    public void EachWidthGivesTheEvidenceOfTheDenseFormulas([Values] VectorWidth width, [Values(1, 5, 14)] int size, [Values] bool isDiagonal)
    {
        const int Leaves = 19;
        const double Variance = 0.3;
        using IDisposable scope = Compute.UseVectorWidth(width);
        (Vector<double> H, Matrix<double> J)[] leaves =
            [.. Enumerable.Range(0, Leaves).Select(seed => (CreateVector.Random<double>(size, seed), CreateMatrix.RandomPositiveDefinite<double>(size, seed)))];
        NodeTable likelihoods = new(Leaves, GaussianTree.WidthFor(size), [.. leaves.SelectMany(leaf => leaf.H.Concat(leaf.J.Enumerate()))]);
        var tree = new GaussianTree([new(1, likelihoods.Width), likelihoods], size);
        TreeStep step = TreeStep.Isotropic(size, Variance);
        TreeStep[] steps = [TreeStep.Isotropic(size, 0), isDiagonal ? step : new(step.Shapes, Variance)];

        double evidence = tree.LogEvidence(steps, default);
        tree.Solve(steps, default);

        Matrix<double>[] posteriors = [.. leaves.Select(leaf => (leaf.J + CreateMatrix.DenseIdentity<double>(size) / Variance).Inverse())];
        double expected = leaves.Zip(posteriors, (leaf, s) => leaf.H * s * leaf.H + Math.Log((s / Variance).Determinant())).Sum() / 2;
        Assert.That(evidence, Is.EqualTo(expected).Within(1e-7));
        Assert.That(Enumerable.Range(0, Leaves).Max(i => (tree.MeanAt(1, i) - posteriors[i] * leaves[i].H).L2Norm()), Is.LessThan(1e-9));
    }
}
