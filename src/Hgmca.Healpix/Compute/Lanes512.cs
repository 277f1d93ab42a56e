using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>512-bit lanes: AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Lanes512<T>(Vector512<T> lanes) : ILanes<Lanes512<T>, T>
    where T : unmanaged
{
    private readonly Vector512<T> _lanes = lanes;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator +(Lanes512<T> left, Lanes512<T> right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator -(Lanes512<T> left, Lanes512<T> right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator *(Lanes512<T> left, Lanes512<T> right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator /(Lanes512<T> left, Lanes512<T> right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> left, Lanes512<T> right, Lanes512<T> addend) =>
        typeof(T) == typeof(double)
            ? new(Vector512.MultiplyAddEstimate(
                left._lanes.AsDouble(), right._lanes.AsDouble(), addend._lanes.AsDouble()).As<double, T>())
            : new(Vector512.MultiplyAddEstimate(
                left._lanes.AsSingle(), right._lanes.AsSingle(), addend._lanes.AsSingle()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Min(Lanes512<T> left, Lanes512<T> right) =>
        new(Vector512.MinNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Max(Lanes512<T> left, Lanes512<T> right) =>
        new(Vector512.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Abs(Lanes512<T> value) => new(Vector512.Abs(value._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> KeepAbove(Lanes512<T> value, Lanes512<T> threshold) =>
        new(value._lanes & Vector512.GreaterThan(Vector512.Abs(value._lanes), threshold._lanes));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes512<T> left, Lanes512<T> right) =>
        Vector512.GreaterThanAny(left._lanes, right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes512<T> value) => Vector512.Sum(value._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> EvenLanes(Lanes512<T> first, Lanes512<T> second) =>
        Pick(first, second, Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> OddLanes(Lanes512<T> first, Lanes512<T> second) =>
        Pick(first, second, Vector512.Create(1, 3, 5, 7, 9, 11, 13, 15));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Permute(Lanes512<T> value, Lanes512<T> places)
    {
        Vector512<long> bits = (places._lanes.AsDouble() + Vector512.Create(Lanes.WholeInLowBits)).AsInt64();
        return new(Vector512.ShuffleNative(value._lanes.AsDouble(), bits & Vector512.Create(Count - 1L)).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Floor(Lanes512<T> value) => new(Vector512.Floor(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Exp(Lanes512<T> value) => new(Vector512.Exp(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static (Lanes512<T> Sin, Lanes512<T> Cos) SinCos(Lanes512<T> radians)
    {
        (Vector512<double> sin, Vector512<double> cos) = Vector512.SinCos(radians._lanes.AsDouble());
        return (new(sin.As<double, T>()), new(cos.As<double, T>()));
    }

    // Shuffle gives zero for an index past its one vector.
    [MethodImpl(AggressiveInlining)]
    private static Lanes512<T> Pick(Lanes512<T> first, Lanes512<T> second, Vector512<long> lanes)
    {
        (Vector512<double> low, Vector512<double> high) = (first._lanes.AsDouble(), second._lanes.AsDouble());
        return new((Avx512F.IsSupported
            ? Avx512F.PermuteVar8x64x2(low, lanes, high)
            : Vector512.Shuffle(low, lanes) | Vector512.Shuffle(high, lanes - Vector512.Create(8L))).As<double, T>());
    }
}
