using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// G(r, s) = Σ φ_ℓ(r)·φ_ℓ(s) between rings, over the degrees of one order and parity. φ is λ, or λ/cos θ where ℓ − m is odd.
/// By the Christoffel-Darboux formula it is (Next_r·Last_s − Last_r·Next_s)/(cos²θ_r − cos²θ_s), so it takes no sum over ℓ.
/// </summary>
/// <param name="Last">φ at the last degree, on each ring.</param>
/// <param name="Next">φ two degrees on, times the recurrence's factor.</param>
/// <param name="Diagonal">G(r, r), which is the formula's limit.</param>
internal sealed record RingKernel(double[] Last, double[] Next, double[] Diagonal)
{
    /// <summary>From φ at a last degree l, and at l + 2. It takes the arrays over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static RingKernel Of(int l, int m, double[] cosTheta, double[] last, double[] next)
    {
        // The order m = ℓmax has no odd degree.
        (double first, double second) = l < m ? (0, 0) : (Epsilon(l + 1, m), Epsilon(l + 2, m));
        double[] diagonal = new double[last.Length];
        for (int i = 0; i < last.Length; i++)
        {
            // The Wronskian, from sin²θ·dλ_ℓ/dx = (2ℓ + 1)·ε_ℓ·λ_ℓ₋₁ − ℓ·x·λ_ℓ and the recurrence.
            double squared = cosTheta[i] * cosTheta[i], between = (second * next[i] + first * last[i]) / squared;
            double wronskian =
                between * ((2 * l + 5) * second * last[i] + (2 * l + 1) * first * next[i]) - (2 * l + 3) * last[i] * next[i];
            diagonal[i] = first * second * wronskian / (2 * (1 - squared));
            next[i] *= first * second;
        }

        return new(last, next, diagonal);
    }

    private static double Epsilon(double l, double m) => Math.Sqrt((l * l - m * m) / (4 * l * l - 1));
}
