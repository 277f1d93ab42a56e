using System.Numerics;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// A pixel as a cell of one of the twelve faces: the form through which both orderings are reached. Faces 0–3 are
/// northern, 4–7 equatorial and 8–11 southern. From a face's southern corner, X runs north-east and Y north-west.
/// </summary>
internal readonly record struct FacePixel(int Face, long X, long Y)
{
    private int Row => Face >> 2;

    private int Column => Face & 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static FacePixel FromNested(long nside, long pixel)
    {
        int bits = 2 * BitOperations.Log2((ulong)nside);
        long inFace = pixel & ((1L << bits) - 1);
        return new((int)(pixel >> bits), EvenBits(inFace), EvenBits(inFace >> 1));
    }

    public static FacePixel FromRing(long nside, long pixel)
    {
        long ring = Ring.NumberOf(nside, pixel);
        (long first, long quarter, bool shifted) = Ring.Layout(nside, ring);
        long offset = pixel - first;
        if (quarter < nside)
        {
            (long column, long fromWest) = Math.DivRem(offset, quarter);
            return InCap(nside, ring < nside, (int)column, fromWest, quarter - 1 - fromWest);
        }

        long halfSteps = 2 * offset + (shifted ? 1 : 0);
        return InBelt(nside, (halfSteps + ring - nside - 1) / 2, (halfSteps + 3 * nside - ring - 1) / 2);
    }

    /// <summary>The pixel that holds a point (Górski et al. 2005).</summary>
    public static FacePixel Containing(long nside, double cosTheta, double sinTheta, double phi)
    {
        double quadrants = phi * (2 / Math.PI);
        quadrants = quadrants < 0 ? quadrants + 4 : quadrants;
        quadrants = quadrants < 4 ? quadrants : 0;
        double height = Math.Abs(cosTheta);
        if (height <= 2.0 / 3)
        {
            double along = nside * (0.5 + quadrants);
            double across = nside * (cosTheta * 0.75);
            return InBelt(nside, (long)(along - across), (long)(along + across));
        }

        // Close to a pole 1 − |cos θ| has lost its digits, and sin θ has not.
        double ring = height < 0.99
            ? nside * Math.Sqrt(3 * (1 - height))
            : nside * sinTheta / Math.Sqrt((1 + height) / 3);
        int column = (int)quadrants;
        double east = quadrants - column;
        return InCap(
            nside,
            cosTheta > 0,
            column,
            Math.Min((long)(east * ring), nside - 1),
            Math.Min((long)((1 - east) * ring), nside - 1));
    }

    public long ToNested(long nside) => Face * nside * nside + (SpreadBits(X) | (SpreadBits(Y) << 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ToRing(long nside)
    {
        (long first, long quarter, _) = Ring.Layout(nside, (Row + 2) * nside - 1 - X - Y);
        long halfSteps = (2 * Column + (Row == 1 ? 0 : 1)) * quarter + X - Y;
        long offset = halfSteps >> 1;
        return first + (offset < 0 ? offset + 4 * quarter : offset);
    }

    /// <summary>A point of the pixel, at fractions from 0 to 1 of its sides along X and Y.</summary>
    public SkyDirection PointAt(long nside, double alongX, double alongY)
    {
        // In units of nside: the ring numbers from each pole, and a quarter of that ring's length.
        double fromNorth = ((Row + 2) * nside - X - Y - alongX - alongY) / nside;
        double fromSouth = ((2 - Row) * nside + X + Y + alongX + alongY) / nside;
        double quarter = Math.Min(1, Math.Min(fromNorth, fromSouth));
        double theta = fromNorth < 1 ? 2 * Math.Asin(quarter / Math.Sqrt(6))
            : fromSouth < 1 ? Math.PI - 2 * Math.Asin(quarter / Math.Sqrt(6))
            : Math.Acos((2 - fromNorth) * 2 / 3);
        double east = quarter > 0 ? (X - Y + alongX - alongY) / nside / quarter : 0;
        return SkyDirection.FromRadians(theta, (2 * Column + (Row == 1 ? 0 : 1) + east) * Math.PI / 4);
    }

    /// <summary>The pixel one step away along each axis, or null at a corner where only three faces meet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public FacePixel? Step(long nside, int alongX, int alongY)
    {
        (long x, long y) = (X + alongX, Y + alongY);
        return (ulong)x < (ulong)nside && (ulong)y < (ulong)nside ? new(Face, x, y) : OnNextFace(nside, x, y);
    }

    private FacePixel? OnNextFace(long nside, long x, long y)
    {
        int overX = x < 0 ? -1 : x < nside ? 0 : 1;
        int overY = y < 0 ? -1 : y < nside ? 0 : 1;
        (x, y) = (x - overX * nside, y - overY * nside);
        int north = overX + overY;
        int east = overX - overY;
        int row = Row - north;
        bool overOwnPole = Row != 1 && row is < 0 or > 2;
        if (overOwnPole)
        {
            // The faces around a pole are copies of each other, turned by a quarter.
            long edge = Row == 0 ? nside - 1 : 0;
            return east == 0 ? new(FaceAt(Row, Column + 2), edge, edge)
                : overX != 0 ? new(FaceAt(Row, Column + east), y, edge)
                : new FacePixel(FaceAt(Row, Column + east), edge, x);
        }

        if (Math.Abs(Row == 1 ? north : east) == 2)
        {
            return null;
        }

        // Face centres lie on a lattice of eighths of a turn: even for the equatorial row, odd for the others.
        int eighths = 2 * Column + (Row == 1 ? 0 : 1) + east;
        return new(FaceAt(row, eighths >> 1), x, y);
    }

    private static int FaceAt(int row, int column) => 4 * row + (column & 3);

    private static FacePixel InCap(long nside, bool north, int column, long fromWest, long fromEast) =>
        north
            ? new(FaceAt(0, column), nside - 1 - fromEast, nside - 1 - fromWest)
            : new(FaceAt(2, column), fromWest, fromEast);

    // In the belt, pixel edges are two families of straight lines, each counted eastwards.
    private static FacePixel InBelt(long nside, long rising, long falling)
    {
        (long risingFace, long y) = Math.DivRem(rising, nside);
        (long fallingFace, long x) = Math.DivRem(falling, nside);
        int row = 1 + Math.Sign(risingFace - fallingFace);
        return new(FaceAt(row, (int)Math.Min(risingFace, fallingFace)), x, nside - 1 - y);
    }

    private static long SpreadBits(long value)
    {
        value = (value | (value << 16)) & 0x0000FFFF0000FFFF;
        value = (value | (value << 8)) & 0x00FF00FF00FF00FF;
        value = (value | (value << 4)) & 0x0F0F0F0F0F0F0F0F;
        value = (value | (value << 2)) & 0x3333333333333333;
        return (value | (value << 1)) & 0x5555555555555555;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long EvenBits(long value)
    {
        value &= 0x5555555555555555;
        value = (value | (value >> 1)) & 0x3333333333333333;
        value = (value | (value >> 2)) & 0x0F0F0F0F0F0F0F0F;
        value = (value | (value >> 4)) & 0x00FF00FF00FF00FF;
        value = (value | (value >> 8)) & 0x0000FFFF0000FFFF;
        return (value | (value >> 16)) & 0x00000000FFFFFFFF;
    }
}
