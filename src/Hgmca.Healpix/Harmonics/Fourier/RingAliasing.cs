using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>What becomes of the modes if they are summed onto a ring's pixels and taken back, found with no FFT.</summary>
/// <remarks>
/// On n pixels, e^(inφ) is the constant s: −1 if the ring is shifted, else 1. So mode m comes back as n·Σ sʲ·F(m + jn) over
/// all whole j, where F(−m) = F(m)*. Most modes are alone in that sum.
/// </remarks>
internal static unsafe class RingAliasing<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    /// <summary>Applies the factor n to an order's modes, and leaves them in the form that an adjoint takes.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void Weigh(RingSpectra<TLanes> spectra, int m)
    {
        for (int group = spectra.FirstBlockOf(m) * RingSpectra<TLanes>.Groups; group < spectra.GroupCount; group++)
        {
            TLanes even = Lanes.Load<TLanes>(spectra.Pairs.PixelsInPair, spectra.PairOf(group));
            TLanes x = Lanes.Load<TLanes>(spectra.Pairs.Colatitudes.CosTheta, spectra.PairOf(group)), odd = even * x * x;
            for (int map = 0; map < spectra.MapCount; map++)
            {
                RingMode<TLanes>* mode = spectra.Of(group, map)[m];
                mode->Even *= even;
                mode->Odd *= odd;
            }
        }
    }

    /// <summary>Adds up the modes that a group's pixels cannot tell apart.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Fold(RingSpectra<TLanes> spectra, int group, int map)
    {
        ReadOnlySpan<Ring> rings = spectra.Pairs.Rings.AsSpan(spectra.PairOf(group), TLanes.Count);
        int lastOrder = spectra.LastOrderOf(group);
        TLanes signs = default;
        for (int lane = 0; lane < rings.Length; lane++)
        {
            ((double*)&signs)[lane] = rings[lane].IsShifted ? -1 : 1;
        }

        if (rings[0].Length == rings[^1].Length)
        {
            Fold(spectra.Of(group, map), lane: 0, (int)rings[0].Length, lastOrder, signs);
            return;
        }

        for (int lane = 0; lane < rings.Length; lane++)
        {
            var sign = new OneLane<double>(((double*)&signs)[lane]);
            Fold(spectra.Of(group, map), lane, (int)rings[lane].Length, lastOrder, sign);
        }
    }

    // TPart is all lanes where their rings have one length, and otherwise a single one.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Fold<TPart>(RingSpectra<TLanes>.Series modes, int lane, int length, int lastOrder, TPart sign)
        where TPart : unmanaged, ILanes<TPart, double>
    {
        int firstResidue = Math.Max(length - lastOrder, 0);
        for (int residue = firstResidue; residue <= Math.Min(length / 2, lastOrder); residue++)
        {
            // m = residue + j·length runs upwards from the most negative order, and s⁻ʲ = sʲ.
            int turns = (lastOrder + residue) / length, lowest = residue - turns * length;
            TPart first = turns % 2 == 0 ? TPart.Broadcast(1) : sign, factor = first;
            TPart evenReal = default, evenImaginary = default, oddReal = default, oddImaginary = default;
            for (int m = lowest; m <= lastOrder; m += length, factor *= sign)
            {
                double* mode = (double*)modes[Math.Abs(m)] + lane;
                TPart conjugating = m < 0 ? default(TPart) - factor : factor;
                evenReal += factor * *Part(mode, 0);
                evenImaginary += conjugating * *Part(mode, 1);
                oddReal += factor * *Part(mode, 2);
                oddImaginary += conjugating * *Part(mode, 3);
            }

            // Where a sum holds both m and −m, their one mode is written once.
            (factor, bool isMirrored) = (first, residue == 0 || 2 * residue == length);
            for (int m = lowest; m <= lastOrder; m += length, factor *= sign)
            {
                if (!isMirrored || m >= 0)
                {
                    double* mode = (double*)modes[Math.Abs(m)] + lane;
                    TPart conjugating = m < 0 ? default(TPart) - factor : factor;
                    *Part(mode, 0) = factor * evenReal;
                    *Part(mode, 1) = conjugating * evenImaginary;
                    *Part(mode, 2) = factor * oddReal;
                    *Part(mode, 3) = conjugating * oddImaginary;
                }
            }
        }

        [MethodImpl(AggressiveInlining)]
        static TPart* Part(double* mode, int index) => (TPart*)(mode + index * TLanes.Count);
    }
}
