using System.Runtime.CompilerServices;
using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>Draws noise, as pixels or as coefficients.</summary>
internal static class GaussianNoise
{
    /// <summary>The pixels of a map of white noise.</summary>
    public static double[] Draw(int nside, int seed, double deviation)
    {
        double[] values = LargeMemory.Zeros<double>(12 * nside * nside);
        AddTo(values, seed, deviation, factors: null);
        return values;
    }

    /// <summary>The rms in a pixel of white noise whose level is the rms in one square arcminute.</summary>
    public static double PerPixel(double level, int nside) => level / new HealpixGrid(nside).PixelSize.Arcminutes;

    /// <summary>Adds white noise of one rms, times any factor on each pixel, to a map.</summary>
    public static void AddTo(double[] map, int seed, double deviation, double[]? factors) =>
        new NormalStream(seed).AddTo(deviation == 0 ? [] : map, deviation, factors);

    /// <summary>Overwrites coefficients with a draw whose C_ℓ is the square of some amplitudes. All threads take part.</summary>
    public static void Fill(Complex[] coefficients, int seed, double[] amplitudes)
    {
        // Fewer cost more scheduling, and more leave threads idle at the end.
        const int OrdersPerTask = 32;
        ParallelLoop.ForRanges(amplitudes.Length, OrdersPerTask, FillOrders);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void FillOrders(int start, int end)
        {
            var normals = new NormalStream(KeyedRandom.Seed(seed, 0, start)) { UsesPairs = true };
            for (int m = start; m < end; m++)
            {
                Span<Complex> order = coefficients.AsSpan(HarmonicCoefficients.IndexOf(amplitudes.Length - 1, 0, m));
                (double real, double imaginary) = m == 0 ? (1, 0) : (Math.Sqrt(0.5), Math.Sqrt(0.5));
                for (int l = m; l < amplitudes.Length; l++)
                {
                    order[l] = new(real * amplitudes[l] * normals.Next(), imaginary * amplitudes[l] * normals.Next());
                }
            }
        }
    }
}
