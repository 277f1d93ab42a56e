using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>A HEALPix resolution with its pixel numbering: 12·nside² pixels of equal area.</summary>
public sealed record HealpixGrid
{
    /// <summary>The largest nside whose pixels have 64-bit indices, 2²⁹.</summary>
    public const int MaxNside = 1 << 29;

    /// <summary>Creates a grid.</summary>
    /// <param name="nside">Pixels along a face's edge, from 1 to 2²⁹; a power of two for NESTED.</param>
    /// <param name="ordering">The pixel numbering.</param>
    public HealpixGrid(int nside, PixelOrdering ordering = PixelOrdering.Ring)
    {
        Nside = Guard.InRange(nside, 1, MaxNside);
        Ordering = Guard.Defined(ordering);
        if (ordering == PixelOrdering.Nested && !BitOperations.IsPow2(nside))
        {
            throw Guard.OutOfRange(nameof(nside), nside, $"a power of two for NESTED ordering");
        }
    }

    /// <summary>The number of pixels along the edge of each of the twelve faces.</summary>
    public int Nside { get; }

    /// <summary>The pixel numbering.</summary>
    public PixelOrdering Ordering { get; }

    /// <summary>The number of pixels, 12·nside².</summary>
    public long PixelCount => 12L * Nside * Nside;

    /// <summary>The area of one pixel in steradians.</summary>
    public double PixelArea => 4 * Math.PI / PixelCount;

    /// <summary>The side of a square with a pixel's area.</summary>
    public Angle PixelSize => Angle.FromRadians(Math.Sqrt(PixelArea));

    /// <summary>The largest distance from any pixel's centre to its corners.</summary>
    public Angle MaxPixelRadius
    {
        get
        {
            // Reached on the cap's border, from the first centre to its northern corner.
            Ring border = Ring.At(Nside, Nside);
            double cornerTheta = 2 * Math.Asin((Nside - 1.0) / Nside / Math.Sqrt(6));
            return SkyDirection.FromRadians(border.Theta, border.PhiAt(0))
                .AngleTo(SkyDirection.FromRadians(cornerTheta, 0));
        }
    }

    /// <summary>The pixel that holds a point (healpy's ang2pix).</summary>
    public long PixelAt(SkyDirection direction) =>
        IndexOf(FacePixel.Containing(Nside, Math.Cos(direction.Theta), Math.Sin(direction.Theta), direction.Phi));

    /// <summary>The pixel at which a vector of any non-zero length points (healpy's vec2pix).</summary>
    public long PixelAt(SkyVector vector)
    {
        vector.RequireDirection();
        (double x, double y, double z) = vector;
        double length = vector.Length;
        double phi = x == 0 && y == 0 ? 0 : Math.Atan2(y, x);
        return IndexOf(FacePixel.Containing(Nside, z / length, (vector with { Z = 0 }).Length / length, phi));
    }

    /// <summary>The centre of a pixel (healpy's pix2ang).</summary>
    public SkyDirection DirectionOf(long pixel)
    {
        (Ring ring, long offset) = Locate(pixel);
        return SkyDirection.FromRadians(ring.Theta, ring.PhiAt(offset));
    }

    /// <summary>The unit vector to the centre of a pixel (healpy's pix2vec).</summary>
    public SkyVector VectorOf(long pixel)
    {
        (Ring ring, long offset) = Locate(pixel);
        return ring.VectorAt(offset);
    }

    /// <summary>Points around a pixel (healpy's boundaries), from its northern corner through the western one.</summary>
    /// <param name="pixel">The pixel.</param>
    /// <param name="pointsPerSide">From 1, which gives the four corners, to a million. The sides are not great circles.</param>
    public SkyDirection[] BoundaryOf(long pixel, int pointsPerSide = 1)
    {
        FacePixel cell = CellOf(Checked(pixel));
        double[] steps =
            [.. Enumerable.Range(0, Guard.InRange(pointsPerSide, 1, 1_000_000)).Select(i => (double)i / pointsPerSide)];
        return
        [
            .. steps.Select(step => cell.PointAt(Nside, 1 - step, 1)),
            .. steps.Select(step => cell.PointAt(Nside, 0, 1 - step)),
            .. steps.Select(step => cell.PointAt(Nside, step, 0)),
            .. steps.Select(step => cell.PointAt(Nside, 1, step)),
        ];
    }

