using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Lets a search for markers, which are huge, pass over an ordinary map at the speed of memory.</summary>
internal static class Magnitudes
{
    /// <summary>The largest |value|, without the NaNs; zero if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Largest(ReadOnlySpan<double> values)
    {
        Vector<double> lanes = default;
        foreach (Vector<double> next in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            Vector<double> sizes = Vector.Abs(next);
            lanes = Vector.ConditionalSelect(Vector.GreaterThan<double>(sizes, lanes), sizes, lanes);
        }

        double largest = 0;
        for (int lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        foreach (double value in values[^(values.Length % Vector<double>.Count)..])
        {
            largest = double.MaxNumber(largest, Math.Abs(value));
        }

        return largest;
    }
}
