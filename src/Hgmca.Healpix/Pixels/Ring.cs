using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>One ring of pixel centres (Górski et al. 2005).</summary>
/// <param name="FirstPixel">The RING index of its first pixel.</param>
/// <param name="Length">The number of pixels, a multiple of four.</param>
/// <param name="IsShifted">Whether the first centre lies half a pixel east of longitude 0, not on it.</param>
/// <param name="CosTheta">The cosine of its colatitude.</param>
/// <param name="SinTheta">The sine, which keeps its precision near the poles.</param>
public readonly record struct Ring(long FirstPixel, long Length, bool IsShifted, double CosTheta, double SinTheta)
{
    /// <summary>Its colatitude θ in radians.</summary>
    public double Theta => Math.Atan2(SinTheta, CosTheta);

    /// <summary>The ring of a given number, from 1 in the north to 4·nside − 1.</summary>
    internal static Ring At(long nside, long number)
    {
        (long first, long quarter, bool shifted) = Layout(nside, number);
        if (quarter < nside)
        {
            double drop = (double)quarter * quarter / (3.0 * nside * nside);
            return new(first, 4 * quarter, shifted, number < nside ? 1 - drop : drop - 1, Math.Sqrt(drop * (2 - drop)));
        }

        double z = (2 * nside - number) * 2 / (3.0 * nside);
        return new(first, 4 * quarter, shifted, z, Math.Sqrt((1 - z) * (1 + z)));
    }

    /// <summary>The integer part of <see cref="At"/>, with a quarter of the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static (long FirstPixel, long Quarter, bool IsShifted) Layout(long nside, long number)
    {
        long fromSouth = 4 * nside - number;
        return number < nside ? (2 * number * (number - 1), number, true)
            : fromSouth < nside ? (12 * nside * nside - 2 * fromSouth * (fromSouth + 1), fromSouth, true)
            : (2 * nside * (nside - 1) + 4 * nside * (number - nside), nside, (number - nside) % 2 == 0);
    }

    /// <summary>The number of the ring that holds a RING pixel.</summary>
    internal static long NumberOf(long nside, long pixel)
    {
        long cap = 2 * nside * (nside - 1);
        long fromEnd = 12 * nside * nside - 1 - pixel;
        return pixel < cap ? CapRing(pixel)
            : fromEnd < cap ? 4 * nside - CapRing(fromEnd)
            : nside + (pixel - cap) / (4 * nside);
    }

    /// <summary>A ring number as a continuous function of colatitude: 0 at the north pole, 4·nside at the south.</summary>
    internal static double NumberAt(long nside, double theta)
    {
        double z = Math.Cos(theta);
        return z > 2.0 / 3 ? nside * Math.Sqrt(6) * Math.Sin(theta / 2)
            : z < -2.0 / 3 ? nside * (4 - Math.Sqrt(6) * Math.Cos(theta / 2))
            : nside * (2 - 1.5 * z);
    }

    /// <summary>The longitude in radians of the pixel at an offset in this ring.</summary>
    internal double PhiAt(long offset) => (offset + (IsShifted ? 0.5 : 0)) * Math.Tau / Length;

    /// <summary>The unit vector to the pixel at an offset in this ring.</summary>
    internal SkyVector VectorAt(long offset)
    {
        (double sin, double cos) = Math.SinCos(PhiAt(offset));
        return new(SinTheta * cos, SinTheta * sin, CosTheta);
    }

    /// <summary>The inverse of <see cref="PhiAt"/>, as a continuous function.</summary>
    internal double OffsetAt(double phi) => phi / (Math.Tau / Length) - (IsShifted ? 0.5 : 0);

    /// <summary>The RING index at an offset, which is wrapped around the ring.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal long PixelAt(long offset) =>
        FirstPixel + ((ulong)offset < (ulong)Length ? offset : (offset % Length + Length) % Length);

    // Cap ring i starts at pixel 2i(i − 1). Beyond 2^53 the square root may miss by one.
    private static long CapRing(long pixel)
    {
        long ring = (long)(0.5 + Math.Sqrt(0.25 + 0.5 * pixel));
        return 2 * ring * (ring - 1) > pixel ? ring - 1 : 2 * ring * (ring + 1) <= pixel ? ring + 1 : ring;
    }
}
