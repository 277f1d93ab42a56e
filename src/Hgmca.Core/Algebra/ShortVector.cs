using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Register = System.Numerics.Vector<double>;

namespace Hgmca.Core;

/// <summary>Arithmetic on one number for each channel or source, where a library call would cost more than the work.</summary>
internal static class ShortVector
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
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

    /// <summary>sum += factor·values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<double> values, double factor, Span<double> sum)
    {
        ReadOnlySpan<Register> given = MemoryMarshal.Cast<double, Register>(values);
        Span<Register> sums = MemoryMarshal.Cast<double, Register>(sum);
        for (int i = 0; i < given.Length; i++)
        {
            sums[i] += factor * given[i];
        }

        for (int i = given.Length * Register.Count; i < values.Length; i++)
        {
            sum[i] += factor * values[i];
        }
    }
}
