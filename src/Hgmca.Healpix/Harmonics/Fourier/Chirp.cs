using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// The sequence exp(iπ·(curvature·t² + slope·t + offset)/period) over whole t, with its own constants in each lane.
/// Making it afresh is cheaper than keeping a table for every ring length.
/// </summary>
internal readonly unsafe struct Chirp<TLanes>(double curvature, TLanes slope, TLanes offset, TLanes period, TLanes inversePeriod)
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    // Rounding errors of the running products grow as the square of this.
    private const int StepsBetweenRestarts = 32;

    /// <summary>Writes to lanes of either precision. These lanes fill one half of those in single precision.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Write<TStored>(int firstT, int count, ComplexLanes<TStored>* destination, int half)
        where TStored : unmanaged, ILanes<TStored>
    {
        ComplexLanes<TLanes> acceleration = Phasor(TLanes.Broadcast(2 * curvature));
        for (int start = 0; start < count; start += StepsBetweenRestarts)
        {
            double t = firstT + start;
            ComplexLanes<TLanes> value = Phasor(TLanes.Broadcast(curvature * t * t) + slope * TLanes.Broadcast(t) + offset);
            ComplexLanes<TLanes> ratio = Phasor(TLanes.Broadcast(curvature * (2 * t + 1)) + slope);
            for (int i = start, end = Math.Min(count, start + StepsBetweenRestarts); i < end; i++)
            {
                Lanes.StoreWide(value.Real, (TStored*)(destination + i), half);
                Lanes.StoreWide(value.Imaginary, (TStored*)(destination + i) + 1, half);
                value *= ratio;
                ratio *= acceleration;
            }
        }
    }

    // The numerator is a multiple of ¼, so taking whole turns off it is exact.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private ComplexLanes<TLanes> Phasor(TLanes numerator)
    {
        TLanes half = TLanes.Broadcast(0.5);
        TLanes turns = TLanes.Floor(TLanes.MultiplyAdd(numerator * inversePeriod, half, half));
        (TLanes sin, TLanes cos) =
            TLanes.SinCos((numerator - (turns + turns) * period) * inversePeriod * TLanes.Broadcast(Math.PI));
        return new(cos, sin);
    }
}
