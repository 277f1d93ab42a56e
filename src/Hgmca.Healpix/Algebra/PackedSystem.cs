using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// Least squares on a symmetric matrix that is stored as the rows of its lower triangle. Unlike Math.NET it allocates
/// nothing, so it can run for every pixel.
/// </summary>
internal static class PackedSystem
{
    public static int RowStart(int row) => row * (row + 1) / 2;

    /// <summary>Regresses the last of some variables on the others by Cholesky's method, in place.</summary>
    /// <param name="moments">The second moments of all the variables.</param>
    /// <param name="count">The number of variables before the last.</param>
    /// <param name="ridge">A small positive term for the diagonal.</param>
    /// <returns>The coefficients, as a part of <paramref name="moments"/>.</returns>
    public static Span<double> Regress(Span<double> moments, int count, double ridge)
    {
        Span<double> coefficients = moments.Slice(RowStart(count), count);
        Factor(moments, count, ridge);
        Solve(moments, coefficients);
        return coefficients;
    }

    /// <summary>Replaces the first rows of a matrix by L, where L·Lᵀ is that part with a positive ridge added.</summary>
    /// <returns>The logarithm of the determinant of L·Lᵀ.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Factor(Span<double> matrix, int count, double ridge)
    {
        double logDeterminant = 0;
        for (int i = 0; i < count; i++)
        {
            Span<double> row = matrix.Slice(RowStart(i), i + 1);
            Forward(matrix, row[..i]);
            double rest = row[i] + ridge;
            foreach (double entry in row[..i])
            {
                rest -= entry * entry;
            }

            // Only rounding takes a pivot below the ridge.
            row[i] = Math.Sqrt(Math.Max(rest, ridge));
            logDeterminant += 2 * Math.Log(row[i]);
        }

        return logDeterminant;
    }

    /// <summary>Replaces a vector by (L·Lᵀ)⁻¹ times it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        Forward(factor, vector);
        for (int i = vector.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = factor[RowStart(i)..];
            vector[i] /= row[i];
            for (int k = 0; k < i; k++)
            {
                vector[k] -= row[k] * vector[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Forward(ReadOnlySpan<double> factor, Span<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            ReadOnlySpan<double> row = factor[RowStart(i)..];
            double rest = vector[i];
            for (int k = 0; k < i; k++)
            {
                rest -= row[k] * vector[k];
            }

            vector[i] = rest / row[i];
        }
    }
}
