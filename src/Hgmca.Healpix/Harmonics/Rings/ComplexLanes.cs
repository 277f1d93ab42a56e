using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>One complex number in each lane.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct ComplexLanes<TLanes>(TLanes real, TLanes imaginary)
    where TLanes : unmanaged, ILanes<TLanes>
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
            TLanes.MultiplyAddNegated(left.Imaginary, right.Imaginary, left.Real * right.Real),
            TLanes.MultiplyAdd(left.Real, right.Imaginary, left.Imaginary * right.Real));

    /// <summary>One of a list of complex numbers, which have the lanes' precision, in every lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> BroadcastAt(void* numbers, nint index) =>
        new(TLanes.BroadcastAt(numbers, 2 * index), TLanes.BroadcastAt(numbers, 2 * index + 1));

    /// <summary>value · factor + addend.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ComplexLanes<TLanes> MultiplyAdd(ComplexLanes<TLanes> value, TLanes factor, ComplexLanes<TLanes> addend) =>
        new(TLanes.MultiplyAdd(value.Real, factor, addend.Real), TLanes.MultiplyAdd(value.Imaginary, factor, addend.Imaginary));

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> TimesConjugate(ComplexLanes<TLanes> other) =>
        new(
            TLanes.MultiplyAdd(Real, other.Real, Imaginary * other.Imaginary),
            TLanes.MultiplyAddNegated(Real, other.Imaginary, Imaginary * other.Real));

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> PlusITimes(ComplexLanes<TLanes> other) =>
        new(Real - other.Imaginary, Imaginary + other.Real);

    [MethodImpl(AggressiveInlining)]
    public ComplexLanes<TLanes> MinusITimes(ComplexLanes<TLanes> other) =>
        new(Real + other.Imaginary, Imaginary - other.Real);
}
