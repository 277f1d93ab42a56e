namespace Hgmca.Core.Tests;

public class CmbSharesTests
{
    [Test]
    public void AColumnThatHasDriftedToTheCmbsEndsNonNegative()
    {
        Vector<double> ones = CreateVector.Dense(4, 1.0), weights = CreateVector.Dense([-1.0, 2, 1, -1]);
        Matrix<double> mixing = CreateMatrix.DenseOfColumnArrays<double>([1, 1, 1, 1], [9, 4, 2, 1], [0.99, 1, 1, 0.99]).NormalizeColumns(2);
        var shares = new CmbShares([new(ones / 2, Strength: 1), new(), new()], ones);

        Matrix<double> assembled = shares.Assemble(mixing, weights);

        Assert.That(assembled.Enumerate(), Is.All.GreaterThanOrEqualTo(0));
        Assert.That((weights * assembled).ToArray(), Is.EqualTo(new[] { 0.5, 0, 0 }).Within(1e-12), "the weights are blind to the foregrounds");
    }
}
