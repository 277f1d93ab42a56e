using System.Collections.Concurrent;
using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The passes and roots of unity of an FFT whose length is 2ⁿ or 3·2ⁿ.</summary>
internal sealed class FftPlan
{
    private static readonly ConcurrentDictionary<int, FftPlan> s_plans = new();

    private FftPlan(int length)
    {
        Length = length;
        var radices = new List<int>();
        for (int rest = length; rest > 1; rest /= radices[^1])
        {
            radices.Add(rest % 3 == 0 ? 3 : BitOperations.Log2((uint)rest) % 2 == 1 ? 2 : 4);
        }

        Radices = [.. radices];
        Roots = new Complex[length];
        Positions = new int[length];
        for (int k = 0; k < length; k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / length);
            Roots[k] = new(cos, sin);
            int rest = k, span = length;
            foreach (int radix in Radices)
            {
                span /= radix;
                Positions[k] += rest % radix * span;
                rest /= radix;
            }
        }
    }

    public int Length { get; }

    /// <summary>The radix of each pass, from the widest butterflies to the narrowest.</summary>
    public int[] Radices { get; }

    /// <summary>e^(2πik/length).</summary>
    public Complex[] Roots { get; }

    /// <summary>Where frequency k lies in the digit-reversed order that in-place passes leave.</summary>
    public int[] Positions { get; }

    /// <summary>The plan of the smallest supported length that is at least the one given.</summary>
    public static FftPlan AtLeast(int length)
    {
        int power = (int)BitOperations.RoundUpToPowerOf2((uint)length);
        return s_plans.GetOrAdd(power / 4 * 3 >= length ? power / 4 * 3 : power, static length => new(length));
    }
}
