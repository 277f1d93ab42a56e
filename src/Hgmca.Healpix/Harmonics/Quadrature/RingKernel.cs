using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// G = U·Uᵀ between the rings of one order, where U evaluates a field's coefficients on them. By the Christoffel-Darboux formula
/// it takes no sum over ℓ: off its diagonal it is a few products with the Cauchy matrix 1/(cos²θ_r − cos²θ_s).
/// </summary>
/// <remarks>
/// Each call takes one vector of rings. A field's second part lies <see cref="RingSpectra{TLanes}.Groups"/> after its first, and
/// so does each set of sums after the one before.
/// </remarks>
internal abstract unsafe class RingKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    protected const int Next = RingSpectra<TLanes>.Groups;

    /// <summary>Writes what the Cauchy matrix multiplies: two sets of four columns for each part, a stride apart.</summary>
    public abstract void WriteTerms(int firstRing, RingMode<TLanes>* y, TLanes* terms, nint stride);

    /// <summary>rest = modes − G·y, given the products of the Cauchy matrix with each set of terms.</summary>
    public abstract void Subtract(
        int firstRing, RingMode<TLanes>* y, RingMode<TLanes>* sums, RingMode<TLanes>* modes, RingMode<TLanes>* rest);

    /// <summary>One of the four columns of some modes, with a number for each ring.</summary>
    protected static double[] Column(RingMode<TLanes>* modes, int parts, int column, int length)
    {
        double[] values = new double[length];
        for (int group = 0; group < length / TLanes.Count; group++)
        {
            var lanes = (TLanes*)(modes + group / Next * parts * Next + group % Next) + column;
            new Span<double>(lanes, TLanes.Count).CopyTo(values.AsSpan(group * TLanes.Count));
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static void Store(TLanes* terms, nint stride, ComplexLanes<TLanes> first, ComplexLanes<TLanes> second)
    {
        terms[0] = first.Real;
        terms[stride] = first.Imaginary;
        terms[2 * stride] = second.Real;
        terms[3 * stride] = second.Imaginary;
    }
}
