using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>Carries on the recurrence of four neighbouring <see cref="LegendreBlock{TLanes}"/> in single precision.</summary>
/// <remarks>
/// A rounded cos²θ would put the phase out by ℓ times the rounding. So the lanes hold only its distance from their middle, and
/// the middle goes into each step's offset. The roundings that are left add up at random.
/// </remarks>
internal unsafe struct SingleRecurrence<TLanes, TWide>
    where TLanes : unmanaged, ILanes<TLanes>
    where TWide : unmanaged, ILanes<TWide, double>
{
    /// <summary>The blocks of doubles that it takes over.</summary>
    public const int Blocks = 4;

    private const int Groups = RingSpectra<TLanes>.Groups;

    private InlineArray6<RecurrenceLanes<TLanes>> _groups;

    // Zero in the even lanes, which meet the slopes, and the middle cos²θ in the odd ones.
    private TWide _middle;

    public bool IsRunning { readonly get; set; }

    private RecurrenceLanes<TLanes>* State => (RecurrenceLanes<TLanes>*)Unsafe.AsPointer(ref _groups);

    /// <summary>
    /// The least cos θ and sin θ at which it errs by about 3e-6 of the harmonics. In a trial at ℓmax 2048 and 5120 its error
    /// grew as √ℓmax, as 1/cos θ towards the equator, and as 1/sin θ towards a pole.
    /// </summary>
    public static (double Cosine, double Sine) Limits(int lmax) => (Math.Sqrt(lmax) / 380, Math.Sqrt(lmax) / 130);

    /// <summary>Whether an order can take it, on rings that lie some radians apart.</summary>
    public static bool Suits(int m, int lmax, double spacing)
    {
        // The steps change by about m²/ℓ³. Where that is below their rounding, the errors add up in phase: at ℓmax 2048 they
        // gave order 0 eight times the usual error, and order 5 about the usual.
        bool roundsAtRandom = m > lmax * Math.Sqrt(lmax) / 5000;

        // The rounded distance from the middle shifts a phase by 3e-8 of what lies between. Nodes lie up to π apart in phase.
        const double MaxPhasePerRing = 4;
        return roundsAtRandom && spacing * Math.Sqrt((double)(lmax - m) * (lmax + m)) < MaxPhasePerRing;
    }

    /// <summary>Starts, if all the blocks are in range.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool TryStart(LegendreBlock<TWide>* blocks)
    {
        if (!(blocks[0].IsInRange && blocks[1].IsInRange && blocks[2].IsInRange && blocks[3].IsInRange))
        {
            return false;
        }

        (_groups, _middle) = (default, default);
        TWide middle = TWide.BroadcastAt(&blocks[Blocks / 2].State->XSquared, 0);
        for (int i = 0; i < Blocks * Groups; i++)
        {
            RecurrenceLanes<TWide>* wide = blocks[i / Groups].State + i % Groups;
            RecurrenceLanes<TLanes>* narrow = State + i / 2;
            Lanes.StoreWide(wide->XSquared - middle, &narrow->XSquared, i % 2);
            Lanes.StoreWide(wide->Current, &narrow->Current, i % 2);
            Lanes.StoreWide(wide->Previous, &narrow->Previous, i % 2);
        }

        TWide.SwapRuns(ref _middle, ref middle, run: 1);
        return IsRunning = true;
    }

    /// <summary>Fills two tiles.</summary>
    /// <param name="steps">The steps.</param>
    /// <param name="stepCount">Their number.</param>
    /// <param name="rounded">Room for a tile's steps in single precision.</param>
    /// <param name="tiles">The tiles.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Advance(TwoStepRecurrence.Step* steps, int stepCount, TLanes* rounded, TLanes* tiles)
    {
        TWide middle = _middle;
        for (nint i = 0; i * TWide.Count < 2 * stepCount; i++)
        {
            TWide step = ((TWide*)steps)[i], slopes = step, offsets = step;
            TWide.SwapRuns(ref slopes, ref offsets, run: 1);
            Lanes.StoreWide(TWide.MultiplyAdd(slopes, middle, step), rounded, i);
        }

        RecurrenceLanes<TLanes>.AdvanceSix(State, State + Groups, rounded, stepCount, tiles);
    }
}
