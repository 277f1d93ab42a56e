namespace Hgmca.Healpix;

/// <summary>Interpolation that is linear in longitude along two rings, and linear in colatitude between them.</summary>
internal static class BilinearStencil
{
    /// <summary>Four RING pixels and their weights, the northern pair first.</summary>
    public static (long Pixel, double Weight)[] Around(long nside, SkyDirection point)
    {
        long last = 4 * nside - 1;
        long above = Math.Min((long)Ring.NumberAt(nside, point.Theta), last);
        if (above == 0 || above == last)
        {
            return AroundPole(Ring.At(nside, Math.Max(above, 1)), point);
        }

        Ring north = Ring.At(nside, above);
        Ring south = Ring.At(nside, above + 1);
        double southShare = (point.Theta - north.Theta) / (south.Theta - north.Theta);
        return [.. Along(north, point.Phi, 1 - southShare), .. Along(south, point.Phi, southShare)];
    }

    // The pole takes the mean of the four pixels of the ring around it.
    private static (long Pixel, double Weight)[] AroundPole(Ring ring, SkyDirection point)
    {
        bool north = ring.CosTheta > 0;
        double ringShare = north ? point.Theta / ring.Theta : (Math.PI - point.Theta) / (Math.PI - ring.Theta);
        double each = (1 - ringShare) / 4;
        (long Pixel, double Weight)[] near =
            Array.ConvertAll(Along(ring, point.Phi, ringShare), term => (term.Pixel, term.Weight + each));
        (long Pixel, double Weight)[] opposite =
            Array.ConvertAll(near, term => (ring.PixelAt(term.Pixel - ring.FirstPixel + 2), each));
        return north ? [.. opposite, .. near] : [.. near, .. opposite];
    }

    private static (long Pixel, double Weight)[] Along(Ring ring, double phi, double share)
    {
        double offset = ring.OffsetAt(phi);
        long west = (long)Math.Floor(offset);
        double eastShare = offset - west;
        return [(ring.PixelAt(west), share * (1 - eastShare)), (ring.PixelAt(west + 1), share * eastShare)];
    }
}