    /// <summary>The number of a pixel's ring, from 1 in the north to 4·nside − 1 (healpy's pix2ring).</summary>
    public long RingNumberOf(long pixel) => Ring.NumberOf(Nside, ToRingIndex(pixel));

    /// <summary>The ring of a number from 1 in the north to 4·nside − 1 (healpy's ringinfo).</summary>
    public Ring RingAt(long number) => Ring.At(Nside, Guard.InRange(number, 1, 4L * Nside - 1));

    /// <summary>
    /// A pixel's place on its face (healpy's pix2xyf). Faces run from 0 to 11. From a face's southern corner, X runs north-east
    /// and Y north-west, each from 0 to nside − 1.
    /// </summary>
    public (long X, long Y, int Face) FaceCoordinatesOf(long pixel)
    {
        FacePixel cell = CellOf(Checked(pixel));
        return (cell.X, cell.Y, cell.Face);
    }

    /// <summary>The inverse of <see cref="FaceCoordinatesOf"/> (healpy's xyf2pix).</summary>
    public long PixelOnFace(long x, long y, int face) =>
        IndexOf(new(Guard.InRange(face, 0, 11), Guard.InRange(x, 0, Nside - 1), Guard.InRange(y, 0, Nside - 1)));

    /// <summary>The RING index of one of this grid's pixels.</summary>
    public long ToRingIndex(long pixel) =>
        Ordering == PixelOrdering.Ring ? Checked(pixel) : CellOf(Checked(pixel)).ToRing(Nside);

    /// <summary>The NESTED index of one of this grid's pixels.</summary>
    /// <exception cref="InvalidOperationException">Nside is not a power of two.</exception>
    public long ToNestedIndex(long pixel) =>
        BitOperations.IsPow2(Nside)
            ? CellOf(Checked(pixel)).ToNested(Nside)
            : throw new InvalidOperationException($"Nside {Nside} is not a power of two, so it has no NESTED indices.");

    /// <summary>
    /// The eight neighbours of a pixel in the order SW, W, NW, N, NE, E, SE, S. An entry is −1 where the pixel touches a
    /// corner at which only three faces meet.
    /// </summary>
    public long[] NeighborsOf(long pixel)
    {
        ReadOnlySpan<int> alongX = [-1, -1, 0, 1, 1, 1, 0, -1];
        ReadOnlySpan<int> alongY = [0, 1, 1, 1, 0, -1, -1, -1];
        FacePixel cell = CellOf(Checked(pixel));
        long[] neighbors = new long[8];
        for (int i = 0; i < neighbors.Length; i++)
        {
            neighbors[i] = cell.Step(Nside, alongX[i], alongY[i]) is { } neighbor ? IndexOf(neighbor) : -1;
        }

        return neighbors;
    }

    /// <summary>The four pixels around a point, two on each ring, with bilinear weights that add up to 1.</summary>
    public (long Pixel, double Weight)[] InterpolationWeights(SkyDirection direction) =>
        Array.ConvertAll(BilinearStencil.Around(Nside, direction), term => (FromRingIndex(term.Pixel), term.Weight));

    /// <summary>The pixels whose centres lie within a radius of a point, in ascending order.</summary>
    /// <param name="center">The centre of the disc.</param>
    /// <param name="radius">Its radius, zero or more.</param>
    /// <param name="inclusive">
    /// Whether to widen the radius by <see cref="MaxPixelRadius"/>, which takes in every pixel that overlaps the disc
    /// and a few that only come close.
    /// </param>
    public long[] QueryDisc(SkyDirection center, Angle radius, bool inclusive = false)
    {
        double radians = Guard.AtLeast(radius.Radians, 0, nameof(radius)) + (inclusive ? MaxPixelRadius.Radians : 0);
        return Ascending(DiscQuery.RingPixels(Nside, center, radians));
    }

