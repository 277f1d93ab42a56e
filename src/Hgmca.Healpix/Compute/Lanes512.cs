using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>512-bit lanes: AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512<T>(Vector512<T> lanes) : ILanes<Lanes512<T>, T>
    where T : unmanaged
{
    private readonly Vector512<T> _lanes = lanes;

    public static int Count => Vector512<T>.Count;

    public static bool IsSingle => typeof(T) == typeof(float);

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
    public static Lanes512<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector512.Create((float)value).As<float, T>() : Vector512.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> BroadcastAt(void* numbers, nint index) => new(Vector512.Create(((T*)numbers)[index]));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> MultiplyAddNegated(Lanes512<T> left, Lanes512<T> right, Lanes512<T> addend) =>
        MultiplyAdd(new(-left._lanes), right, addend);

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
    public static void SwapRuns(ref Lanes512<T> first, ref Lanes512<T> second, int run)
    {
        Vector512<int> distance = Vector512.Create(run * sizeof(T) / sizeof(int)), partners = Vector512<int>.Indices ^ distance;
        Vector512<int> isOdd = Vector512.Equals(Vector512<int>.Indices & distance, distance);
        Vector512<int> a = first._lanes.AsInt32(), b = second._lanes.AsInt32();
        first = new(Vector512.ConditionalSelect(isOdd, Vector512.ShuffleNative(b, partners), a).As<int, T>());
        second = new(Vector512.ConditionalSelect(isOdd, b, Vector512.ShuffleNative(a, partners)).As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> LoadSingles(float* source) =>
        new(Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingles(Lanes512<T> value, float* destination) =>
        (Avx512F.IsSupported
            ? Avx512F.ConvertToVector256Single(value._lanes.AsDouble())
            : Vector256.Narrow(value._lanes.AsDouble().GetLower(), value._lanes.AsDouble().GetUpper())).Store(destination);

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
}
