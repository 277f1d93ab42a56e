using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Simulation;

/// <summary>Writes, for a run of RING pixels, the Rayleigh-Jeans temperature at a frequency over that at a reference.</summary>
internal delegate void PixelSed(double gigahertz, int firstPixel, Span<double> ratios);

/// <summary>The <see cref="SedShapes"/> with parameters in each pixel, a vector of pixels at a time.</summary>
internal static class PixelSeds
{
    // The pixels of one call, whose working rows are on the stack. Fewer would cost more calls.
    public const int MaxPixels = 2048;

    // The spectra of spinning dust are given relative to this frequency, and its second population peaks at the other.
    private const double ShareGigahertz = 30, SecondPeakGigahertz = 33.35;

    // Above this, PySM's power law is within 3 % of the Gaunt factor's SED up to 353 GHz. At 408 MHz it would be 14 % off.
    private const double GauntGigahertz = 20;

    /// <summary>PySM's power law, which the Gaunt factor continues to low frequencies.</summary>
    public static PixelSed FreeFree(double reference)
    {
        return (gigahertz, _, ratios) => ratios.Fill(SedShapes.PowerLaw(gigahertz, reference, SedShapes.FreeFreeIndex)
            * Flattening(gigahertz) / Flattening(reference));

        static double Flattening(double gigahertz) => gigahertz >= GauntGigahertz ? 1
            : SedShapes.FreeFree(gigahertz, GauntGigahertz)
                / SedShapes.PowerLaw(gigahertz, GauntGigahertz, SedShapes.FreeFreeIndex);
    }

    public static PixelSed PowerLaw(double reference, double[] index) => (gigahertz, first, ratios) =>
    {
        TensorPrimitives.Multiply(index.AsSpan(first, ratios.Length), Math.Log(gigahertz / reference), ratios);
        TensorPrimitives.Exp(ratios, ratios);
    };

    public static PixelSed ModifiedBlackBody(double reference, double[] index, double[] temperature)
    {
        PixelSed power = PowerLaw(reference, index);
        return (gigahertz, first, ratios) =>
        {
            Span<double> planck = stackalloc double[ratios.Length];
            power(gigahertz, first, ratios);
            TensorPrimitives.Multiply(ratios, Occupation(gigahertz, first, planck), ratios);
            TensorPrimitives.Divide(ratios, Occupation(reference, first, planck), ratios);
        };

        // ν/(exp(hν/kT) − 1).
        Span<double> Occupation(double gigahertz, int first, Span<double> values)
        {
            TensorPrimitives.Divide(
                BlackBody.Exponent(gigahertz, temperature: 1), temperature.AsSpan(first, values.Length), values);
            TensorPrimitives.Exp(values, values);
            TensorPrimitives.Subtract(values, 1, values);
            TensorPrimitives.Divide(gigahertz, values, values);
            return values;
        }
    }

    /// <summary>One population with a peak in each pixel, and a second with the log odds of its share; null for none.</summary>
    /// <remarks>It takes both arrays over, so that it holds only one more.</remarks>
    public static PixelSed SpinningDust(double reference, double[] peak, double[]? logOdds)
    {
        // The emission is the sum of each population's spectrum times its map.
        (double[] logPeak, double[] ofFirst, double[]? ofSecond) =
            (peak, LargeMemory.Uninitialized<double>(peak.Length), logOdds);
        double second = Second(reference);
        ParallelLoop.ForRanges(peak.Length, MaxPixels, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            Span<double> atFraction = stackalloc double[end - start], atReference = stackalloc double[end - start];
            TensorPrimitives.Log(peak.AsSpan(start..end), logPeak.AsSpan(start..end));
            First(ShareGigahertz, start, atFraction);
            atFraction.CopyTo(atReference);
            if (reference != ShareGigahertz)
            {
                First(reference, start, atReference);
            }

            for (int i = 0; i < atFraction.Length; i++)
            {
                double fraction =
                    logOdds is null ? 0 : 1 / (1 + Math.Exp(-logOdds[start + i])), cold = (1 - fraction) / atFraction[i];
                double total = cold * atReference[i] + fraction * second;
                ofFirst[start + i] = cold / total;
                ofSecond?[start + i] = fraction / total;
            }
        });
        return (gigahertz, first, ratios) =>
        {
            First(gigahertz, first, ratios);
            SpanMath.Multiply(ratios, ofFirst.AsSpan(first), ratios, adds: false);
            if (ofSecond is not null)
            {
                SpanMath.AddScaled(ratios, Second(gigahertz), ofSecond.AsSpan(first), ratios);
            }
        };

        void First(double gigahertz, int first, Span<double> values) =>
            SedShapes.SpinningDust(gigahertz, logPeak.AsSpan(first, values.Length), values);

        static double Second(double gigahertz) => SedShapes.SpinningDust(gigahertz, ShareGigahertz, SecondPeakGigahertz);
    }
}
