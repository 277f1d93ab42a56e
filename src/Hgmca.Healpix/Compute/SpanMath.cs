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
