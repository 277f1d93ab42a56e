using System.Collections.Concurrent;
using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The passes and roots of unity of an FFT whose length has no prime factor but 2 and 3.</summary>
internal sealed class FftPlan
{
    private static readonly ConcurrentDictionary<int, FftPlan> s_plans = new();

    private readonly byte[] _roots;
    private readonly byte[] _singleRoots;

    private FftPlan(int length)
    {
        Length = length;
        var radices = new List<int>();
        for (int rest = length; rest > 1; rest /= radices[^1])
        {
            radices.Add(rest % 3 == 0 ? 3 : BitOperations.Log2((uint)rest) % 2 == 1 ? 2 : 4);
        }

        Radices = [.. radices];
        double[] roots = new double[2 * length];
        Positions = new int[length];
        for (int k = 0; k < length; k++)
        {
            (roots[2 * k + 1], roots[2 * k]) = double.SinCosPi(2.0 * k / length);
            int rest = k, span = length;
            foreach (int radix in Radices)
            {
                span /= radix;
                Positions[k] += rest % radix * span;
                rest /= radix;
            }
        }

        (_roots, _singleRoots) = (Lanes.Pack(roots, isSingle: false), Lanes.Pack(roots, isSingle: true));
    }

    public int Length { get; }

    /// <summary>The radix of each pass, from the widest butterflies to the narrowest.</summary>
    public int[] Radices { get; }

    /// <summary>Where frequency k lies in the digit-reversed order that in-place passes leave.</summary>
    public int[] Positions { get; }

    /// <summary>The smallest of 2ⁿ, 3·2ⁿ and 9·2ⁿ that is at least a length.</summary>
    public static int LengthAtLeast(int length)
    {
        int power = (int)BitOperations.RoundUpToPowerOf2((uint)length);
        return power / 16 * 9 >= length ? power / 16 * 9 : power / 4 * 3 >= length ? power / 4 * 3 : power;
    }

    /// <summary>The plan of <see cref="LengthAtLeast"/>.</summary>
    public static FftPlan AtLeast(int length) => Of(LengthAtLeast(length));

    public static FftPlan Of(int length) => s_plans.GetOrAdd(length, static length => new(length));

    /// <summary>e^(2πik/length), as <see cref="Lanes.Pack"/> gives it.</summary>
    public byte[] Roots(bool isSingle) => isSingle ? _singleRoots : _roots;
}
