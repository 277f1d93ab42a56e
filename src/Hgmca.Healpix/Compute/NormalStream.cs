using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// Standard normal numbers by Marsaglia's polar method, from xoshiro256** (Blackman and Vigna 2018). To rounding they are those
/// of Math.NET's <c>Normal.Sample</c> and its generator, which fix the sky of every seed. They are made in batches.
/// </summary>
internal sealed class NormalStream(int seed)
{
    public const ulong Increment = 0x9E3779B97F4A7C15;

    // Pairs of uniform numbers at a time. More would waste draws in a short stream.
    private const int Batch = 256;

    private readonly double[] _values = new double[2 * Batch];

    // Working rows: x, y and r² of all points, and then of those that are kept.
    private readonly double[] _points = new double[6 * Batch];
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

    /// <summary>Adds the next numbers, times a deviation and any factor on each, to some values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<double> values, double deviation, ReadOnlySpan<double> factors = default)
    {
        for (int done = 0, count; done < values.Length; done += count, _next += count)
        {
            if (_next == _count)
            {
                Refill();
            }

            count = Math.Min(_count - _next, values.Length - done);
            Span<double> normals = _values.AsSpan(_next, count);
            if (!factors.IsEmpty)
            {
                SpanMath.Multiply(normals, factors.Slice(done, count), normals, adds: false);
            }

            SpanMath.AddScaled(normals, deviation, values[done..]);
        }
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
    private unsafe void Refill()
    {
        fixed (double* allX = _points)
        {
            double* allY = allX + Batch, allSquares = allY + Batch;
            DrawUniforms((long*)allX, (long*)allY);
            var scale = new Vector<double>(1.0 / (1L << 52));
            for (int i = 0; i < Batch; i += Vector<double>.Count)
            {
                Vector<double> x = Vector.ConvertToDouble(Vector.Load((long*)allX + i)) * scale - Vector<double>.One;
                Vector<double> y = Vector.ConvertToDouble(Vector.Load((long*)allY + i)) * scale - Vector<double>.One;
                x.Store(allX + i);
                y.Store(allY + i);
                (x * x + y * y).Store(allSquares + i);
            }

            double* xs = allSquares + Batch, ys = xs + Batch, squares = ys + Batch, factors = allSquares;
            int count = KeepInsideCircle((ulong*)allX, (ulong*)xs);
            for (int i = 0; i < count; i += Vector<double>.Count)
            {
                Vector.Log(Vector.Load(squares + i)).Store(factors + i);
            }

            for (int i = 0; i < count; i += Vector<double>.Count)
            {
                Vector.SquareRoot(-2 * Vector.Load(factors + i) / Vector.Load(squares + i)).Store(factors + i);
            }

            (_next, _count) = (0, UsesPairs ? 2 * count : count);
            SpanMath.Multiply(new(xs, count), new(factors, count), _values.AsSpan(0, count), adds: false);
            SpanMath.Multiply(new(ys, count), new(factors, count), _values.AsSpan(count, _count - count), adds: false);
        }
    }

    // Copies the points with 0 < r² < 1, without a branch. As integers, positive numbers keep their order.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static unsafe int KeepInsideCircle(ulong* points, ulong* kept)
    {
        nint count = 0;
        for (nint i = 0; i < Batch; i++)
        {
            ulong square = points[2 * Batch + i];
            kept[count] = points[i];
            kept[Batch + count] = points[Batch + i];
            kept[2 * Batch + count] = square;
            count += Unsafe.BitCast<bool, byte>(square - 1 < BitConverter.DoubleToUInt64Bits(1) - 1);
        }

        return (int)count;
    }

    // Whole numbers of 53 bits, for the two rows in turn.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private unsafe void DrawUniforms(long* first, long* second)
    {
        (ulong a, ulong b, ulong c, ulong d) = _state;
        for (nint i = 0; i < Batch; i++)
        {
            first[i] = Uniform(ref a, ref b, ref c, ref d);
            second[i] = Uniform(ref a, ref b, ref c, ref d);
        }

        _state = (a, b, c, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Uniform(ref ulong a, ref ulong b, ref ulong c, ref ulong d)
    {
        ulong bits = BitOperations.RotateLeft(b * 5, 7) * 9, shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return (long)(bits >> 11);
    }
}
