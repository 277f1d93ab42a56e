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
        // Factorising the last row with the others is the forward substitution.
        for (int i = 0; i <= count; i++)
        {
            Span<double> row = moments[RowStart(i)..];
            for (int j = 0; j <= i && j < count; j++)
            {
                ReadOnlySpan<double> above = moments[RowStart(j)..];
                double rest = row[j];
                for (int k = 0; k < j; k++)
                {
                    rest -= row[k] * above[k];
                }

                row[j] = j < i ? rest / above[j] : Math.Sqrt(Math.Max(rest, 0) + ridge);
            }
        }

        Span<double> coefficients = moments.Slice(RowStart(count), count);
        for (int i = count - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = moments[RowStart(i)..];
            coefficients[i] /= row[i];
            for (int k = 0; k < i; k++)
            {
                coefficients[k] -= row[k] * coefficients[i];
            }
        }

        return coefficients;
    }
}
