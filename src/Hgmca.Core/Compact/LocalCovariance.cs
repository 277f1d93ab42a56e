using System.Runtime.CompilerServices;
using static Hgmca.Core.SourceTuning;

namespace Hgmca.Core;

/// <summary>The background against which sources are sought: the moments of a patch's pixels, without the outliers.</summary>
internal static class LocalCovariance
{
    /// <summary>The differences have unit variance over the sky, so below this a patch has only rounding.</summary>
    public const double Ridge = 1e-10;

    /// <param name="rows">Each channel's pixels in turn, with zeros for missing ones.</param>
    /// <param name="columns">The channel weights of each difference in turn, and then of a CMB estimate.</param>
    /// <param name="channels">The number of channels.</param>
    /// <param name="moments">Takes the moments of those sums. Outliers are judged by the differences alone.</param>
    /// <returns>The fraction of the pixels that were used.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Measure(ReadOnlySpan<double> rows, double[] columns, int channels, Span<double> moments)
    {
        (int length, int count) = (rows.Length / channels, columns.Length / channels);
        using var scratch = new Scratch();
        Span<double> sums = scratch.TakeSpan<double>(count * length), work = scratch.TakeSpan<double>(count * length);
        Span<double> kept = scratch.TakeSpan<double>(length);
        for (int i = 0; i < count; i++)
        {
            SpanMath.Mix(rows, columns.AsSpan(i * channels, channels), sums.Slice(i * length, length));
        }

        sums[..length].CopyTo(kept);
        for (int trimming = 0; ; trimming++)
        {
            int used = length;
            sums.CopyTo(work);
            for (int i = 0; i < length; i++)
            {
                used -= kept[i] == 0 ? 1 : 0;
                for (int a = 0; kept[i] == 0 && a < count; a++)
                {
                    work[a * length + i] = 0;
                }
            }

            SpanMath.Gram(work, count, 1.0 / Math.Max(1, used), moments);
            if (trimming == Trimmings)
            {
                return (double)used / length;
            }

            Trim(sums, moments, work, kept);
        }
    }

    // Leaves a number above zero for each pixel whose χ² is neither zero nor far above its mean.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Trim(ReadOnlySpan<double> sums, ReadOnlySpan<double> moments, Span<double> whitened, Span<double> kept)
    {
        (int length, int size) = (kept.Length, sums.Length / kept.Length - 1);
        Span<double> factor = stackalloc double[PackedSystem.RowStart(size)];
        for (int a = 0; a < size; a++)
        {
            moments.Slice(a * (size + 1), a + 1).CopyTo(factor[PackedSystem.RowStart(a)..]);
        }

        PackedSystem.Factor(factor, size, Ridge);
        sums.CopyTo(whitened);
        kept.Clear();
        for (int a = 0; a < size; a++)
        {
            // Forward substitution. The last of the rows that are mixed is the one that is being whitened.
            Span<double> weights = factor.Slice(PackedSystem.RowStart(a), a + 1), row = whitened[^length..];
            double diagonal = weights[a];
            weights[a] = -1;
            SpanMath.Divide(weights, -diagonal);
            SpanMath.Mix(whitened, weights, row);
            row.CopyTo(whitened[(a * length)..]);
            SpanMath.Multiply(row, row, kept, adds: true);
        }

        foreach (ref double chiSquared in kept)
        {
            chiSquared = chiSquared < 2 * size + 6 ? chiSquared : 0;
        }
    }
}
