using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// Interpolation at one colatitude: linear in longitude along the two rings around it, and linear between them. A pole takes
/// the mean of the four pixels around it.
/// </summary>
internal readonly struct BilinearStencil
{
    public const int Size = 4;

    public BilinearStencil(long nside, double theta)
    {
        long last = 4 * nside - 1;
        long above = Math.Min((long)Ring.NumberAt(nside, theta), last);
        (North, South) = (Ring.At(nside, Math.Max(above, 1)), Ring.At(nside, Math.Min(above + 1, last)));
        (double top, double bottom) = (above == 0 ? 0 : North.Theta, above == last ? Math.PI : South.Theta);
        SouthFraction = (theta - top) / (bottom - top);
    }

    /// <summary>The ring on that side. Next to a pole, both are the same ring.</summary>
    public Ring North { get; }

    public Ring South { get; }

    public double SouthFraction { get; }

    public bool IsAtNorthPole => South.FirstPixel == 0;

    public bool IsAtSouthPole => North.FirstPixel == South.FirstPixel && !IsAtNorthPole;

    /// <summary>Four RING pixels and their weights, the northern pair first.</summary>
    public static (long Pixel, double Weight)[] Around(long nside, SkyDirection point)
    {
        var terms = new (long, double)[Size];
        new BilinearStencil(nside, point.Theta).At(point.Phi, terms);
        return terms;
    }

    /// <summary>Writes the terms of <see cref="Around"/> at a longitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void At(double phi, Span<(long Pixel, double Weight)> terms)
    {
        Along(North, phi, 1 - SouthFraction, terms);
        Along(South, phi, SouthFraction, terms[2..]);
        if (North.FirstPixel == South.FirstPixel)
        {
            (int pole, int near, double each) = North.CosTheta > 0 ? (0, 2, (1 - SouthFraction) / 4) : (2, 0, SouthFraction / 4);
            for (int i = 0; i < 2; i++)
            {
                terms[near + i].Weight += each;
                terms[pole + i] = (North.PixelAt(terms[near + i].Pixel - North.FirstPixel + 2), each);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Along(Ring ring, double phi, double weight, Span<(long Pixel, double Weight)> terms)
    {
        double offset = ring.OffsetAt(phi);
        long west = (long)Math.Floor(offset);
        double eastFraction = offset - west;
        (terms[0], terms[1]) =
            ((ring.PixelAt(west), weight * (1 - eastFraction)), (ring.PixelAt(west + 1), weight * eastFraction));
    }
}
