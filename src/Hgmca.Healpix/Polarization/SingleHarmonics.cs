using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>
/// Synthesis and its adjoint in single precision, for work such as simulated noise. They take half the memory and about 0.6 of
/// the time of <see cref="SphericalHarmonics"/> and <see cref="SpinHarmonics"/>. A map is its 12·nside² values in RING order.
/// </summary>
/// <remarks>
/// Results are good to 1e-5 of their largest value, so a faint sky beside a bright source has fewer digits. A map's largest value
/// must be zero or lie between 1e-15 and 1e25. Several maps in one call each get the result that they would get alone.
/// </remarks>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class SingleHarmonics
{
    // Outside this range, sums of floats would lose digits to underflow or would overflow.
    private const double MinMagnitude = 1e-15, MaxMagnitude = 1e25;

    /// <summary><see cref="SphericalHarmonics.Synthesize"/> in single precision, in the coefficients' unit.</summary>
    /// <exception cref="ArgumentException">The map is out of the range of single precision.</exception>
    public static float[] SynthesizeSingle(
        this HarmonicCoefficients coefficients, int nside, CancellationToken cancellation = default) =>
        SynthesizeAll([coefficients], nside, cancellation)[0];

    /// <summary><see cref="SpinHarmonics.Synthesize"/> in single precision. I is null if there is no T.</summary>
    /// <exception cref="ArgumentException">A map is out of the range of single precision.</exception>
    public static (float[]? I, float[] Q, float[] U) SynthesizeSingle(
        this PolarizedHarmonics coefficients, int nside, CancellationToken cancellation = default)
    {
        float[][] maps = Synthesize([Guard.NotNull(coefficients).E, coefficients.B], spin: 2, nside, cancellation);
        return (coefficients.T?.SynthesizeSingle(nside, cancellation), maps[0], maps[1]);
    }

    /// <summary><see cref="SynthesizeSingle(HarmonicCoefficients, int, CancellationToken)"/> for several sets.</summary>
    /// <remarks>They must have one band limit.</remarks>
    /// <exception cref="ArgumentException">A map is out of the range of single precision.</exception>
    public static IReadOnlyList<float[]> SynthesizeAll(
        IReadOnlyList<HarmonicCoefficients> coefficients, int nside, CancellationToken cancellation = default)
    {
        SphericalHarmonics.Shared(coefficients, set => set.Lmax, "band limit", nameof(coefficients));
        return Synthesize([.. coefficients], spin: 0, nside, cancellation);
    }

    /// <summary><see cref="SphericalHarmonics.Adjoint"/> in single precision. The result has no unit and no frame.</summary>
    /// <param name="map">The map. NaN and <see cref="HealpixMap.Unseen"/> count as zero.</param>
    /// <param name="lmax">The band limit.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ArgumentException">The length fits no nside, or the map is out of range.</exception>
    public static HarmonicCoefficients Adjoint(float[] map, int lmax, CancellationToken cancellation = default) =>
        AdjointAll([map], lmax, cancellation)[0];

    /// <summary><see cref="Adjoint"/> for several maps of one nside.</summary>
    public static IReadOnlyList<HarmonicCoefficients> AdjointAll(
        IReadOnlyList<float[]> maps, int lmax, CancellationToken cancellation = default) =>
        Transpose(maps, spin: 0, lmax, cancellation);

    /// <summary><see cref="Adjoint"/> for Q and U, which gives E and B.</summary>
    public static PolarizedHarmonics AdjointPolarized(float[] q, float[] u, int lmax, CancellationToken cancellation = default) =>
        PolarizedHarmonics.Of(Transpose([Guard.NotNull(q), Guard.NotNull(u)], spin: 2, lmax, cancellation));

    private static float[][] Synthesize(
        HarmonicCoefficients[] coefficients, int spin, int nside, CancellationToken cancellation)
    {
        int pixels = 12 * Guard.InRange(nside, 1, HealpixMap.MaxNside) * nside;
        float[][] maps = Array.ConvertAll(coefficients, _ => LargeMemory.Uninitialized<float>(pixels));
        new HarmonicEngine(nside, coefficients[0].Lmax, cancellation) { Spin = spin, IsSingle = true }
            .Synthesize(Array.ConvertAll(coefficients, set => set.Through(null)), Array.ConvertAll(maps, map => map.AsMemory()));

        // A map of zeros may be one that underflowed.
        double[] magnitudes =
            [.. maps.Zip(coefficients, (map, set) => Magnitude(map) is not 0 and var largest ? largest : Magnitude(set))];
        RequireRange(magnitudes, spin, nameof(coefficients));
        return maps;
    }

    private static HarmonicCoefficients[] Transpose(
        IReadOnlyList<float[]> maps, int spin, int lmax, CancellationToken cancellation)
    {
        int length = SphericalHarmonics.Shared(maps, map => map.Length, "number of pixels", nameof(maps));
        int nside = HealpixGrid.NsideOf(length)
            ?? throw new ArgumentException($"A map has 12·nside² values, and {length} is no such number.", nameof(maps));
        (float[] Values, double Magnitude)[] filled = [.. maps.Select(WithoutMissing)];
        RequireRange(Array.ConvertAll(filled, map => map.Magnitude), spin, nameof(maps));
        Complex[][] sums = Array.ConvertAll(filled, _ => HarmonicCoefficients.Allocate(lmax));
        new HarmonicEngine(nside, lmax, cancellation) { Spin = spin, IsSingle = true }
            .Adjoint(Array.ConvertAll(filled, map => map.Values.AsMemory()), weight: 1, [.. sums]);
        return Array.ConvertAll(sums, values => new HarmonicCoefficients(values, lmax, unit: null, CoordinateFrame.Unknown));
    }

    private static (float[] Values, double Magnitude) WithoutMissing(float[] map)
    {
        if (Magnitude(map) is double magnitude and <= MaxMagnitude)
        {
            return (map, magnitude);
        }

        float[] filled = Array.ConvertAll(map, value => float.IsNaN(value) || FitsColumn.IsUnseen(value) ? 0 : value);
        return (filled, Magnitude(filled));
    }

    private static double Magnitude(HarmonicCoefficients set) =>
        Math.Abs(TensorPrimitives.MaxMagnitude(MemoryMarshal.Cast<Complex, double>(set.Values)));

    // The largest, or NaN if there is one. Without their signs, floats sort as their bits do, and NaN comes last.
    private static double Magnitude(float[] map)
    {
        return BitConverter.Int32BitsToSingle(ParallelLoop.MapRanges(map.Length, LargestBits).Max());

        int LargestBits(int start, int end)
        {
            int positive = TensorPrimitives.Max(MemoryMarshal.Cast<float, int>(map.AsSpan(start..end)));
            uint negative = TensorPrimitives.Max(MemoryMarshal.Cast<float, uint>(map.AsSpan(start..end)));
            return Math.Max(positive, (int)(negative & int.MaxValue));
        }
    }

    // Q and U are judged together, since either may be next to nothing.
    private static void RequireRange(double[] magnitudes, int spin, string name)
    {
        foreach (double magnitude in spin == 0 ? magnitudes : [Math.Max(magnitudes[0], magnitudes[1])])
        {
            if (magnitude is not (0 or (>= MinMagnitude and <= MaxMagnitude)))
            {
                throw new ArgumentException(
                    $"A map's largest value is {magnitude:G3}, but single precision serves only {MinMagnitude:G1} to "
                    + $"{MaxMagnitude:G1}. Change its unit, or use the transforms in double precision.",
                    name);
            }
        }
    }
}