    /// <summary>The pixels whose centres lie in a polygon or on its edge, in ascending order (healpy's query_polygon).</summary>
    /// <param name="vertices">
    /// Three or more, in either direction around it. Great circles join them, and must not cross. The polygon need not be convex,
    /// and its inside is the smaller side.
    /// </param>
    /// <param name="inclusive">
    /// Whether to widen it by <see cref="MaxPixelRadius"/>, which takes in every pixel that overlaps it and a few that only come
    /// close.
    /// </param>
    public long[] QueryPolygon(IReadOnlyList<SkyDirection> vertices, bool inclusive = false) =>
        Ascending(new PolygonQuery(Guard.NotNull(vertices)).RingPixels(Nside, inclusive ? MaxPixelRadius.Radians : 0));

    /// <summary>
    /// The pixels whose centres lie between two colatitudes or on them, in ascending order (healpy's query_strip).
    /// </summary>
    /// <param name="fromColatitude">The northern border, from 0 at the north pole to 180°.</param>
    /// <param name="toColatitude">The southern one. If it is the smaller, the result is the caps outside the two.</param>
    /// <param name="inclusive">Whether to add the next ring on each side, and so every pixel that overlaps the strip.</param>
    public long[] QueryStrip(Angle fromColatitude, Angle toColatitude, bool inclusive = false)
    {
        double from = Guard.InRange(fromColatitude.Radians, 0, Math.PI, nameof(fromColatitude));
        double to = Guard.InRange(toColatitude.Radians, 0, Math.PI, nameof(toColatitude));

        // A ring may lie exactly on a border, as the equator does, and rounding must not lose it.
        double margin = (inclusive ? 1 : 0) + 1e-14 * Nside;
        long start = FirstOn((long)Math.Ceiling(Ring.NumberAt(Nside, from) - margin));
        long end = FirstOn((long)Math.Floor(Ring.NumberAt(Nside, to) + margin) + 1);
        long count = from <= to ? end - start : PixelCount - Math.Max(0, start - end);
        return count <= DiscQuery.MaxPixels
            ? Ascending(Enumerable.Range(0, (int)count).Select(i => (start + i) % PixelCount))
            : throw Guard.OutOfRange(
                nameof(toColatitude), toColatitude, $"nearer: at nside {Nside} this strip holds {count:G3} pixels");

        long FirstOn(long ring) => ring < 4L * Nside ? Ring.Layout(Nside, Math.Max(1, ring)).FirstPixel : PixelCount;
    }

    /// <summary>The nside and the ordering, as in "nside 256 RING".</summary>
    public override string ToString() => $"nside {Nside} {Ordering.ToString().ToUpperInvariant()}";

    /// <summary>The nside that has a given number of pixels, if there is one.</summary>
    internal static int? NsideOf(long pixelCount)
    {
        long nside = (long)Math.Round(Math.Sqrt(pixelCount / 12.0));
        return nside is >= 1 and <= MaxNside && 12 * nside * nside == pixelCount ? (int)nside : null;
    }

    internal FacePixel CellOf(long pixel) =>
        Ordering == PixelOrdering.Ring ? FacePixel.FromRing(Nside, pixel) : FacePixel.FromNested(Nside, pixel);

    internal long IndexOf(FacePixel cell) => Ordering == PixelOrdering.Ring ? cell.ToRing(Nside) : cell.ToNested(Nside);

    internal long Checked(long pixel) => Guard.InRange(pixel, 0, PixelCount - 1);

    private long FromRingIndex(long pixel) =>
        Ordering == PixelOrdering.Ring ? pixel : FacePixel.FromRing(Nside, pixel).ToNested(Nside);

    private long[] Ascending(IEnumerable<long> ringPixels)
    {
        long[] pixels = [.. ringPixels.Select(FromRingIndex)];
        Array.Sort(pixels);
        return pixels;
    }

    private (Ring Ring, long Offset) Locate(long pixel)
    {
        long index = ToRingIndex(pixel);
        Ring ring = Ring.At(Nside, Ring.NumberOf(Nside, index));
        return (ring, index - ring.FirstPixel);
    }
}
