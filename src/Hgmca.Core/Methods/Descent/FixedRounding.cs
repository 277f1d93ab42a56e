using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hgmca.Core;

/// <summary>
/// Keeps the last bits of Math.NET's provider out of a descent. With more columns than a patch has foregrounds, the spare ones
/// never settle, and forty sweeps can turn a difference of 1e-12 into one of 1e-3. So what enters a descent is rounded, and its
/// own algebra is always the managed one.
/// </summary>
internal static class FixedRounding
{
    // With more bits, two providers' values would more often round apart. With fewer, the rounding would show in a fit.
    private const int Bits = 18;

    private static ManagedLinearAlgebraProvider Managed => ManagedLinearAlgebraProvider.Instance;

    /// <summary>A direction with nearly unit norm, on a grid.</summary>
    public static Vector<double>? Direction(Vector<double>? column) =>
        column?.Normalize(2).Map(entry => Round(entry, Bits));

    /// <summary>The leading bits of a number that has no unit.</summary>
    public static double Factor(double factor) => double.IsNormal(factor) ? Round(factor, Bits - Math.ILogB(factor)) : factor;

    public static Matrix<double> Multiply(Matrix<double> left, Matrix<double> right)
    {
        double[] product = new double[left.RowCount * right.ColumnCount];
        Managed.MatrixMultiply(
            left.ToColumnMajorArray(), left.RowCount, left.ColumnCount,
            right.ToColumnMajorArray(), right.RowCount, right.ColumnCount, product);
        return CreateMatrix.Dense(left.RowCount, right.ColumnCount, product);
    }

    /// <summary>V·Σ⁻¹·Uᵀ, of the singular values above a tolerance that is relative to the largest.</summary>
    public static Matrix<double> PseudoInverse(Matrix<double> matrix, double tolerance)
    {
        (int rows, int columns) = (matrix.RowCount, matrix.ColumnCount);
        double[] values = new double[Math.Min(rows, columns)], u = new double[rows * rows], vt = new double[columns * columns];
        Managed.SingularValueDecomposition(computeVectors: true, matrix.ToColumnMajorArray(), rows, columns, values, u, vt);
        int rank = values.Count(value => value > tolerance * values[0]);
        return Multiply(
            CreateMatrix.Dense(columns, rank, (row, k) => vt[row * columns + k] / values[k]),
            CreateMatrix.Dense(rank, rows, (k, column) => u[k * rows + column]));
    }

    private static double Round(double value, int bits) => Math.ScaleB(Math.Round(Math.ScaleB(value, bits)), -bits);
}
