using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>The running state of <see cref="TwoStepRecurrence"/> on three vectors of ring pairs.</summary>
/// <remarks>
/// sinᵐθ underflows long before the functions that grow from it stop mattering. So a lane holds p·2^(900·debt), and
/// counts as zero until its debt is paid. The check is made once a tile: within one, a value below 2^−450 cannot grow
/// to matter, and one below 2^450 cannot overflow.
/// </remarks>
internal unsafe struct LegendreBlock<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private const int Groups = RingSpectra<TLanes>.Groups;

    private const double DebtLog = 900 * 0.6931471805599453;
    private const double DebtFactor = 1.1830521861667747e-271; // 2^−900
    private const double InverseCeiling = 3.4395525670743494e-136; // 2^−450

    // A tile whose functions all lie below this, and so below rounding, is not multiplied. More would save time and lose digits.
    private const double Negligible = 1e-17, NegligibleInSingle = 1e-9;

    /// <summary>Smaller values count as zero in single precision, where their products could be subnormal and so slow.</summary>
    public const double MinSingle = 1e-18;

    private InlineArray3<RecurrenceLanes<TLanes>> _groups;
    private InlineArray3<TLanes> _debts;
    private bool _inRange;

    /// <summary>Whether every lane has paid its debt, so that the functions can be used as they are made.</summary>
    public readonly bool IsInRange => _inRange;

    /// <summary>The three groups. The block must not lie in memory that moves.</summary>
    public RecurrenceLanes<TLanes>* State
    {
        [MethodImpl(AggressiveInlining)]
        get => (RecurrenceLanes<TLanes>*)Unsafe.AsPointer(ref _groups);
    }

    /// <summary>Sets p₀ to exp(logStart) times a power of sin θ.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(Colatitudes pairs, int firstPair, int power, double logStart)
    {
        _inRange = false;
        for (int i = 0; i < Groups; i++)
        {
            int pair = firstPair + i * TLanes.Count;
            TLanes x = Lanes.Load<TLanes>(pairs.CosTheta, pair);
            TLanes log = TLanes.MultiplyAdd(
                Lanes.Load<TLanes>(pairs.LogSinTheta, pair), TLanes.Broadcast(power), TLanes.Broadcast(logStart));
            TLanes debt = TLanes.Floor(TLanes.Broadcast(0.5) - log * TLanes.Broadcast(1 / DebtLog));
            _groups[i] = new()
            {
                XSquared = x * x,
                Current = TLanes.Exp(TLanes.MultiplyAdd(debt, TLanes.Broadcast(DebtLog), log)),
            };
            _debts[i] = debt;
        }
    }

    /// <summary>See <see cref="RecurrenceLanes{TLanes}.AdvanceSix"/>. The blocks are neighbours.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void AdvanceTwo<TStored>(LegendreBlock<TLanes>* blocks, TwoStepRecurrence.Step* steps, int count, TStored* tile)
        where TStored : unmanaged, ILanes<TStored> =>
        RecurrenceLanes<TLanes>.AdvanceSix(blocks[0].State, blocks[1].State, steps, count, tile);

    /// <summary>Must follow each tile of doubles. It clears the lanes that are in debt.</summary>
    /// <returns>False if the values are all negligible in the result's precision; the tile is then not to be used.</returns>
    [MethodImpl(AggressiveInlining)]
    public bool Matters(TLanes* tile, int stepCount, bool isSingle) => _inRange || Settle(tile, stepCount, isSingle);

    /// <summary>
    /// The recurrence and one map's <see cref="TileProducts{TLanes}"/> in one loop, with the same bits and no tile. The
    /// products then fill the time that the recurrence waits. It takes 25 registers.
    /// </summary>
    /// <param name="steps">The steps.</param>
    /// <param name="stepCount">Their number.</param>
    /// <param name="modes">The block's modes: summed into by a synthesis, and read by an adjoint.</param>
    /// <param name="terms">A synthesis's terms, or null.</param>
    /// <param name="sums">An adjoint's sums for each step, or null.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void AdvanceAndMultiply<TDirection>(
        TwoStepRecurrence.Step* steps, int stepCount, TLanes* modes, double* terms, TLanes* sums)
    {
        TLanes x0 = _groups[0].XSquared, p0 = _groups[0].Current, q0 = _groups[0].Previous;
        TLanes x1 = _groups[1].XSquared, p1 = _groups[1].Current, q1 = _groups[1].Previous;
        TLanes x2 = _groups[2].XSquared, p2 = _groups[2].Current, q2 = _groups[2].Previous;
        TLanes a0 = modes[0], b0 = modes[1], c0 = modes[2], d0 = modes[3];
        TLanes a1 = modes[4], b1 = modes[5], c1 = modes[6], d1 = modes[7];
        TLanes a2 = modes[8], b2 = modes[9], c2 = modes[10], d2 = modes[11];
        for (TwoStepRecurrence.Step* end = steps + stepCount; steps < end; steps++, terms += 4, sums += 4)
        {
            Multiply<TDirection>(p0, p1, p2, ref a0, ref a1, ref a2, terms, sums);
            Multiply<TDirection>(p0, p1, p2, ref b0, ref b1, ref b2, terms + 1, sums + 1);
            Multiply<TDirection>(p0, p1, p2, ref c0, ref c1, ref c2, terms + 2, sums + 2);
            Multiply<TDirection>(p0, p1, p2, ref d0, ref d1, ref d2, terms + 3, sums + 3);
            TLanes slope = TLanes.Broadcast(steps->Slope), offset = TLanes.Broadcast(steps->Offset);
            (q0, p0) = (p0, TLanes.MultiplyAdd(TLanes.MultiplyAdd(slope, x0, offset), p0, q0));
            (q1, p1) = (p1, TLanes.MultiplyAdd(TLanes.MultiplyAdd(slope, x1, offset), p1, q1));
            (q2, p2) = (p2, TLanes.MultiplyAdd(TLanes.MultiplyAdd(slope, x2, offset), p2, q2));
        }

        (_groups[0].Current, _groups[1].Current, _groups[2].Current) = (p0, p1, p2);
        (_groups[0].Previous, _groups[1].Previous, _groups[2].Previous) = (q0, q1, q2);
        if (typeof(TDirection) == typeof(Synthesising))
        {
            TileProducts<TLanes>.Store(modes, a0, b0, c0, d0);
            TileProducts<TLanes>.Store(modes + 4, a1, b1, c1, d1);
            TileProducts<TLanes>.Store(modes + 8, a2, b2, c2, d2);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Multiply<TDirection>(
        TLanes p0, TLanes p1, TLanes p2, ref TLanes mode0, ref TLanes mode1, ref TLanes mode2, double* term, TLanes* sum)
    {
        if (typeof(TDirection) == typeof(Synthesising))
        {
            TLanes factor = TLanes.Broadcast(*term);
            mode0 = TLanes.MultiplyAdd(p0, factor, mode0);
            mode1 = TLanes.MultiplyAdd(p1, factor, mode1);
            mode2 = TLanes.MultiplyAdd(p2, factor, mode2);
        }
        else
        {
            *sum = TLanes.MultiplyAdd(p2, mode2, TLanes.MultiplyAdd(p1, mode1, TLanes.MultiplyAdd(p0, mode0, *sum)));
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private bool Settle(TLanes* tile, int stepCount, bool isSingle)
    {
        TLanes one = TLanes.Broadcast(1), largest = default, smallest = one, debts = default;
        for (int i = 0; i < Groups; i++)
        {
            largest = TLanes.Max(largest, _groups[i].Size * IsPaid(i));
            smallest = TLanes.Min(smallest, _groups[i].Size);
            debts += _debts[i];
        }

        bool matters = TLanes.AnyGreater(largest, TLanes.Broadcast(isSingle ? NegligibleInSingle : Negligible));
        if (!TLanes.AnyGreater(debts, default))
        {
            _inRange = matters && !(isSingle && TLanes.AnyGreater(TLanes.Broadcast(MinSingle), smallest));
            return matters;
        }

        for (int i = 0; i < Groups; i++)
        {
            ref RecurrenceLanes<TLanes> group = ref _groups[i];
            TLanes isPaid = IsPaid(i);
            for (int k = 0; matters && k < stepCount; k++)
            {
                tile[k * Groups + i] *= isPaid;
            }

            TLanes isLarge = TLanes.Floor(TLanes.Min(group.Size * (one - isPaid) * TLanes.Broadcast(InverseCeiling), one));
            TLanes factor = TLanes.MultiplyAdd(isLarge, TLanes.Broadcast(DebtFactor), one - isLarge);
            group.Set(group.Current * factor, group.Previous * factor);
            _debts[i] -= isLarge;
        }

        return matters;
    }

    // 1 in the lanes with no debt, and 0 in the others.
    [MethodImpl(AggressiveInlining)]
    private readonly TLanes IsPaid(int group) => TLanes.Max(TLanes.Broadcast(1) - _debts[group], default);
}
