using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// The normal equations of bins that each have some local parameters and share the others, in Cholesky's factors. The local
/// parameters are eliminated bin by bin, and what is left of the shared ones is summed: Schur's complement.
/// </summary>
internal sealed class ArrowSystem
{
    // Only rounding takes a pivot below this fraction of its diagonal entry.
    private const double MinPivot = 1e-15;

    private readonly double[][] _bins;
    private readonly double[] _shared;
    private readonly int _localCount, _sharedCount;

    /// <param name="bins">
    /// For each bin, a <see cref="PackedSystem"/> that is overwritten: the rows of Fisher's matrix for its local parameters and
    /// for the shared ones, and the score as a last row.
    /// </param>
    /// <param name="localCount">The number of local parameters in a bin.</param>
    /// <param name="sharedCount">The number of shared ones.</param>
    public ArrowSystem(double[][] bins, int localCount, int sharedCount)
    {
        (_bins, _localCount, _sharedCount) = (bins, localCount, sharedCount);
        ParallelLoop.For(bins.Length, bin => Eliminate(bins[bin], localCount + sharedCount + 1, localCount));
        _shared = new double[PackedSystem.RowStart(sharedCount + 1)];
        foreach (double[] bin in bins)
        {
            for (int row = 0; row <= sharedCount; row++)
            {
                SpanMath.AddScaled(Row(bin, localCount + row)[localCount..], 1, Row(_shared, row));
            }
        }

        Eliminate(_shared, sharedCount + 1, sharedCount);
    }

    /// <summary>The step of each bin's local parameters, and that of the shared ones.</summary>
    public (double[][] Local, double[] Shared) Solve()
    {
        double[] shared = [.. Row(_shared, _sharedCount)[.._sharedCount]];
        SubstituteBack(_shared, shared, _sharedCount);
        return (Array.ConvertAll(_bins, LocalStep), shared);

        double[] LocalStep(double[] bin)
        {
            double[] step = [.. Row(bin, _localCount + _sharedCount)[.._localCount], .. shared];
            SubstituteBack(bin, step, _localCount);
            return step[.._localCount];
        }
    }

    /// <summary>The variance of a bin's last local parameter, with all others marginalised.</summary>
    public double LastLocalVariance(int bin)
    {
        int last = _localCount - 1;
        double[] coupling = Whitened(row => Row(_bins[bin], _localCount + row)[last]);
        return (1 + SpanMath.Dot(coupling, coupling)) / Math.Pow(Row(_bins[bin], last)[last], 2);
    }

    /// <summary>The covariance of the last few shared parameters.</summary>
    public Matrix<double> LastSharedCovariance(int count)
    {
        double[][] axes =
            [.. Enumerable.Range(_sharedCount - count, count).Select(parameter => Whitened(row => row == parameter ? 1 : 0))];
        return CreateMatrix.Dense(count, count, (i, j) => SpanMath.Dot(axes[i], axes[j]));
    }

    private static Span<double> Row(double[] matrix, int row) => matrix.AsSpan(PackedSystem.RowStart(row), row + 1);

    // The first columns become those of Cholesky's factor, and the others Schur's complement.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(double[] matrix, int rows, int pivots)
    {
        for (int i = 0; i < rows; i++)
        {
            Span<double> row = Row(matrix, i);
            for (int j = 0; j <= i; j++)
            {
                ReadOnlySpan<double> earlier = Row(matrix, j);
                double rest = row[j] - SpanMath.Dot(row[..Math.Min(j, pivots)], earlier);
                row[j] = j >= pivots ? rest : j < i ? rest / earlier[j] : Math.Sqrt(Math.Max(rest, MinPivot * row[j]));
            }
        }
    }

    // Solves Lᵀ·x = y for the entries of the pivots. Those after them are already known.
    private static void SubstituteBack(double[] factor, double[] vector, int pivots)
    {
        for (int i = vector.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = Row(factor, i);
            vector[i] /= i < pivots ? row[i] : 1;
            SpanMath.AddScaled(row[..Math.Min(i, pivots)], -vector[i], vector);
        }
    }

    // L⁻¹ times a vector over the shared parameters.
    private double[] Whitened(Func<int, double> entryAt)
    {
        double[] result = new double[_sharedCount];
        for (int i = 0; i < result.Length; i++)
        {
            ReadOnlySpan<double> row = Row(_shared, i);
            result[i] = (entryAt(i) - SpanMath.Dot(row[..i], result)) / row[i];
        }

        return result;
    }
}
