using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>256-bit lanes: AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Lanes256<T>(Vector256<T> lanes) : ILanes<Lanes256<T>, T>
    where T : unmanaged
{
    private readonly Vector256<T> _lanes = lanes;

    public static int Count => Vector256<T>.Count;

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator +(Lanes256<T> left, Lanes256<T> right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator -(Lanes256<T> left, Lanes256<T> right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator *(Lanes256<T> left, Lanes256<T> right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator /(Lanes256<T> left, Lanes256<T> right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Broadcast(T value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> left, Lanes256<T> right, Lanes256<T> addend) =>
        typeof(T) == typeof(double)
            ? new(Vector256.MultiplyAddEstimate(
                left._lanes.AsDouble(), right._lanes.AsDouble(), addend._lanes.AsDouble()).As<double, T>())
            : new(Vector256.MultiplyAddEstimate(
                left._lanes.AsSingle(), right._lanes.AsSingle(), addend._lanes.AsSingle()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Min(Lanes256<T> left, Lanes256<T> right) =>
        new(Vector256.MinNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Max(Lanes256<T> left, Lanes256<T> right) =>
        new(Vector256.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Abs(Lanes256<T> value) => new(Vector256.Abs(value._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> KeepAbove(Lanes256<T> value, Lanes256<T> threshold) =>
        new(value._lanes & Vector256.GreaterThan(Vector256.Abs(value._lanes), threshold._lanes));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes256<T> left, Lanes256<T> right) =>
        Vector256.GreaterThanAny(left._lanes, right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes256<T> value) => Vector256.Sum(value._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> EvenLanes(Lanes256<T> first, Lanes256<T> second) =>
        Pick(first, second, Vector256.Create(0, 2, 0, 2));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> OddLanes(Lanes256<T> first, Lanes256<T> second) =>
        Pick(first, second, Vector256.Create(1, 3, 1, 3));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Permute(Lanes256<T> value, Lanes256<T> places)
    {
        Vector256<long> bits = (places._lanes.AsDouble() + Vector256.Create(Lanes.WholeInLowBits)).AsInt64();
        return new(Vector256.ShuffleNative(value._lanes.AsDouble(), bits & Vector256.Create(Count - 1L)).As<double, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Floor(Lanes256<T> value) => new(Vector256.Floor(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Exp(Lanes256<T> value) => new(Vector256.Exp(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static (Lanes256<T> Sin, Lanes256<T> Cos) SinCos(Lanes256<T> radians)
    {
        (Vector256<double> sin, Vector256<double> cos) = Vector256.SinCos(radians._lanes.AsDouble());
        return (new(sin.As<double, T>()), new(cos.As<double, T>()));
    }

    [MethodImpl(AggressiveInlining)]
    private static Lanes256<T> Pick(Lanes256<T> first, Lanes256<T> second, Vector256<long> lanes) =>
        new(Vector256.ShuffleNative(first._lanes.AsDouble(), lanes)
            .WithUpper(Vector256.ShuffleNative(second._lanes.AsDouble(), lanes).GetLower()).As<double, T>());
}
