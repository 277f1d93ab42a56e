namespace Hgmca.Healpix;

/// <summary>
/// One SIMD register of either precision. A kernel is written once against this interface, and the JIT compiles a copy for
/// each width and precision.
/// </summary>
/// <typeparam name="TSelf">The implementing struct, which has the size and layout of its lanes.</typeparam>
internal unsafe interface ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf>
{
    static abstract int Count { get; }

    /// <summary>Whether the lanes hold <see cref="float"/> and not <see cref="double"/>.</summary>
    static abstract bool IsSingle { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    /// <summary>A value in every lane, rounded to their precision.</summary>
    static abstract TSelf Of(double value);

    /// <summary>One of a list of numbers, which have the lanes' precision, in every lane.</summary>
    static abstract TSelf BroadcastAt(void* numbers, nint index);

    /// <summary>Reads a <see cref="float"/> for each lane. For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf LoadSingles(float* source);

    /// <summary>Writes each lane as a <see cref="float"/>. For lanes of <see cref="double"/> only.</summary>
    static abstract void StoreSingles(TSelf value, float* destination);

    /// <summary>left · right + addend, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf left, TSelf right, TSelf addend);

    /// <summary>addend − left · right, fused where the processor can.</summary>
    static abstract TSelf MultiplyAddNegated(TSelf left, TSelf right, TSelf addend);

    /// <summary>The smaller of each pair; unspecified for NaN.</summary>
    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>The larger of each pair; unspecified for NaN.</summary>
    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Abs(TSelf value);

    /// <summary>The value where its magnitude is above the threshold, and zero elsewhere.</summary>
    static abstract TSelf KeepAbove(TSelf value, TSelf threshold);

    static abstract bool AnyGreater(TSelf left, TSelf right);

    /// <summary>
    /// Cuts both into runs of some lanes, a power of two below the count, and swaps the odd runs of the first with the even
    /// runs of the second. That is one round of a transposition.
    /// </summary>
    static abstract void SwapRuns(ref TSelf first, ref TSelf second, int run);
}

/// <summary>One SIMD register of <typeparamref name="T"/>, for kernels that know their precision.</summary>
/// <typeparam name="TSelf">The implementing struct.</typeparam>
/// <typeparam name="T"><see cref="float"/> or <see cref="double"/>.</typeparam>
internal interface ILanes<TSelf, T> : ILanes<TSelf>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged
{
    static abstract TSelf Broadcast(T value);

    static abstract T Sum(TSelf value);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf Floor(TSelf value);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract TSelf Exp(TSelf value);

    /// <summary>For lanes of <see cref="double"/> only.</summary>
    static abstract (TSelf Sin, TSelf Cos) SinCos(TSelf radians);
}
