using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>The fallback for processors with no vector instructions.</summary>
internal readonly struct OneLane<T>(T lane) : ILanes<OneLane<T>, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly T _lane = lane;

    public static int Count => 1;

    public static OneLane<T> operator +(OneLane<T> left, OneLane<T> right) => new(left._lane + right._lane);

    public static OneLane<T> operator -(OneLane<T> left, OneLane<T> right) => new(left._lane - right._lane);

    public static OneLane<T> operator *(OneLane<T> left, OneLane<T> right) => new(left._lane * right._lane);

    public static OneLane<T> operator /(OneLane<T> left, OneLane<T> right) => new(left._lane / right._lane);

    public static OneLane<T> Broadcast(T value) => new(value);

    public static OneLane<T> MultiplyAdd(OneLane<T> left, OneLane<T> right, OneLane<T> addend) =>
        new(T.MultiplyAddEstimate(left._lane, right._lane, addend._lane));

    public static OneLane<T> Min(OneLane<T> left, OneLane<T> right) => new(T.MinNative(left._lane, right._lane));

    public static OneLane<T> Max(OneLane<T> left, OneLane<T> right) => new(T.MaxNative(left._lane, right._lane));

    public static OneLane<T> Abs(OneLane<T> value) => new(T.Abs(value._lane));

    public static OneLane<T> KeepAbove(OneLane<T> value, OneLane<T> threshold) =>
        T.Abs(value._lane) > threshold._lane ? value : default;

    public static bool AnyGreater(OneLane<T> left, OneLane<T> right) => left._lane > right._lane;

    public static T Sum(OneLane<T> value) => value._lane;

    public static OneLane<T> EvenLanes(OneLane<T> first, OneLane<T> second) => first;

    public static OneLane<T> OddLanes(OneLane<T> first, OneLane<T> second) => second;

    public static OneLane<T> Permute(OneLane<T> value, OneLane<T> places) => value;

    public static OneLane<T> Floor(OneLane<T> value) => new(T.Floor(value._lane));

    public static OneLane<T> Exp(OneLane<T> value) => new(T.Exp(value._lane));

    public static (OneLane<T> Sin, OneLane<T> Cos) SinCos(OneLane<T> radians)
    {
        (T sin, T cos) = T.SinCos(radians._lane);
        return (new(sin), new(cos));
    }
}
