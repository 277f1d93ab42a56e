using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Mkl.Tests;

[NonParallelizable]
public class MklProviderTests
{
    private static readonly Dictionary<string, Func<Matrix<double>>> s_operations = new()
    {
        ["product"] = () => Draw(31, 17) * Draw(17, 23),
        ["first transposed"] = () => Draw(17, 31).TransposeThisAndMultiply(Draw(17, 23)),
        ["second transposed"] = () => Draw(31, 17).TransposeAndMultiply(Draw(23, 17)),
        ["with a vector"] = () => (Draw(31, 17) * Draw(17, 1).Column(0)).ToColumnMatrix(),
        ["no inner terms"] = () => Draw(3, 0) * Draw(0, 4) + 1,
        ["inverse"] = () => Draw(40, 40).Inverse(),
        ["solution"] = () => Draw(40, 40).Solve(Draw(40, 3)),
        ["determinant"] = () => CreateMatrix.Dense(1, 1, Draw(11, 11).Determinant()),
        ["Cholesky factor"] = () => Covariance(30).Cholesky().Factor,
        ["Cholesky solution"] = () => Covariance(30).Cholesky().Solve(Draw(30, 2)),
        ["eigenvalues"] = () => Covariance(30).Evd(Symmetricity.Symmetric).D,
        ["eigenvectors"] = () => Covariance(30).Evd(Symmetricity.Symmetric).EigenVectors.PointwiseAbs(),
        ["asymmetric eigenvalues"] = () => Draw(9, 9).Evd().D,
        ["singular values"] = () => Draw(30, 12).Svd(computeVectors: false).W,
        ["tall pseudo-inverse"] = () => Draw(30, 12).PseudoInverse(),
        ["wide pseudo-inverse"] = () => Draw(12, 30).PseudoInverse(),
        ["least squares"] = () => Draw(30, 12).QR().Solve(Draw(30, 2)),
        ["floats"] = () => (Draw(5, 6).ToSingle() * Draw(6, 5).ToSingle()).ToDouble(),
        ["complex numbers"] = () => (Draw(6, 6).ToComplex() * Complex.ImaginaryOne).Inverse().Imaginary(),
    };

    private static IEnumerable<string> Operations => s_operations.Keys;

    [TestCaseSource(nameof(Operations))]
    public void ItAgreesWithTheManagedProvider(string operation)
    {
        (double[] managed, double[] mkl) = InstalledMkl.Compare(() => s_operations[operation]().ToColumnMajorArray());

        Assert.That(Difference.Relative(mkl, managed), Is.LessThan(1e-11));
    }

    [Test]
    public void UseMakesItTheProvider()
    {
        string name = InstalledMkl.Under(ManagedLinearAlgebraProvider.Instance, () =>
        {
            MklAlgebra.Use(InstalledMkl.Place);
            return $"{LinearAlgebraControl.Provider}";
        });
        (Matrix<double> managed, Matrix<double> mkl) = InstalledMkl.Compare(() => Draw(40, 40).Inverse());

        Assert.That(name, Does.Match(@"^Intel MKL 20\d\d\.\d"));
        Assert.That(mkl, Is.Not.EqualTo(managed), "Another library rounds otherwise.");
    }

    [Test]
    public void BadMatricesDoNotPassForGoodOnes()
    {
        Matrix<double> singular = CreateMatrix.Dense(3, 3, 1.0), spoilt = Covariance(4);
        spoilt[1, 1] = double.NaN;

        InstalledMkl.Under(InstalledMkl.Provider, () =>
        {
            Assert.That(singular.Inverse().Enumerate(), Has.Some.Matches<double>(entry => !double.IsFinite(entry)));
            Assert.That(spoilt.Inverse().Enumerate(), Has.Some.NaN);
            Assert.That(() => (-Covariance(4)).Cholesky(), Throws.ArgumentException);
            Assert.That(
                () => LinearAlgebraControl.Provider.MatrixMultiply(new double[4], 2, 2, new double[4], 2, 2, new double[3]),
                Throws.InstanceOf<ArgumentException>());
            return 0;
        });
    }

    // The arrays of so many calls lie at all alignments.
    [TestCase(9)]
    [TestCase(61)]
    [TestCase(150)]
    public void TheBitsDoNotDependOnTheThreadOrOnWhereAnArrayLies(int order)
    {
        Matrix<double> matrix = Covariance(order);

        Matrix<double>[] results = InstalledMkl.Under(InstalledMkl.Provider, () => Enumerable.Range(0, 16).AsParallel().Select(Work).ToArray());

        Assert.That(results.Distinct().Count(), Is.EqualTo(1));

        Matrix<double> Work(int padding)
        {
            GC.KeepAlive(new double[padding]);
            Matrix<double> copy = matrix.Clone();
            return (copy.Inverse() * copy.Evd(Symmetricity.Symmetric).EigenVectors * copy.Svd().U * copy.Cholesky().Factor)
                .Append(copy.TransposeThisAndMultiply(copy.Column(0)).ToColumnMatrix());
        }
    }

    private static Matrix<double> Draw(int rows, int columns)
    {
        var random = new Random(100 * rows + columns);
        return CreateMatrix.Dense<double>(rows, columns, [.. Enumerable.Range(0, rows * columns).Select(_ => random.NextDouble() - 0.5)]);
    }

    private static Matrix<double> Covariance(int order) => Draw(order, 2 * order).TransposeAndMultiply(Draw(order, 2 * order));
}
