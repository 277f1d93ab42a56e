namespace Hgmca.Core.Tests;

/// <summary>Compares mixing matrices whose columns may come in any order and with either sign.</summary>
internal static class Columns
{
    public static Matrix<double> Of(params double[][] columns) => CreateMatrix.DenseOfColumnArrays(columns).NormalizeColumns(2);

    /// <summary>The largest distance from a true column to the nearest fitted one.</summary>
    public static double Distance(double[,] fitted, Matrix<double> truth) =>
        truth.EnumerateColumns().Max(column => CreateMatrix.DenseOfArray(fitted).EnumerateColumns()
            .Min(other => Math.Min((other - column).L2Norm(), (other + column).L2Norm())));
}
