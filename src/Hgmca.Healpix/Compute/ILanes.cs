namespace Hgmca.Healpix;

/// <summary>
/// One SIMD register of <typeparamref name="T"/>. A kernel is written once against this interface, and the JIT compiles
/// a copy for each width.
/// </summary>
/// <typeparam name="TSelf">The implementing struct, which has the size and layout of its lanes.</typeparam>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
internal interface ILanes<TSelf, T>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf Broadcast(T value);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>The smaller of each pair; unspecified for NaN.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>The larger of each pair; unspecified for NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Abs(TSelf value);

    /// <summary>The value where its magnitude is above the threshold, and zero elsewhere.</summary>
    static abstract TSelf KeepAbove(TSelf value, TSelf threshold);

    static abstract bool AnyGreater(TSelf left, TSelf right);

    static abstract T Sum(TSelf value);

    /// <summary>Lanes 0, 2, 4… of the two laid end to end. For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf EvenLanes(TSelf first, TSelf second);

    /// <summary>Lanes 1, 3, 5… of the two laid end to end. For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf OddLanes(TSelf first, TSelf second);

    /// <summary>
    /// The lanes at some places, which are whole numbers below the count. For lanes of <see cref="double"/> only.
    /// </summary>
    static abstract TSelf Permute(TSelf value, TSelf places);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf Floor(TSelf value);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf Exp(TSelf value);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract (TSelf Sin, TSelf Cos) SinCos(TSelf radians);
}
