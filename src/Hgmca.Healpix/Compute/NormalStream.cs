using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Standard normal numbers by Marsaglia's polar method, from xoshiro256** (Blackman and Vigna 2018). To rounding they are those
/// of Math.NET's <c>Normal.Sample</c> and its generator, which fix the sky of every seed. They are made in batches.
/// </summary>
internal sealed class NormalStream(int seed)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;

    // Pairs of uniform numbers at a time. More would waste draws in a short stream, and take more of the stack.
    private const int Batch = 256;

    private readonly double[] _values = new double[2 * Batch];
    private (ulong, ulong, ulong, ulong) _state = (SplitMix(seed, 1), SplitMix(seed, 2), SplitMix(seed, 3), SplitMix(seed, 4));
    private int _next, _count;

    /// <summary>Whether both numbers of each pair are used. That halves the work, and is another stream.</summary>
    public bool UsesPairs { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next()
    {
        while (_next == _count)
        {
            Refill();
        }

        return _values[_next++];
    }

    /// <summary>SplitMix64's number for a state, which advances by the <see cref="Increment"/>.</summary>
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    private static ulong SplitMix(int seed, ulong place) => Mix((ulong)seed + place * Increment);

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Refill()
    {
        Span<double> xs = stackalloc double[Batch + 1], ys = stackalloc double[Batch + 1], squares = stackalloc double[Batch + 1];
        (ulong a, ulong b, ulong c, ulong d) = _state;
        int count = 0;
        for (int i = 0; i < Batch; i++)
        {
            double x = Uniform(ref a, ref b, ref c, ref d), y = Uniform(ref a, ref b, ref c, ref d), square = x * x + y * y;
            (xs[count], ys[count], squares[count]) = (x, y, square);
            count += Unsafe.BitCast<bool, byte>(square < 1) & Unsafe.BitCast<bool, byte>(square > 0);
        }

        (_state, _next, _count) = ((a, b, c, d), 0, UsesPairs ? 2 * count : count);
        squares[count..].Fill(1);
        Span<Vector<double>> factors = MemoryMarshal.Cast<double, Vector<double>>(squares);
        for (int i = 0; i * Vector<double>.Count < count; i++)
        {
            factors[i] = Vector.SquareRoot(-2 * Vector.Log(factors[i]) / factors[i]);
        }

        SpanMath.Multiply(xs, squares, _values.AsSpan(0, count), adds: false);
        SpanMath.Multiply(ys, squares, _values.AsSpan(count, _count - count), adds: false);
    }

    // From −1 up to 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Uniform(ref ulong a, ref ulong b, ref ulong c, ref ulong d)
    {
        ulong bits = BitOperations.RotateLeft(b * 5, 7) * 9, shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return (long)(bits >> 11) * (1.0 / (1L << 52)) - 1;
    }
}
