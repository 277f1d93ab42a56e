using MathNet.Numerics.Distributions;

namespace Hgmca.Core.Tests;

public class TreeRegressionTests
{
    private const int Size = 2;

    [Test]
    public void TwoPassesGiveTheDenseSolutionAndEvidence()
    {
        var tree = new PatchTree(2);
        Likelihood[] likelihoods = Draw(tree, step: 0.3, withData: node => node is 0 or > 12);
        var regression = new TreeRegression(tree, Table(likelihoods), Deviation);

        (Vector<double> mean, double evidence) = SolveDensely(likelihoods, 0.2);

        double[] ours = [.. regression.Solve(0.2, default).SelectMany(beta => beta)];
        Assert.That(Difference.Largest(ours, mean.ToArray()), Is.LessThan(1e-10));
        Assert.That(regression.LogEvidence(0.2, default), Is.EqualTo(evidence).Within(1e-6));
    }

    [Test]
    public void TheStepIsLearnedFromTheData([Values(0.03, 0.5)] double step)
    {
        var tree = new PatchTree(3);

        double found = new TreeRegression(tree, Table(Draw(tree, step, withData: _ => true)), Deviation).BestStep(-8, 0, default);

        Assert.That(found, Is.EqualTo(step).Within(25).Percent);
    }

    [Test]
    public void AChildPatchLiesInsideItsParent()
    {
        var tree = new PatchTree(4);
        var grid = new HealpixGrid(9);
        foreach (SkyDirection point in Enumerable.Range(0, (int)grid.PixelCount).Select(pixel => grid.DirectionOf(pixel)))
        {
            int[] path = [.. Enumerable.Range(0, 5).Select(level => PatchTree.NodeAt(level, PatchTree.PatchAt(level, point)))];
            Assert.That(path[1..].Select(PatchTree.ParentOf), Is.EqualTo(path[..^1]));
            Assert.That(tree.ChildrenOf(path[2]), Does.Contain(path[3]));
        }
    }

    private static double Deviation(int level, double step) => level == 0 ? 1e3 : step;

    private static MomentTable Table(Likelihood[] nodes) =>
        MomentTable.Tabulate(nodes.Length, Size + 1, (node, moments) => Regression.Write(nodes[node].Precision, nodes[node].Score, moments));

    private static Likelihood[] Draw(PatchTree tree, double step, Func<int, bool> withData)
    {
        var normal = new Normal(0, 1, new Random(3));
        var truths = new List<Vector<double>>();
        return [.. Enumerable.Range(0, tree.NodeCount).Select(node =>
        {
            Vector<double> draw = CreateVector.Random<double>(Size, normal);
            truths.Add(node == 0 ? draw : truths[PatchTree.ParentOf(node)] + step * draw);
            Matrix<double> design = CreateMatrix.Random<double>(8, Size, normal) * (withData(node) ? 20 : 0);
            Vector<double> observed = design * truths[node] + CreateVector.Random<double>(8, normal);
            return new Likelihood(design.TransposeThisAndMultiply(design), observed * design);
        })];
    }

    private static (Vector<double> Mean, double LogEvidence) SolveDensely(Likelihood[] likelihoods, double step)
    {
        int length = Size * likelihoods.Length;
        Matrix<double> steps = CreateMatrix.Dense(length, length, (row, column) =>
            row < Size ? (row == column ? 1e-3 : 0)
            : row == column ? 1 / step
            : column == Size * PatchTree.ParentOf(row / Size) + row % Size ? -1 / step : 0);
        Matrix<double> prior = steps.TransposeThisAndMultiply(steps);
        Matrix<double> posterior = prior + likelihoods.Select(one => one.Precision).Aggregate((a, b) => a.DiagonalStack(b));
        Vector<double> score = CreateVector.DenseOfEnumerable(likelihoods.SelectMany(one => one.Score));
        Vector<double> mean = posterior.Cholesky().Solve(score);
        return (mean, (score * mean - posterior.Cholesky().DeterminantLn) / 2 + steps.Diagonal().Sum(Math.Log));
    }

    private sealed record Likelihood(Matrix<double> Precision, Vector<double> Score);
}
