using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>256-bit lanes: AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256<T>(Vector256<T> lanes) : ILanes<Lanes256<T>, T>
    where T : unmanaged
{
    private readonly Vector256<T> _lanes = lanes;

    public static int Count => Vector256<T>.Count;

    public static bool IsSingle => typeof(T) == typeof(float);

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
    public static Lanes256<T> Of(double value) =>
        new(typeof(T) == typeof(float) ? Vector256.Create((float)value).As<float, T>() : Vector256.Create(value).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> BroadcastAt(void* numbers, nint index) => new(Vector256.Create(((T*)numbers)[index]));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> MultiplyAddNegated(Lanes256<T> left, Lanes256<T> right, Lanes256<T> addend) =>
        MultiplyAdd(new(-left._lanes), right, addend);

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
    public static void SwapRuns(ref Lanes256<T> first, ref Lanes256<T> second, int run)
    {
        // The general form at the end takes up to four times the instructions.
        if (Avx.IsSupported && run * sizeof(T) == sizeof(float))
        {
            Vector256<float> low = first._lanes.AsSingle(), high = second._lanes.AsSingle();
            first = new(Avx.Blend(low, Avx.DuplicateEvenIndexed(high), 0xAA).As<float, T>());
            second = new(Avx.Blend(Avx.DuplicateOddIndexed(low), high, 0xAA).As<float, T>());
            return;
        }

        if (Avx.IsSupported)
        {
            Vector256<double> low = first._lanes.AsDouble(), high = second._lanes.AsDouble();
            first = new((2 * run == Count ? Avx.Permute2x128(low, high, 0x20) : Avx.UnpackLow(low, high)).As<double, T>());
            second = new((2 * run == Count ? Avx.Permute2x128(low, high, 0x31) : Avx.UnpackHigh(low, high)).As<double, T>());
            return;
        }

        Vector256<int> distance = Vector256.Create(run * sizeof(T) / sizeof(int)), partners = Vector256<int>.Indices ^ distance;
        Vector256<int> isOdd = Vector256.Equals(Vector256<int>.Indices & distance, distance);
        Vector256<int> a = first._lanes.AsInt32(), b = second._lanes.AsInt32();
        first = new(Vector256.ConditionalSelect(isOdd, Vector256.ShuffleNative(b, partners), a).As<int, T>());
        second = new(Vector256.ConditionalSelect(isOdd, b, Vector256.ShuffleNative(a, partners)).As<int, T>());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> LoadSingles(float* source) =>
        new(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()).As<double, T>());

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingles(Lanes256<T> value, float* destination) =>
        (Avx.IsSupported
            ? Avx.ConvertToVector128Single(value._lanes.AsDouble())
            : Vector128.Narrow(value._lanes.AsDouble().GetLower(), value._lanes.AsDouble().GetUpper())).Store(destination);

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
}
