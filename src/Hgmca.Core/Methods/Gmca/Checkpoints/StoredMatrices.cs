namespace Hgmca.Core;

/// <summary>Mixing matrices as stored files hold them: one after another, each row by row.</summary>
internal static class StoredMatrices
{
    public static double[] Pack(IEnumerable<Matrix<double>> matrices) =>
        [.. matrices.SelectMany(matrix => matrix.ToRowMajorArray())];

    /// <exception cref="InvalidDataException">A column does not have unit norm.</exception>
    public static Matrix<double>[] Unpack(double[] entries, int rows, int columns)
    {
        Matrix<double>[] matrices =
            [.. entries.Chunk(rows * columns)
                .Select(matrixEntries => CreateMatrix.Dense(columns, rows, matrixEntries).Transpose())];
        return matrices.All(matrix => matrix.ColumnNorms(2).All(norm => Math.Abs(norm - 1) < 1e-6))
            ? matrices
            : throw new InvalidDataException("a column of a mixing matrix does not have unit norm");
    }
}
