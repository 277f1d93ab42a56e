using System.Numerics;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>One complex number in each lane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct ComplexLanes<TLanes>(TLanes real, TLanes imaginary)
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    public readonly TLanes Real = real;
    public readonly TLanes Imaginary = imaginary;

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> operator +(ComplexLanes<TLanes> left, ComplexLanes<TLanes> right) =>
        new(left.Real + right.Real, left.Imaginary + right.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> operator -(ComplexLanes<TLanes> left, ComplexLanes<TLanes> right) =>
        new(left.Real - right.Real, left.Imaginary - right.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> operator *(ComplexLanes<TLanes> left, TLanes right) =>
        new(left.Real * right, left.Imaginary * right);

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> operator *(ComplexLanes<TLanes> left, ComplexLanes<TLanes> right) =>
        new(
            left.Real * right.Real - left.Imaginary * right.Imaginary,
            TLanes.MultiplyAdd(left.Real, right.Imaginary, left.Imaginary * right.Real));

    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> Broadcast(in Complex value) =>
        new(TLanes.Broadcast(value.Real), TLanes.Broadcast(value.Imaginary));

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> TimesConjugate(ComplexLanes<TLanes> other) =>
        new(
            TLanes.MultiplyAdd(Real, other.Real, Imaginary * other.Imaginary),
            Imaginary * other.Real - Real * other.Imaginary);

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> PlusITimes(ComplexLanes<TLanes> other) =>
        new(Real - other.Imaginary, Imaginary + other.Real);

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> MinusITimes(ComplexLanes<TLanes> other) =>
        new(Real + other.Imaginary, Imaginary - other.Real);
}
