using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// A small matrix with another patch's entries in each lane. Results go into the matrix on which a method is called.
/// </summary>
internal readonly struct LaneMatrix<T>(int rows, int columns)
    where T : unmanaged, ILanes<T, double>
{
    // Relative to the diagonal, this keeps rounding from making a matrix indefinite.
    private const double Ridge = 1e-12;

    private readonly T[] _entries = new T[rows * columns];

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>All the rows in turn.</summary>
    public Span<T> Entries => _entries;

    public Span<T> this[int row] => _entries.AsSpan(row * columns, columns);

    public ref T this[int row, int column] => ref _entries[row * columns + column];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Dot(ReadOnlySpan<T> first, ReadOnlySpan<T> second)
    {
        T sum = default;
        for (int i = 0; i < first.Length; i++)
        {
            sum = T.MultiplyAdd(first[i], second[i], sum);
        }

        return sum;
    }

    /// <summary>sum += factor·values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<T> values, T factor, Span<T> sum)
    {
        sum = sum[..values.Length];
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = T.MultiplyAdd(factor, values[i], sum[i]);
        }
    }

    /// <summary>A·Bᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void SetToDots(LaneMatrix<T> left, LaneMatrix<T> right)
    {
        nint length = left.Columns;
        fixed (T* first = left.Entries[..(rows * (int)length)], second = right.Entries[..(columns * (int)length)], all = _entries)
        {
            // Tiles of two by three share their loads, and no sum waits for the one before. At the edges they repeat themselves.
            for (int i = 0; i < rows; i += 2)
            {
                int below = Math.Min(i + 1, rows - 1);
                T* upper = first + i * length, lower = first + below * length;
                for (int j = 0; j < columns; j += 3)
                {
                    int next = Math.Min(j + 1, columns - 1), last = Math.Min(j + 2, columns - 1);
                    T* a = second + j * length, b = second + next * length, c = second + last * length;
                    T upperA = default, upperB = default, upperC = default, lowerA = default, lowerB = default, lowerC = default;
                    for (nint k = 0; k < length; k++)
                    {
                        T x = upper[k], y = lower[k], ofA = a[k], ofB = b[k], ofC = c[k];
                        upperA = T.MultiplyAdd(x, ofA, upperA);
                        upperB = T.MultiplyAdd(x, ofB, upperB);
                        upperC = T.MultiplyAdd(x, ofC, upperC);
                        lowerA = T.MultiplyAdd(y, ofA, lowerA);
                        lowerB = T.MultiplyAdd(y, ofB, lowerB);
                        lowerC = T.MultiplyAdd(y, ofC, lowerC);
                    }

                    T* row = all + i * columns;
                    (row[j], row[next], row[last]) = (upperA, upperB, upperC);
                    row = all + below * columns;
                    (row[j], row[next], row[last]) = (lowerA, lowerB, lowerC);
                }
            }
        }
    }

    /// <summary>A·B.</summary>
    public void SetToProduct(LaneMatrix<T> left, LaneMatrix<T> right)
    {
        Entries.Clear();
        AddProduct(left, right, sign: 1);
    }

    /// <summary>Adds ± A·B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(LaneMatrix<T> left, LaneMatrix<T> right, double sign)
    {
        for (int i = 0; i < rows; i++)
        {
            for (int k = 0; k < right.Rows; k++)
            {
                AddScaled(right[k], T.Broadcast(sign) * left[i, k], this[i]);
            }
        }
    }

    /// <summary>A·diag(factors).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetToScaled(LaneMatrix<T> matrix, ReadOnlySpan<T> factors)
    {
        for (int i = 0; i < rows; i++)
        {
            Span<T> scaled = this[i][..factors.Length], row = matrix[i][..factors.Length];
            for (int j = 0; j < factors.Length; j++)
            {
                scaled[j] = row[j] * factors[j];
            }
        }
    }

    /// <summary>
    /// Inverts a positive definite matrix in place, by Gauss-Jordan elimination. The variables may differ in size.
    /// </summary>
    /// <param name="pivots">If it is not empty, it takes the numbers whose product is the determinant.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Invert(Span<T> pivots = default)
    {
        for (int i = 0; i < rows; i++)
        {
            this[i, i] *= T.Broadcast(1 + Ridge);
        }

        for (int k = 0; k < rows; k++)
        {
            Span<T> pivot = this[k];
            T inverse = T.Broadcast(1) / pivot[k];
            if (!pivots.IsEmpty)
            {
                pivots[k] = pivot[k];
            }

            pivot[k] = T.Broadcast(1);
            foreach (ref T entry in pivot)
            {
                entry *= inverse;
            }

            for (int i = 0; i < rows; i++)
            {
                if (i != k)
                {
                    Span<T> row = this[i];
                    T factor = default(T) - row[k];
                    row[k] = default;
                    AddScaled(pivot, factor, row);
                }
            }
        }
    }
}
