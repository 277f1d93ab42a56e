using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>Coefficients as a synthesis reads them. It applies the window as it goes, so no filtered copy is made.</summary>
/// <param name="Values">The coefficients in m-major order.</param>
/// <param name="Lmax">The band limit of that order, which may be above the transform's.</param>
/// <param name="Window">A factor for each ℓ of the transform; null for ones.</param>
internal sealed record FilteredHarmonics(Memory<Complex> Values, int Lmax, double[]? Window = null)
{
    /// <summary>The first ℓ that the window lets through.</summary>
    public int Lmin { get; } = Window.AsSpan().IndexOfAnyExcept(0.0);

    /// <summary>Sets of one band limit, with no window.</summary>
    public static FilteredHarmonics[] Plain(IEnumerable<Memory<Complex>> sets, int lmax) =>
        [.. sets.Select(set => new FilteredHarmonics(set, lmax))];

    /// <summary>Adds these to a sum. There must be a window, whose band limit is at most ours and the sum's.</summary>
    public void AddTo(Memory<Complex> sum, int sumLmax) => Pass(sum, sumLmax, adds: true);

    /// <summary>The same, but overwriting the sum up to the window's end. It may be these values themselves.</summary>
    public void CopyTo(Memory<Complex> sum, int sumLmax) => Pass(sum, sumLmax, adds: false);

    private void Pass(Memory<Complex> sum, int sumLmax, bool adds)
    {
        // Fewer cost more scheduling, and more leave threads idle at the end.
        const int OrdersPerTask = 16;
        double[] twice = new double[2 * Window!.Length];
        for (int i = 0; i < twice.Length; i++)
        {
            twice[i] = Window[i / 2];
        }

        ParallelLoop.ForRanges(twice.Length / 2, OrdersPerTask, (start, end) =>
        {
            for (int m = start; m < end; m++)
            {
                int first = adds ? Math.Max(m, Lmin) : m;
                SpanMath.Multiply(From(Values, Lmax, first, m), twice.AsSpan(2 * first), From(sum, sumLmax, first, m), adds);
            }
        });

        Span<double> From(Memory<Complex> values, int lmax, int l, int m) => MemoryMarshal.Cast<Complex, double>(
            values.Span.Slice(HarmonicCoefficients.IndexOf(lmax, l, m), twice.Length / 2 - l));
    }
}
