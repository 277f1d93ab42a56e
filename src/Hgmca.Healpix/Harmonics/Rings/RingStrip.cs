namespace Hgmca.Healpix;

/// <summary>
/// A band of ring pairs, and where their pixels lie in a row of memory. The row's middle holds some rings of the band before,
/// which is nearer the equator, so that a square of pixels across the border can be read whole.
/// </summary>
/// <param name="Nside">The grid.</param>
/// <param name="FirstRing">The band's first northern ring, from 1 at the pole.</param>
/// <param name="LastRing">Its last, at most the equator's.</param>
/// <param name="NorthShift">The place in the row of a northern pixel, less its RING index.</param>
/// <param name="SouthShift">The same in the south.</param>
internal readonly record struct RingStrip(int Nside, int FirstRing, int LastRing, int NorthShift, int SouthShift)
{
    /// <summary>The pixels along the side of the largest such square.</summary>
    public const int SquareSide = 32;

    /// <summary>The rings that a square spans.</summary>
    public const int KeptRings = 2 * SquareSide;

    /// <summary>The rings of both hemispheres.</summary>
    public int RingCount => 2 * (LastRing - FirstRing + 1) - (LastRing == 2 * Nside ? 1 : 0);

    private int Half => 6 * Nside * Nside;

    /// <summary>All rings, as a RING map.</summary>
    public static RingStrip Whole(int nside) => new(nside, 1, 2 * nside, 0, 0);

    /// <summary>The length of a row for bands of some rings.</summary>
    public static int RowLength(int nside, int rings) => 2 * Math.Min(6 * nside * nside, 4 * nside * (rings + KeptRings));

    public static RingStrip Of(int nside, int firstRing, int lastRing, int rowLength)
    {
        int end = Before(nside, lastRing + KeptRings + 1), middle = rowLength / 2;
        return new(nside, firstRing, Math.Min(lastRing, 2 * nside), middle - end, middle + end - 12 * nside * nside);
    }

    public Ring RingAt(int index) => Ring.At(Nside, index % 2 == 0 ? FirstRing + index / 2 : 4 * Nside - FirstRing - index / 2);

    public int PlaceOf(int pixel) => pixel + (pixel < Half ? NorthShift : SouthShift);

    /// <summary>Whether a square's corner that is nearer a pole lies in the band, from its two corners' RING indices.</summary>
    public bool Completes(int north, int south) =>
        Math.Min(north, 2 * Half - 1 - south) is int depth && depth >= Before(Nside, FirstRing)
            && depth < Before(Nside, LastRing + 1);

    /// <summary>Moves the rings that are kept from where the band before left them.</summary>
    public void TakeOver(RingStrip before, Span<double> row)
    {
        int start = Before(Nside, LastRing + 1), length = Before(Nside, LastRing + KeptRings + 1) - start;
        foreach (int first in (ReadOnlySpan<int>)[start, 2 * Half - start - length])
        {
            row.Slice(before.PlaceOf(first), length).CopyTo(row[PlaceOf(first)..]);
        }
    }

    // The northern pixels before a ring.
    private static int Before(int nside, int ring) =>
        ring > 2 * nside ? 6 * nside * nside : (int)Ring.Layout(nside, ring).FirstPixel;
}
