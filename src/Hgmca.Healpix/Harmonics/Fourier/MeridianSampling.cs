using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// The evenly spaced latitudes, called nodes, that fix the modes of an order m and of all higher ones. One lies on the equator.
/// </summary>
/// <remarks>
/// Along a meridian a harmonic has the wavenumber √(ℓ² − m²/sin²θ), and dies away where that is imaginary. So the higher the
/// order, the wider apart its nodes may lie, and the sooner they end.
/// </remarks>
/// <param name="Spacing">That of the nodes, in radians.</param>
/// <param name="Reach">The latitude in radians past which the modes are negligible.</param>
/// <param name="IsSingle">Whether single precision is enough.</param>
internal readonly record struct MeridianSampling(double Spacing, double Reach, bool IsSingle)
{
    /// <summary>The FFTs refine the nodes by this. More would lengthen them, and less would amplify their rounding.</summary>
    public const double Refinement = 1.5;

    /// <summary>The fine nodes that a ring takes. Each divides the error by six, which ends below that of the sums.</summary>
    public int Taps => IsSingle ? 9 : 16;

    /// <summary>The nodes of one hemisphere, with the equator's.</summary>
    public int NodeCount => (int)(Reach / Spacing) + 1;

    /// <summary>The length of an FFT from south to north, with room for the taps. It is a multiple of four.</summary>
    public int FftLength => FftPlan.LengthAtLeast(Math.Max(32, 2 * NodeCount + Taps + 4));

    /// <summary>The sampling of an order of spin 0 or 2, which must be above 8.</summary>
    public static MeridianSampling Of(int m, int lmax, int spin, bool isSingle) =>
        new(Math.PI / Bandwidth(m - spin, lmax + 0.5, isSingle), ReachOf(m, lmax, isSingle), isSingle);

    /// <summary>The latitude at which <see cref="RingPairs.MaxOrder(Ring, int, int)"/> falls below an order.</summary>
    public static double ReachOf(int m, int lmax, bool isSingle)
    {
        // Cardano's root of u³ + c·u = m − 8, where u³ is the turning point.
        double third = RingPairs.CubeRootsFor(isSingle) / 3.0, half = (m - 8) / 2.0;
        double term = Math.Cbrt(half + Math.Sqrt(half * half + third * third * third));
        return Math.Acos(Math.Pow(term - third / term, 3) / (lmax + 0.5));
    }

    // Past k = √(ℓ² − m²) the spectrum of a harmonic, taken from pole to pole, falls as exp(−∫ y dk). Here y is the imaginary
    // part of the θ at which the wavenumber is k. The fall is slow for the first orders, which barely vanish at a pole.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Bandwidth(double m, double degree, bool isSingle)
    {
        // The steps are centred on whole k, and so never on the degree, where y is infinite.
        double wanted = isSingle ? 14 : 29, edge = degree * degree - m * m, k = Math.Ceiling(Math.Sqrt(edge));
        for (double fall = 0; fall < wanted; k++)
        {
            double beyond = k * k - degree * degree;
            fall += Math.Asinh(Math.Sqrt(beyond > 0 ? m * m / beyond : Math.Max(0, k * k - edge) / -beyond));
        }

        return k;
    }
}
