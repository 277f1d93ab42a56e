using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// An in-place FFT of an independent signal in each lane, so that no butterfly needs a shuffle. Frequencies stay in the
/// order of <see cref="FftPlan.Positions"/>, which a convolution never has to undo. Neither direction is normalised.
/// </summary>
internal static unsafe class LaneFft<TLanes>
    where TLanes : unmanaged, ILanes<TLanes>
{
    /// <summary>X_k = Σ x_j e^(−2πijk/n), by decimation in frequency.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Forward(FftPlan plan, ComplexLanes<TLanes>* data)
    {
        int stride = plan.Length;
        foreach (int radix in plan.Radices)
        {
            stride /= radix;
            Pass<Analysing>(plan, radix, stride, data);
        }
    }

    /// <summary>x_j = Σ X_k e^(2πijk/n), the adjoint of <see cref="Forward"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Backward(FftPlan plan, ComplexLanes<TLanes>* data)
    {
        for (int pass = plan.Radices.Length - 1, stride = 1; pass >= 0; stride *= plan.Radices[pass--])
        {
            Pass<Synthesising>(plan, plan.Radices[pass], stride, data);
        }
    }

    /// <summary>Twists four values by powers of a root, then takes their four-point backward transform.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void BackwardButterfly(
        ComplexLanes<TLanes>* x, nint stride, ComplexLanes<TLanes> w1, ComplexLanes<TLanes> w2, ComplexLanes<TLanes> w3)
    {
        ComplexLanes<TLanes> a = x[0], b = x[stride] * w1, c = x[2 * stride] * w2, d = x[3 * stride] * w3;
        ComplexLanes<TLanes> evenSum = a + c, evenDifference = a - c, oddSum = b + d, oddDifference = b - d;
        x[0] = evenSum + oddSum;
        x[stride] = evenDifference.PlusITimes(oddDifference);
        x[2 * stride] = evenSum - oddSum;
        x[3 * stride] = evenDifference.MinusITimes(oddDifference);
    }

    /// <summary>The adjoint of <see cref="BackwardButterfly"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void ForwardButterfly(
        ComplexLanes<TLanes>* x, nint stride, ComplexLanes<TLanes> w1, ComplexLanes<TLanes> w2, ComplexLanes<TLanes> w3)
    {
        ComplexLanes<TLanes> a = x[0], b = x[stride], c = x[2 * stride], d = x[3 * stride];
        ComplexLanes<TLanes> evenSum = a + c, evenDifference = a - c, oddSum = b + d, oddDifference = b - d;
        x[0] = evenSum + oddSum;
        x[stride] = evenDifference.MinusITimes(oddDifference).TimesConjugate(w1);
        x[2 * stride] = (evenSum - oddSum).TimesConjugate(w2);
        x[3 * stride] = evenDifference.PlusITimes(oddDifference).TimesConjugate(w3);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Pass<TDirection>(FftPlan plan, int radix, int stride, ComplexLanes<TLanes>* data)
        where TDirection : struct
    {
        fixed (byte* roots = plan.Roots(TLanes.IsSingle))
        {
            int blocks = plan.Length / (radix * stride);
            switch (radix)
            {
                case 4 when stride == 1:
                    UntwistedRadix4<TDirection>(data, blocks);
                    break;
                case 4:
                    Radix4<TDirection>(data, blocks, stride, roots);
                    break;
                case 3:
                    Radix3<TDirection>(data, blocks, stride, roots);
                    break;
                default:
                    Radix2<TDirection>(data, blocks, stride, roots);
                    break;
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Radix4<TDirection>(ComplexLanes<TLanes>* x, nint blocks, nint stride, void* roots)
        where TDirection : struct
    {
        for (nint block = 0; block < blocks; block++, x += 3 * stride)
        {
            for (nint root = 0; root < stride * blocks; root += blocks, x++)
            {
                var w1 = ComplexLanes<TLanes>.BroadcastAt(roots, root);
                var w2 = ComplexLanes<TLanes>.BroadcastAt(roots, 2 * root);
                var w3 = ComplexLanes<TLanes>.BroadcastAt(roots, 3 * root);
                if (typeof(TDirection) == typeof(Analysing))
                {
                    ForwardButterfly(x, stride, w1, w2, w3);
                }
                else
                {
                    BackwardButterfly(x, stride, w1, w2, w3);
                }
            }
        }
    }

    // The narrowest pass, whose roots are all 1.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void UntwistedRadix4<TDirection>(ComplexLanes<TLanes>* x, nint blocks)
        where TDirection : struct
    {
        bool forward = typeof(TDirection) == typeof(Analysing);
        for (ComplexLanes<TLanes>* end = x + 4 * blocks; x < end; x += 4)
        {
            ComplexLanes<TLanes> a = x[0], b = x[1], c = x[2], d = x[3];
            ComplexLanes<TLanes> evenSum = a + c, evenDifference = a - c, oddSum = b + d, oddDifference = b - d;
            x[0] = evenSum + oddSum;
            x[forward ? 3 : 1] = evenDifference.PlusITimes(oddDifference);
            x[2] = evenSum - oddSum;
            x[forward ? 1 : 3] = evenDifference.MinusITimes(oddDifference);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Radix3<TDirection>(ComplexLanes<TLanes>* x, nint blocks, nint stride, void* roots)
        where TDirection : struct
    {
        bool forward = typeof(TDirection) == typeof(Analysing);
        TLanes minusHalf = TLanes.Of(-0.5), sine = TLanes.Of(Math.Sqrt(0.75));
        for (nint block = 0; block < blocks; block++, x += 2 * stride)
        {
            for (nint root = 0; root < stride * blocks; root += blocks, x++)
            {
                var w1 = ComplexLanes<TLanes>.BroadcastAt(roots, root);
                var w2 = ComplexLanes<TLanes>.BroadcastAt(roots, 2 * root);
                ComplexLanes<TLanes> a = x[0], b = forward ? x[stride] : x[stride] * w1;
                ComplexLanes<TLanes> c = forward ? x[2 * stride] : x[2 * stride] * w2;
                ComplexLanes<TLanes> sum = b + c, side = (b - c) * sine;
                var middle = ComplexLanes<TLanes>.MultiplyAdd(sum, minusHalf, a);
                x[0] = a + sum;
                x[stride] = forward ? middle.MinusITimes(side).TimesConjugate(w1) : middle.PlusITimes(side);
                x[2 * stride] = forward ? middle.PlusITimes(side).TimesConjugate(w2) : middle.MinusITimes(side);
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Radix2<TDirection>(ComplexLanes<TLanes>* x, nint blocks, nint stride, void* roots)
        where TDirection : struct
    {
        bool forward = typeof(TDirection) == typeof(Analysing);
        for (nint block = 0; block < blocks; block++, x += stride)
        {
            for (nint root = 0; root < stride * blocks; root += blocks, x++)
            {
                var w = ComplexLanes<TLanes>.BroadcastAt(roots, root);
                ComplexLanes<TLanes> a = x[0], b = forward ? x[stride] : x[stride] * w;
                x[0] = a + b;
                x[stride] = forward ? (a - b).TimesConjugate(w) : a - b;
            }
        }
    }
}
