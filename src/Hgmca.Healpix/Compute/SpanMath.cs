using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// The loops that the pipeline spends time in. TensorPrimitives has them, but runs them unoptimised for the first half second
/// of a process, which is much of a separation.
/// </summary>
internal static class SpanMath
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        ReadOnlySpan<Vector<double>> a = Vectors(first), b = Vectors(second[..first.Length]);
        Vector<double> even = default, odd = default;
        int i = 0;
        for (; i + 1 < a.Length; i += 2)
        {
            even = Vector.MultiplyAddEstimate(a[i], b[i], even);
            odd = Vector.MultiplyAddEstimate(a[i + 1], b[i + 1], odd);
        }

        double sum = Vector.Sum(even + odd);
        for (i *= Vector<double>.Count; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    /// <summary>The scalar products of each pair of some rows of one length, times a factor, as a symmetric matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Gram(ReadOnlySpan<double> rows, int count, double factor, Span<double> products)
    {
        int length = rows.Length / count, whole = length / Vector<double>.Count * Vector<double>.Count;
        fixed (double* first = rows, matrix = products[..(count * count)])
        {
            // Two rows at a time share their loads; an odd last one is taken twice.
            for (int i = 0; i < count; i += 2)
            {
                int next = Math.Min(i + 1, count - 1);
                for (int j = 0; j <= next; j++)
                {
                    double* a = first + i * length, b = first + next * length, other = first + j * length;
                    Vector<double> withA = default, withB = default;
                    for (nint k = 0; k < whole; k += Vector<double>.Count)
                    {
                        Vector<double> shared = Vector.Load(other + k);
                        withA = Vector.MultiplyAddEstimate(Vector.Load(a + k), shared, withA);
                        withB = Vector.MultiplyAddEstimate(Vector.Load(b + k), shared, withB);
                    }

                    (double sumA, double sumB) = (Vector.Sum(withA), Vector.Sum(withB));
                    for (int k = whole; k < length; k++)
                    {
                        (sumA, sumB) = (sumA + a[k] * other[k], sumB + b[k] * other[k]);
                    }

                    matrix[i * count + j] = matrix[j * count + i] = factor * sumA;
                    matrix[next * count + j] = matrix[j * count + next] = factor * sumB;
                }
            }
        }
    }

    /// <summary>sum = Σ weight·row, for rows of its length that lie one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static unsafe void Mix(ReadOnlySpan<double> rows, ReadOnlySpan<double> weights, Span<double> sum)
    {
        nint length = sum.Length, lanes = Vector<double>.Count, last = length - lanes;
        fixed (double* first = rows[..(weights.Length * sum.Length)], result = sum)
        {
            // Four vectors at a time do not wait for each other. Those that would pass the end step back to it.
            for (nint i = 0; last >= 0 && i < length; i += 4 * lanes)
            {
                nint a = Math.Min(i, last), b = Math.Min(i + lanes, last);
                nint c = Math.Min(i + 2 * lanes, last), d = Math.Min(i + 3 * lanes, last);
                Vector<double> atA = default, atB = default, atC = default, atD = default;
                double* row = first;
                foreach (double weight in weights)
                {
                    var factor = new Vector<double>(weight);
                    atA = Vector.MultiplyAddEstimate(Vector.Load(row + a), factor, atA);
                    atB = Vector.MultiplyAddEstimate(Vector.Load(row + b), factor, atB);
                    atC = Vector.MultiplyAddEstimate(Vector.Load(row + c), factor, atC);
                    atD = Vector.MultiplyAddEstimate(Vector.Load(row + d), factor, atD);
                    row += length;
                }

                atA.Store(result + a);
                atB.Store(result + b);
                atC.Store(result + c);
                atD.Store(result + d);
            }

            for (nint i = 0; last < 0 && i < length; i++)
            {
                double total = 0;
                for (int row = 0; row < weights.Length; row++)
                {
                    total += weights[row] * first[row * length + i];
                }

                result[i] = total;
            }
        }
    }

    /// <summary>sum = first + factor·second. It may be either of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(ReadOnlySpan<double> first, double factor, ReadOnlySpan<double> second, Span<double> sum)
    {
        ReadOnlySpan<Vector<double>> a = Vectors(first), b = Vectors(second);
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = Vector.MultiplyAddEstimate(b[i], new(factor), a[i]);
        }

        for (int i = sums.Length * Vector<double>.Count; i < sum.Length; i++)
        {
            sum[i] = double.MultiplyAddEstimate(second[i], factor, first[i]);
        }
    }

    /// <summary><see cref="Dot"/> for a few numbers, where a call would cost more than the work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ShortDot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Divide(Span<double> values, double divisor)
    {
        foreach (ref double value in values)
        {
            value /= divisor;
        }
    }

    /// <summary>sum += factor·values. The sum may be longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<double> values, double factor, Span<double> sum)
    {
        ReadOnlySpan<Vector<double>> terms = Vectors(values);
        Span<Vector<double>> sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        for (int i = 0; i < terms.Length; i++)
        {
            sums[i] += factor * terms[i];
        }

        for (int i = terms.Length * Vector<double>.Count; i < values.Length; i++)
        {
            sum[i] += factor * values[i];
        }
    }

    /// <summary>result = first·second, or that added to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> first, ReadOnlySpan<double> second, Span<double> result, bool adds)
    {
        ReadOnlySpan<Vector<double>> a = Vectors(first), b = Vectors(second);
        Span<Vector<double>> results = MemoryMarshal.Cast<double, Vector<double>>(result);
        for (int i = 0; i < results.Length; i++)
        {
            results[i] = a[i] * b[i] + (adds ? results[i] : default);
        }

        for (int i = results.Length * Vector<double>.Count; i < result.Length; i++)
        {
            result[i] = first[i] * second[i] + (adds ? result[i] : 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector<double>> Vectors(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
