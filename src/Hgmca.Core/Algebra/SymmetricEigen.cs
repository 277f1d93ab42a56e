using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Core;

/// <summary>The eigenvectors of a matrix of second moments, with the largest eigenvalue first.</summary>
internal sealed class SymmetricEigen
{
    // Real channel covariances span eleven decades; below this an eigenvalue is only rounding.
    private const double RelativeFloor = 1e-14;

    /// <param name="moments">The matrix.</param>
    /// <param name="termSize">The size of the terms that were added to make it, if they may have cancelled.</param>
    public SymmetricEigen(Matrix<double> moments, double termSize = 0)
    {
        int last = moments.RowCount - 1;
        Evd<double> ascending = moments.Evd(Symmetricity.Symmetric);
        double floor = RelativeFloor * Math.Max(ascending.EigenValues[last].Real, termSize);
        Values = [.. ascending.EigenValues.Reverse().Select(value => value.Real > floor ? value.Real : 0)];
        Vectors = CreateMatrix.Dense(last + 1, last + 1, (row, column) => ascending.EigenVectors[row, last - column]);
    }

    /// <summary>The eigenvalues, with exact zeros in the directions that hold nothing.</summary>
    public double[] Values { get; }

    /// <summary>One eigenvector in each column.</summary>
    public Matrix<double> Vectors { get; }

    /// <summary>The eigenvectors of the largest eigenvalues: the leading principal components.</summary>
    public Matrix<double> Leading(int count) => Vectors.SubMatrix(0, Vectors.RowCount, 0, count);

    /// <summary>A function of the matrix.</summary>
    public Matrix<double> Map(Func<double, double> function) =>
        Vectors.MapIndexed((_, column, entry) => function(Values[column]) * entry).TransposeAndMultiply(Vectors);

    /// <summary>
    /// Rows that turn data with these moments into uncorrelated parts of unit moment, one for each that exists.
    /// </summary>
    public Matrix<double> Whitening() =>
        CreateMatrix.Dense(Values.Count(value => value > 0), Values.Length, (k, row) => Vectors[row, k] / Math.Sqrt(Values[k]));

    /// <summary>The inverse within the directions that hold something.</summary>
    public Matrix<double> PseudoInverse() => Map(Reciprocal);

    /// <summary>The least-squares solution of smallest norm.</summary>
    public Vector<double> Solve(Vector<double> vector) =>
        Vectors * Vectors.TransposeThisAndMultiply(vector).MapIndexed((i, part) => Reciprocal(Values[i]) * part, Zeros.Include);

    private static double Reciprocal(double value) => value > 0 ? 1 / value : 0;
}
