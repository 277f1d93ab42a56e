namespace Hgmca.Core;

/// <summary>Cholesky's method for covariances and precisions whose variables differ in size by many decades.</summary>
internal static class PositiveDefinite
{
    // On the unit diagonal, this keeps rounding from making a matrix indefinite.
    private const double Ridge = 1e-15;

    /// <summary>The inverse of a symmetric matrix with a positive diagonal.</summary>
    public static Matrix<double> Inverse(Matrix<double> matrix) => Inverse(matrix, out _);

    /// <inheritdoc cref="Inverse(Matrix{double})"/>
    public static Matrix<double> Inverse(Matrix<double> matrix, out double logDeterminant)
    {
        int size = matrix.RowCount;
        (double[] factor, double[] scales) = (new double[PackedSystem.RowStart(size)], new double[size]);
        logDeterminant = Factor(matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray(), factor, scales);
        double[] inverse = new double[size * size];
        for (int column = 0; column < size; column++)
        {
            Span<double> solution = inverse.AsSpan(column * size, size);
            solution[column] = scales[column];
            PackedSystem.Solve(factor, solution);
            for (int row = 0; row < size; row++)
            {
                solution[row] *= scales[row];
            }
        }

        return CreateMatrix.Dense(size, size, inverse);
    }

    /// <summary>The logarithm of the determinant of a symmetric matrix with a positive diagonal.</summary>
    public static double LogDeterminant(ReadOnlySpan<double> entries, int size) =>
        Factor(entries, stackalloc double[PackedSystem.RowStart(size)], stackalloc double[size]);

    private static double Factor(ReadOnlySpan<double> entries, Span<double> factor, Span<double> scales)
    {
        double logDiagonal = 0;
        for (int i = 0, entry = 0; i < scales.Length; i++)
        {
            scales[i] = 1 / Math.Sqrt(entries[i * scales.Length + i]);
            logDiagonal -= 2 * Math.Log(scales[i]);
            for (int j = 0; j <= i; j++)
            {
                factor[entry++] = entries[i * scales.Length + j] * scales[i] * scales[j];
            }
        }

        return logDiagonal + PackedSystem.Factor(factor, scales.Length, Ridge);
    }
}
