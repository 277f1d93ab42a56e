using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The pseudo-inverse of independent columns, without the iterations of a <see cref="ColumnSpace"/>.</summary>
internal static class GramSchmidt
{
    /// <summary>Finds T such that Q = A·T is orthonormal. Then A⁺ = T·Qᵀ.</summary>
    /// <returns>Null unless every singular value is surely above a tolerance, relative to the largest.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Matrix<double>? PseudoInverse(Matrix<double> columns, double tolerance)
    {
        (int length, int count) = (columns.RowCount, columns.ColumnCount);
        double[] q = columns.ToColumnMajorArray(), t = new double[count * count], inverse = new double[length * count];
        double squares = ShortVector.Dot(q, q);
        for (int i = 0; i < count; i++)
        {
            Span<double> direction = q.AsSpan(i * length, length), recipe = t.AsSpan(i * count, count);
            recipe[i] = 1;

            // The second round removes what rounding left of the first.
            for (int step = 0; step < 2 * i; step++)
            {
                ReadOnlySpan<double> earlier = q.AsSpan(step % i * length, length);
                double share = ShortVector.Dot(earlier, direction);
                ShortVector.AddScaled(earlier, -share, direction);
                ShortVector.AddScaled(t.AsSpan(step % i * count, count), -share, recipe);
            }

            double norm = Math.Sqrt(ShortVector.Dot(direction, direction));
            ShortVector.Divide(direction, norm);
            ShortVector.Divide(recipe, norm);
            for (int row = 0; row < length; row++)
            {
                ShortVector.AddScaled(recipe, direction[row], inverse.AsSpan(row * count, count));
            }
        }

        // ‖A‖·‖A⁺‖ in Frobenius norms is at least the condition number.
        return squares * ShortVector.Dot(t, t) * tolerance * tolerance < 1 ? CreateMatrix.Dense(count, length, inverse) : null;
    }
}
