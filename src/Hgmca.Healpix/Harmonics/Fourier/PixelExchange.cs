using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// Moves pixels between rings, where they lie in a row, and lanes, where each ring has one. The two may differ in precision.
/// </summary>
internal static unsafe class PixelExchange<TLanes, TWide, TPixel>
    where TLanes : unmanaged, ILanes<TLanes>
    where TWide : unmanaged, ILanes<TWide, double>
    where TPixel : unmanaged
{
    // The rings are too many and too short for the processor to foresee.
    private const int BytesAhead = 8 * Scratch.CacheLine;

    /// <summary>Copies one quadrant of one hemisphere.</summary>
    /// <param name="lanes">The first pixel of all rings. Every second vector belongs to this hemisphere.</param>
    /// <param name="rows">The first pixel of each ring.</param>
    /// <param name="lengths">The pixels of each, in ascending order.</param>
    /// <param name="square">Room for as many vectors as lanes.</param>
    /// <param name="toRows">The direction.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void Copy(TLanes* lanes, TPixel** rows, int* lengths, TLanes* square, bool toRows)
    {
        int shared = lengths[0] / TLanes.Count * TLanes.Count;
        for (nint j = 0; toRows && j < shared; j += TLanes.Count)
        {
            Lanes.Transpose(lanes + 2 * j, 2, square, 1);
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                LargeMemory.Prefetch((byte*)(rows[lane] + j) + BytesAhead);
                ToRow(square + lane, rows[lane] + j);
            }
        }

        for (nint j = 0; !toRows && j < shared; j += TLanes.Count)
        {
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                LargeMemory.Prefetch((byte*)(rows[lane] + j) + BytesAhead);
                FromRow(rows[lane] + j, square + lane);
            }

            Lanes.Transpose(square, 1, lanes + 2 * j, 2);
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            for (int j = shared; j < lengths[lane]; j++)
            {
                if (toRows)
                {
                    Write(rows[lane], j, typeof(TPixel) == typeof(float), Read(lanes + 2 * j, lane, TLanes.IsSingle));
                }
                else
                {
                    Write(lanes + 2 * j, lane, TLanes.IsSingle, Read(rows[lane], j, typeof(TPixel) == typeof(float)));
                }
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void ToRow(TLanes* run, TPixel* row)
    {
        if (sizeof(TPixel) * TLanes.Count == sizeof(TLanes))
        {
            *(TLanes*)row = *run;
        }
        else if (TLanes.IsSingle)
        {
            ((TWide*)row)[0] = Lanes.LoadWide<TLanes, TWide>(run, 0);
            ((TWide*)row)[1] = Lanes.LoadWide<TLanes, TWide>(run, 1);
        }
        else
        {
            TWide.StoreSingles(*(TWide*)run, (float*)row);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void FromRow(TPixel* row, TLanes* run)
    {
        if (sizeof(TPixel) * TLanes.Count == sizeof(TLanes))
        {
            *run = *(TLanes*)row;
        }
        else if (TLanes.IsSingle)
        {
            Lanes.StoreWide(((TWide*)row)[0], run, 0);
            Lanes.StoreWide(((TWide*)row)[1], run, 1);
        }
        else
        {
            *(TWide*)run = TWide.LoadSingles((float*)row);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Read(void* numbers, int index, bool isSingle) =>
        isSingle ? ((float*)numbers)[index] : ((double*)numbers)[index];

    [MethodImpl(AggressiveInlining)]
    private static void Write(void* numbers, int index, bool isSingle, double value)
    {
        if (isSingle)
        {
            ((float*)numbers)[index] = (float)value;
        }
        else
        {
            ((double*)numbers)[index] = value;
        }
    }
}
