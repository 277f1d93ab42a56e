using System.Diagnostics;
using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The fallback for processors with no vector instructions.</summary>
internal readonly unsafe struct OneLane<T>(T lane) : ILanes<OneLane<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T _lane = lane;

    public static int Count => 1;

    public static bool IsSingle => typeof(T) == typeof(float);

    public static OneLane<T> operator +(OneLane<T> left, OneLane<T> right) => new(left._lane + right._lane);

    public static OneLane<T> operator -(OneLane<T> left, OneLane<T> right) => new(left._lane - right._lane);

    public static OneLane<T> operator *(OneLane<T> left, OneLane<T> right) => new(left._lane * right._lane);

    public static OneLane<T> operator /(OneLane<T> left, OneLane<T> right) => new(left._lane / right._lane);

    public static OneLane<T> Broadcast(T value) => new(value);

    public static OneLane<T> Of(double value) => new(T.CreateTruncating(value));

    public static OneLane<T> BroadcastAt(void* numbers, nint index) => new(((T*)numbers)[index]);

    public static OneLane<T> MultiplyAddNegated(OneLane<T> left, OneLane<T> right, OneLane<T> addend) =>
        new(T.MultiplyAddEstimate(-left._lane, right._lane, addend._lane));

    public static OneLane<T> MultiplyAdd(OneLane<T> left, OneLane<T> right, OneLane<T> addend) =>
        new(T.MultiplyAddEstimate(left._lane, right._lane, addend._lane));

    public static OneLane<T> Min(OneLane<T> left, OneLane<T> right) => new(T.MinNative(left._lane, right._lane));

    public static OneLane<T> Max(OneLane<T> left, OneLane<T> right) => new(T.MaxNative(left._lane, right._lane));

    public static OneLane<T> Abs(OneLane<T> value) => new(T.Abs(value._lane));

    public static OneLane<T> KeepAbove(OneLane<T> value, OneLane<T> threshold) =>
        T.Abs(value._lane) > threshold._lane ? value : default;

    public static bool AnyGreater(OneLane<T> left, OneLane<T> right) => left._lane > right._lane;

    public static T Sum(OneLane<T> value) => value._lane;

    public static void SwapRuns(ref OneLane<T> first, ref OneLane<T> second, int run) => throw new UnreachableException();

    public static OneLane<T> LoadSingles(float* source) => Of(*source);

    public static void StoreSingles(OneLane<T> value, float* destination) => *destination = float.CreateTruncating(value._lane);

    public static OneLane<T> Floor(OneLane<T> value) => new(T.Floor(value._lane));

    public static OneLane<T> Exp(OneLane<T> value) => new(T.Exp(value._lane));

    public static (OneLane<T> Sin, OneLane<T> Cos) SinCos(OneLane<T> radians)
    {
        (T sin, T cos) = T.SinCos(radians._lane);
        return (new(sin), new(cos));
    }
}
