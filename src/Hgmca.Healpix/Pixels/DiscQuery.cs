namespace Hgmca.Healpix;

/// <summary>Finds the pixel centres in a disc, one arc of a ring at a time.</summary>
internal static class DiscQuery
{
    /// <summary>The limit of any query: as many as the largest map has.</summary>
    public const double MaxPixels = 12.0 * 8192 * 8192;

    public static IEnumerable<long> RingPixels(long nside, SkyDirection center, double radius)
    {
        foreach ((Ring ring, long start, long count) in Arcs(nside, center, radius))
        {
            for (long i = 0; i < count; i++)
            {
                yield return ring.PixelAt(start + i);
            }
        }
    }

    /// <summary>On each ring, the offset of the first pixel in the disc, which may be below zero, and their number.</summary>
    public static IEnumerable<(Ring Ring, long Start, long Count)> Arcs(long nside, SkyDirection center, double radius)
    {
        radius = Math.Min(radius, Math.PI);
        double expectedCount = 12.0 * nside * nside * Haversine(radius);
        if (expectedCount > MaxPixels)
        {
            throw Guard.OutOfRange(
                nameof(radius), radius, $"smaller: at nside {nside} this disc holds {expectedCount:G3} pixels");
        }

        long first = Math.Max(1, (long)Ring.NumberAt(nside, Math.Max(center.Theta - radius, 0)));
        long last = Math.Min(4 * nside - 1, (long)Ring.NumberAt(nside, Math.Min(center.Theta + radius, Math.PI)) + 1);
        for (long number = first; number <= last; number++)
        {
            Ring ring = Ring.At(nside, number);
            (long start, long count) = radius == Math.PI ? (0, ring.Length) : Arc(ring, center, radius);
            yield return (ring, start, count);
        }
    }

    // hav(radius) = hav(Δθ) + sin θ · sin θ₀ · hav(Δφ), which stays accurate for the smallest discs.
    private static (long Start, long Count) Arc(Ring ring, SkyDirection center, double radius)
    {
        double room = Haversine(radius) - Haversine(ring.Theta - center.Theta);
        double reach = ring.SinTheta * Math.Sin(center.Theta);
        if (room < 0 || room >= reach)
        {
            return (0, room < 0 ? 0 : ring.Length);
        }

        double halfWidth = 2 * Math.Asin(Math.Sqrt(room / reach));
        long start = (long)Math.Ceiling(ring.OffsetAt(center.Phi - halfWidth));
        long end = (long)Math.Floor(ring.OffsetAt(center.Phi + halfWidth));
        return (start, Math.Min(end - start + 1, ring.Length));
    }

    private static double Haversine(double angle) => Math.Pow(Math.Sin(angle / 2), 2);
}
