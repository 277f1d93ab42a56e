using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;

namespace Hgmca.Healpix;

/// <summary>
/// Standard normal numbers by Marsaglia's polar method. They are those of Math.NET's <c>Normal.Sample</c> with the same seed,
/// which fix the sky of every seed, but are made in batches with no branch to mispredict.
/// </summary>
internal sealed class NormalStream(int seed)
{
    private const int Batch = 256;

    private readonly Xoshiro256StarStar _random = new(seed, threadSafe: false);
    private readonly double[] _uniform = new double[2 * Batch], _values = new double[2 * Batch];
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Refill()
    {
        (double[] points, double[] values, int end, int each) = (_uniform, _values, 0, UsesPairs ? 2 : 1);
        _random.NextDoubles(points);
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
