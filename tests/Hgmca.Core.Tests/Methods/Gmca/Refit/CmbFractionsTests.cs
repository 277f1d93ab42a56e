namespace Hgmca.Core.Tests;

public class CmbFractionsTests
{
    [Test]
    public void AColumnThatHasDriftedToTheCmbsEndsNonNegative()
    {
        Vector<double> ones = CreateVector.Dense(4, 1.0), weights = CreateVector.Dense([-1.0, 2, 1, -1]);
        Matrix<double> mixing = CreateMatrix.DenseOfColumnArrays<double>([1, 1, 1, 1], [9, 4, 2, 1], [0.99, 1, 1, 0.99]).NormalizeColumns(2);
        var shares = new CmbFractions([new(ones / 2, Strength: 1), new(), new()], ones);

        Matrix<double> assembled = shares.Assemble(mixing, weights);

        Assert.That(assembled.Enumerate(), Is.All.GreaterThanOrEqualTo(0));
        Assert.That((weights * assembled).ToArray(), Is.EqualTo(new[] { 0.5, 0, 0 }).Within(1e-12), "the weights are blind to the foregrounds");
    }

    [Test]
    public void TheDifferencesAreOrthonormalAndBlindToEveryKnownSpectrum([Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        Vector<double> response = CreateVector.Dense(6, _ => 0.1 + random.NextDouble()), dust = CreateVector.Dense(6, _ => random.NextDouble()).Normalize(2);
        Matrix<double> spectra = CreateMatrix.DenseOfColumnVectors(response, dust);

        ChannelDifferences differences = new CmbFractions([new(response.Normalize(2)), new(dust), new()], response).Differences;

        // The least weights with these responses are A(AᵀA)⁻¹e₁.
        Assert.That((differences.Mean - (spectra * spectra.TransposeThisAndMultiply(spectra).Inverse()).Column(0)).L2Norm(), Is.LessThan(1e-12));
        Assert.That(spectra.TransposeThisAndMultiply(differences.Basis).FrobeniusNorm(), Is.LessThan(1e-14));
        Assert.That(differences.Basis.Svd().S.ToArray(), Is.EqualTo(new[] { 1.0, 1, 1, 1 }).Within(1e-14));
    }
}
