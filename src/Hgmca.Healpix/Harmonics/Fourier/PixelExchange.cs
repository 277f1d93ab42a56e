using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>Moves pixels between rings, where they lie in a row, and lanes, where each ring has one.</summary>
internal static unsafe class PixelExchange<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private const int Run = 8;

    /// <summary>Copies one quadrant of one hemisphere.</summary>
    /// <param name="lanes">The first pixel of all rings. Every second vector belongs to this hemisphere.</param>
    /// <param name="rows">The first pixel of each ring.</param>
    /// <param name="lengths">The pixels of each, in ascending order.</param>
    /// <param name="toRows">The direction.</param>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void Copy(TLanes* lanes, double** rows, int* lengths, bool toRows)
    {
        int shared = lengths[0] / Run * Run;
        for (nint j = 0; j < shared; j += Run)
        {
            if (toRows)
            {
                ToRows(lanes + 2 * j, rows, j);
            }
            else
            {
                ToLanes(lanes + 2 * j, rows, j);
            }
        }

        for (int lane = 0; lane < TLanes.Count; lane++)
        {
            for (int j = shared; j < lengths[lane]; j++)
            {
                double* inLane = (double*)(lanes + 2 * j) + lane, inRow = rows[lane] + j;
                *(toRows ? inRow : inLane) = *(toRows ? inLane : inRow);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void ToRows(TLanes* x, double** rows, nint j)
    {
        TLanes a = x[0], b = x[2], c = x[4], d = x[6], e = x[8], f = x[10], g = x[12], h = x[14];
        Transpose(TLanes.Count, ref a, ref b, ref c, ref d, ref e, ref f, ref g, ref h);
        *Piece(rows, j, 0) = a;
        *Piece(rows, j, 1) = b;
        *Piece(rows, j, 2) = c;
        *Piece(rows, j, 3) = d;
        *Piece(rows, j, 4) = e;
        *Piece(rows, j, 5) = f;
        *Piece(rows, j, 6) = g;
        *Piece(rows, j, 7) = h;
    }

    [MethodImpl(AggressiveInlining)]
    private static void ToLanes(TLanes* x, double** rows, nint j)
    {
        TLanes a = *Piece(rows, j, 0), b = *Piece(rows, j, 1), c = *Piece(rows, j, 2), d = *Piece(rows, j, 3);
        TLanes e = *Piece(rows, j, 4), f = *Piece(rows, j, 5), g = *Piece(rows, j, 6), h = *Piece(rows, j, 7);
        Transpose(Run, ref a, ref b, ref c, ref d, ref e, ref f, ref g, ref h);
        x[0] = a;
        x[2] = b;
        x[4] = c;
        x[6] = d;
        x[8] = e;
        x[10] = f;
        x[12] = g;
        x[14] = h;
    }

    /// <summary>One of the eight vectors that hold a run of each ring in turn.</summary>
    [MethodImpl(AggressiveInlining)]
    private static TLanes* Piece(double** rows, nint j, int index) =>
        (TLanes*)(rows[index * TLanes.Count / Run] + j + index * TLanes.Count % Run);

    // Putting the even elements before the odd ones rotates the bits of their indices by one. So log₂(columns) such rounds
    // transpose the matrix that eight vectors hold.
    [MethodImpl(AggressiveInlining)]
    private static void Transpose(
        int columns,
        ref TLanes a, ref TLanes b, ref TLanes c, ref TLanes d, ref TLanes e, ref TLanes f, ref TLanes g, ref TLanes h)
    {
        for (; columns > 1; columns /= 2)
        {
            (a, b, c, d, e, f, g, h) = (
                TLanes.EvenLanes(a, b), TLanes.EvenLanes(c, d), TLanes.EvenLanes(e, f), TLanes.EvenLanes(g, h),
                TLanes.OddLanes(a, b), TLanes.OddLanes(c, d), TLanes.OddLanes(e, f), TLanes.OddLanes(g, h));
        }
    }
}
