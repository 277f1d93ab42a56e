using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Core;

/// <summary>
/// The foregrounds' SEDs, mostly as in PySM's models 1 and 2 (Thorne et al. 2017). Each gives the Rayleigh-Jeans temperature
/// at a frequency over that at a reference frequency, both in GHz.
/// </summary>
internal static class SedShapes
{
    /// <summary>PySM's index of free-free emission, which is the true slope near 45 GHz.</summary>
    public const double FreeFreeIndex = -2.14;

    // Typical of the Galaxy's ionised gas. 1000 K more changes the SED by under 2 % from 0.4 to 100 GHz.
    private const double ElectronKelvin = 7000;

    // The emissivity of spinning dust against frequency, both over their values at the peak: figures read from the table
    // that PySM uses.
    private static readonly (double Frequency, double Emissivity)[] s_spinningDust =
    [
        (0.03, 6.5e-6), (0.1, 8.65e-4), (0.2, 0.0151), (0.3, 0.074), (0.4, 0.199), (0.5, 0.37), (0.7, 0.719), (0.85, 0.923),
        (1, 1), (1.15, 0.932), (1.3, 0.764), (1.6, 0.399), (2, 0.135), (2.5, 0.0344), (3, 0.0102), (4, 1.31e-3), (5, 2.34e-4),
        (7, 1.39e-5), (10, 4.44e-7), (15, 2.92e-9),
    ];

    private static readonly double[] s_logFrequencies = [.. s_spinningDust.Select(point => Math.Log(point.Frequency))];

    private static readonly CubicSpline s_logEmissivity =
        CubicSpline.InterpolateNatural(s_logFrequencies, s_spinningDust.Select(point => Math.Log(point.Emissivity)));

    /// <summary>ν^β: synchrotron.</summary>
    public static double PowerLaw(double frequency, double reference, double index) => Math.Pow(frequency / reference, index);

    /// <summary>g(ν) / ν²: optically thin free-free emission, where g is the Gaunt factor.</summary>
    public static double FreeFree(double frequency, double reference) =>
        PowerLaw(frequency, reference, -2) * GauntFactor(frequency) / GauntFactor(reference);

    /// <summary>ν^(β+1) / (exp(hν/kT) − 1): thermal dust at a temperature in K.</summary>
    public static double ModifiedBlackBody(double frequency, double reference, double index, double temperature) =>
        PowerLaw(frequency, reference, index + 1)
        * double.ExpM1(BlackBody.Exponent(reference, temperature))
        / double.ExpM1(BlackBody.Exponent(frequency, temperature));

    /// <summary>j(ν/ν_peak) / ν²: spinning dust, whose emissivity j keeps its shape as the peak moves.</summary>
    public static double SpinningDust(double frequency, double reference, double peakGigahertz) =>
        PowerLaw(frequency, reference, -2)
        * Math.Exp(LogEmissivity(frequency / peakGigahertz) - LogEmissivity(reference / peakGigahertz));

    /// <summary>j(ν/ν_peak) / ν² itself, for many peaks that are given as ln ν_peak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SpinningDust(double frequency, ReadOnlySpan<double> logPeaks, Span<double> values)
    {
        // Neighbouring pixels lie on one piece of the spline, so its polynomial is kept.
        (double log, double from, double to) = (Math.Log(frequency), 0, 0);
        (double origin, double value, double slope, double square, double cube) = (0, 0, 0, 0, 0);
        for (int i = 0; i < values.Length; i++)
        {
            double x = log - logPeaks[i];
            if (!(x >= from && x < to))
            {
                int found = Array.BinarySearch(s_logFrequencies, x), piece = found < 0 ? ~found - 1 : found;
                bool isInside = piece >= 0 && piece < s_logFrequencies.Length - 1;
                origin = s_logFrequencies[Math.Max(0, piece)];
                from = piece < 0 ? double.MinValue : origin;
                to = s_logFrequencies.Length > piece + 1 ? s_logFrequencies[piece + 1] : double.MaxValue;
                (value, slope) = (s_logEmissivity.Interpolate(origin) - 2 * log, s_logEmissivity.Differentiate(origin));
                square = isInside ? s_logEmissivity.Differentiate2(origin) / 2 : 0;
                cube = isInside ? (s_logEmissivity.Differentiate2(to) / 2 - square) / (3 * (to - from)) : 0;
            }

            x -= origin;
            values[i] = value + x * (slope + x * (square + x * cube));
        }

        TensorPrimitives.Exp(values, values);
    }

    /// <summary>Spinning dust whose emissivity is a Gaussian in ln ν of some width.</summary>
    public static double LogNormal(double frequency, double reference, double peakGigahertz, double width) =>
        PowerLaw(frequency, reference, -2) * Math.Exp(
            (Math.Pow(Math.Log(reference / peakGigahertz), 2) - Math.Pow(Math.Log(frequency / peakGigahertz), 2))
            / (2 * width * width));

    // Draine's (2011) approximation, which Commander uses too.
    private static double GauntFactor(double gigahertz)
    {
        double radioLimit = 5.960 - Math.Sqrt(3) / Math.PI * Math.Log(gigahertz * Math.Pow(ElectronKelvin / 1e4, -1.5));
        return Math.Log(Math.Exp(radioLimit) + Math.E);
    }

    // A power law beyond the table's ends.
    private static double LogEmissivity(double frequencyOverPeak)
    {
        double x = Math.Log(frequencyOverPeak), inside = Math.Clamp(x, s_logFrequencies[0], s_logFrequencies[^1]);
        return s_logEmissivity.Interpolate(inside) + (x == inside ? 0 : s_logEmissivity.Differentiate(inside) * (x - inside));
    }
}
