using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// Standard normal numbers by Marsaglia's polar method, from xoshiro256** (Blackman and Vigna 2018). They are those of Math.NET's
/// <c>Normal.Sample</c> with its generator, which fix the sky of every seed, but are made in batches with no call or branch.
/// </summary>
internal sealed class NormalStream(int seed)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;

    private const int Batch = 256;

    private readonly double[] _uniform = new double[2 * Batch], _values = new double[2 * Batch];
    private (ulong, ulong, ulong, ulong) _state = (SplitMix(seed, 1), SplitMix(seed, 2), SplitMix(seed, 3), SplitMix(seed, 4));
    private int _next, _count;

    /// <summary>Whether both numbers of each pair are used. That is twice as quick, and another stream.</summary>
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
        (double[] points, double[] values, int end, int each) = (_uniform, _values, 0, UsesPairs ? 2 : 1);
        (ulong a, ulong b, ulong c, ulong d) = _state;
        for (int i = 0; i < points.Length; i++)
        {
            points[i] = (long)(BitOperations.RotateLeft(b * 5, 7) * 9 >> 11) * (1.0 / (1L << 53));
            (a, b, c, d) = (a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17), BitOperations.RotateLeft(d ^ b, 45));
        }

        _state = (a, b, c, d);
        for (int i = 0; i < points.Length; i += 2)
        {
            (double x, double y) = (2 * points[i] - 1, 2 * points[i + 1] - 1);
            (points[end], points[end + 1], double square) = (x, y, x * x + y * y);
            end += 2 * (Unsafe.BitCast<bool, byte>(square < 1) & Unsafe.BitCast<bool, byte>(square > 0));
        }

        (_next, _count) = (0, end / 2 * each);
        for (int i = 0, at = 0; i < end; i += 2, at += each)
        {
            double square = points[i] * points[i] + points[i + 1] * points[i + 1], factor = Math.Sqrt(-2 * Math.Log(square) / square);
            (values[at], values[at + 1]) = (points[i] * factor, points[i + 1] * factor);
        }
    }
}
