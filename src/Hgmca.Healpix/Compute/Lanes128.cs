using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>128-bit lanes: SSE or Arm NEON.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128<T>(Vector128<T> lanes) : ILanes<Lanes128<T>, T>
    where T : unmanaged
{
    private readonly Vector128<T> _lanes = lanes;

    public static int Count => Vector128<T>.Count;

    public static bool IsSingle => typeof(T) == typeof(float);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator +(Lanes128<T> left, Lanes128<T> right) => new(left._lanes + right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator -(Lanes128<T> left, Lanes128<T> right) => new(left._lanes - right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator *(Lanes128<T> left, Lanes128<T> right) => new(left._lanes * right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator /(Lanes128<T> left, Lanes128<T> right) => new(left._lanes / right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Broadcast(T value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector128.Create((float)value).As<float, T>() : Vector128.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> BroadcastAt(void* numbers, nint index) => new(Vector128.Create(((T*)numbers)[index]));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> MultiplyAddNegated(Lanes128<T> left, Lanes128<T> right, Lanes128<T> addend) =>
        MultiplyAdd(new(-left._lanes), right, addend);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> left, Lanes128<T> right, Lanes128<T> addend) =>
        typeof(T) == typeof(double)
            ? new(Vector128.MultiplyAddEstimate(
                left._lanes.AsDouble(), right._lanes.AsDouble(), addend._lanes.AsDouble()).As<double, T>())
            : new(Vector128.MultiplyAddEstimate(
                left._lanes.AsSingle(), right._lanes.AsSingle(), addend._lanes.AsSingle()).As<float, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Min(Lanes128<T> left, Lanes128<T> right) =>
        new(Vector128.MinNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Max(Lanes128<T> left, Lanes128<T> right) =>
        new(Vector128.MaxNative(left._lanes, right._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Abs(Lanes128<T> value) => new(Vector128.Abs(value._lanes));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> KeepAbove(Lanes128<T> value, Lanes128<T> threshold) =>
        new(value._lanes & Vector128.GreaterThan(Vector128.Abs(value._lanes), threshold._lanes));

    [MethodImpl(AggressiveInlining)]
    public static bool AnyGreater(Lanes128<T> left, Lanes128<T> right) =>
        Vector128.GreaterThanAny(left._lanes, right._lanes);

    [MethodImpl(AggressiveInlining)]
    public static T Sum(Lanes128<T> value) => Vector128.Sum(value._lanes);

    [MethodImpl(AggressiveInlining)]
    public static void SwapRuns(ref Lanes128<T> first, ref Lanes128<T> second, int run)
    {
        Vector128<int> distance = Vector128.Create(run * sizeof(T) / sizeof(int)), partners = Vector128<int>.Indices ^ distance;
        Vector128<int> isOdd = Vector128.Equals(Vector128<int>.Indices & distance, distance);
        Vector128<int> a = first._lanes.AsInt32(), b = second._lanes.AsInt32();
        first = new(Vector128.ConditionalSelect(isOdd, Vector128.ShuffleNative(b, partners), a).As<int, T>());
        second = new(Vector128.ConditionalSelect(isOdd, b, Vector128.ShuffleNative(a, partners)).As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> LoadSingles(float* source) =>
        new(Vector128.WidenLower(Vector128.CreateScalar(*(long*)source).AsSingle()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingles(Lanes128<T> value, float* destination) =>
        *(long*)destination = Vector128.Narrow(value._lanes.AsDouble(), value._lanes.AsDouble()).AsInt64().ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Floor(Lanes128<T> value) => new(Vector128.Floor(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Exp(Lanes128<T> value) => new(Vector128.Exp(value._lanes.AsDouble()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static (Lanes128<T> Sin, Lanes128<T> Cos) SinCos(Lanes128<T> radians)
    {
        (Vector128<double> sin, Vector128<double> cos) = Vector128.SinCos(radians._lanes.AsDouble());
        return (new(sin.As<double, T>()), new(cos.As<double, T>()));
    }
}
