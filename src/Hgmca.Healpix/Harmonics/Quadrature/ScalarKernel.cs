using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>
/// The kernel of spin 0. The degrees of each parity make their own, G(r, s) = Σ φ_ℓ(r)·φ_ℓ(s), where φ is λ, or λ/cos θ if ℓ − m
/// is odd. That is (Above_r·Last_s − Last_r·Above_s)/(cos²θ_r − cos²θ_s).
/// </summary>
internal sealed unsafe class ScalarKernel<TLanes> : RingKernel<TLanes>
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private readonly Parity _even, _odd;

    /// <summary>From modes whose real parts hold φ at each parity's last degree, and imaginary parts two degrees on.</summary>
    public ScalarKernel(int lmax, int m, double[] cosTheta, RingMode<TLanes>* modes)
    {
        (_even, _odd) = (Of(parity: 0), Of(parity: 1));

        Parity Of(int parity) => Parity.Of(
            lmax - ((lmax - m + parity) & 1),
            m,
            cosTheta,
            Column(modes, parts: 1, 2 * parity, cosTheta.Length),
            Column(modes, parts: 1, 2 * parity + 1, cosTheta.Length));
    }

    [MethodImpl(AggressiveOptimization)]
    public override void WriteTerms(int firstRing, RingMode<TLanes>* y, TLanes* terms, nint stride)
    {
        TLanes evenLast = Lanes.Load<TLanes>(_even.Last, firstRing), oddLast = Lanes.Load<TLanes>(_odd.Last, firstRing);
        TLanes evenAbove = Lanes.Load<TLanes>(_even.Above, firstRing), oddAbove = Lanes.Load<TLanes>(_odd.Above, firstRing);
        Store(terms, stride, y->Even * evenLast, y->Odd * oddLast);
        Store(terms + 4 * stride, stride, y->Even * evenAbove, y->Odd * oddAbove);
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Subtract(
        int firstRing, RingMode<TLanes>* y, RingMode<TLanes>* sums, RingMode<TLanes>* modes, RingMode<TLanes>* rest)
    {
        rest->Even = modes->Even - _even.Product(firstRing, y->Even, sums->Even, sums[Next].Even);
        rest->Odd = modes->Odd - _odd.Product(firstRing, y->Odd, sums->Odd, sums[Next].Odd);
    }

    /// <param name="Last">φ at the last degree, on each ring.</param>
    /// <param name="Above">φ two degrees on, times the recurrence's factor.</param>
    /// <param name="Diagonal">G(r, r), which is the formula's limit.</param>
    private sealed record Parity(double[] Last, double[] Above, double[] Diagonal)
    {
        /// <summary>From φ at a last degree l, and at l + 2. It takes the arrays over.</summary>
        [MethodImpl(AggressiveOptimization)]
        public static Parity Of(int l, int m, double[] cosTheta, double[] last, double[] above)
        {
            // The order m = ℓmax has no odd degree.
            (double first, double second) = l < m ? (0, 0) : (Epsilon(l + 1, m), Epsilon(l + 2, m));
            double[] diagonal = new double[last.Length];
            for (int i = 0; i < last.Length; i++)
            {
                // The Wronskian, from sin²θ·dλ_ℓ/dx = (2ℓ + 1)·ε_ℓ·λ_ℓ₋₁ − ℓ·x·λ_ℓ and the recurrence.
                double squared = cosTheta[i] * cosTheta[i], between = (second * above[i] + first * last[i]) / squared;
                double wronskian = between * ((2 * l + 5) * second * last[i] + (2 * l + 1) * first * above[i])
                    - (2 * l + 3) * last[i] * above[i];
                diagonal[i] = first * second * wronskian / (2 * (1 - squared));
                above[i] *= first * second;
            }

            return new(last, above, diagonal);
        }

        [MethodImpl(AggressiveInlining)]
        public ComplexLanes<TLanes> Product(
            int firstRing, ComplexLanes<TLanes> y, ComplexLanes<TLanes> ofLast, ComplexLanes<TLanes> ofAbove) =>
            y * Lanes.Load<TLanes>(Diagonal, firstRing) + ofLast * Lanes.Load<TLanes>(Above, firstRing)
            - ofAbove * Lanes.Load<TLanes>(Last, firstRing);

        private static double Epsilon(double l, double m) => Math.Sqrt((l * l - m * m) / (4 * l * l - 1));
    }
}
