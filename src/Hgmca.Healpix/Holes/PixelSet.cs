using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Hgmca.Healpix;

/// <summary>An immutable set of the pixels of a RING grid.</summary>
internal sealed class PixelSet
{
    private readonly bool[] _members;

    private PixelSet(HealpixGrid grid, bool[] members) => (Grid, _members, Count) = (grid, members, members.Count(true));

    public HealpixGrid Grid { get; }

    public int Count { get; }

    public bool IsWholeSky => Count == _members.Length;

    public double SkyFraction => (double)Count / _members.Length;

    /// <summary>The members, in ascending order.</summary>
    public IEnumerable<int> Pixels => Borders().Chunk(2).SelectMany(run => Enumerable.Range(run[0], run[1] - run[0]));

    /// <summary>The members that have a neighbour which is none, in ascending order.</summary>
    public int[] Rim => field ??= Count == 0 || IsWholeSky
        ? []
        : [.. ParallelLoop.Select(4 * Grid.Nside - 1, index => RimOn(index + 1)).SelectMany(pixels => pixels)];

    public static PixelSet Empty(HealpixGrid grid) => new(grid, new bool[grid.PixelCount]);

    /// <summary>The pixels that a RING map lacks.</summary>
    public static PixelSet MissingFrom(HealpixMap map) => Tabulate(map.Grid, pixel => double.IsNaN(map.Storage[pixel]));

    /// <summary>The pixels in which a RING mask is not above zero.</summary>
    public static PixelSet CutBy(HealpixMap mask) => Tabulate(mask.Grid, pixel => !(mask.Storage[pixel] > 0));

    /// <summary>The set whose <see cref="Borders"/> these are.</summary>
    public static PixelSet FromBorders(HealpixGrid grid, int[] borders)
    {
        bool[] members = new bool[grid.PixelCount];
        foreach (int[] run in borders.Chunk(2))
        {
            members.AsSpan(run[0]..run[1]).Fill(true);
        }

        return new(grid, members);
    }

    public bool Contains(long pixel) => _members[pixel];

    /// <summary>The first pixel of each run of members, and the first after it.</summary>
    public int[] Borders()
    {
        List<int> borders = [];
        for (int pixel = 0; _members.AsSpan(pixel).IndexOf(borders.Count % 2 == 0) is int skipped and >= 0;)
        {
            borders.Add(pixel += skipped);
        }

        return borders.Count % 2 == 0 ? [.. borders] : [.. borders, _members.Length];
    }

    public bool SetEquals(PixelSet other) => Count == other.Count && _members.AsSpan().SequenceEqual(other._members);

    /// <summary>The members that another set, of any nside, touches.</summary>
    public PixelSet Intersect(PixelSet other)
    {
        bool[] members = new bool[_members.Length];
        TensorPrimitives.BitwiseAnd(Bytes(_members), Bytes(other.On(Grid)._members), Bytes(members));
        return new(Grid, members);
    }

    /// <summary>The members that pass a test, which runs on all threads.</summary>
    public PixelSet Where(Func<int, bool> test) => Tabulate(Grid, pixel => _members[pixel] && test(pixel));

    /// <summary>This set with the pixels that another, of any nside, touches.</summary>
    public PixelSet Union(PixelSet other)
    {
        bool[] members = new bool[_members.Length];
        TensorPrimitives.BitwiseOr(Bytes(_members), Bytes(other.On(Grid)._members), Bytes(members));
        return new(Grid, members);
    }

    /// <summary>The pixels of another grid whose centres lie in the set, or that hold the centre of a member.</summary>
    public PixelSet On(HealpixGrid grid)
    {
        if (grid == Grid || Count == 0)
        {
            return grid == Grid ? this : Empty(grid);
        }

        if (int.IsPow2(grid.Nside) && int.IsPow2(Grid.Nside))
        {
            return new(grid, OnNestedGrid(grid.Nside));
        }

        if (grid.Nside > Grid.Nside)
        {
            return Tabulate(grid, pixel => _members[Grid.PixelAt(grid.VectorOf(pixel))]);
        }

        bool[] members = new bool[grid.PixelCount];
        foreach (int pixel in Pixels)
        {
            members[grid.PixelAt(Grid.VectorOf(pixel))] = true;
        }

        return new(grid, members);
    }

    public PixelSet Complement()
    {
        bool[] members = new bool[_members.Length];
        TensorPrimitives.Xor(Bytes(_members), (byte)1, Bytes(members));
        return new(Grid, members);
    }

    /// <summary>The number of a pixel's neighbours that are not members.</summary>
    public int NeighborsOutside(int pixel)
    {
        int count = 0;
        foreach (long other in Grid.NeighborsOf(pixel))
        {
            count += other >= 0 && !_members[other] ? 1 : 0;
        }

        return count;
    }

    /// <summary>The set with all pixels that lie within a distance of it.</summary>
    public PixelSet Grow(Angle distance)
    {
        (bool[] members, int[] rim) = ([.. _members], Rim);
        ParallelLoop.For(rim.Length, i =>
        {
            SkyDirection centre = Grid.DirectionOf(rim[i]);
            foreach ((Ring ring, long start, long count) in DiscQuery.Arcs(Grid.Nside, centre, distance.Radians))
            {
                FillAround(members.AsSpan((int)ring.FirstPixel, (int)ring.Length), start, count);
            }
        });
        return new(Grid, members);
    }

    /// <summary>A RING map of any nside, with the pixels that the set touches marked as missing.</summary>
    public HealpixMap CutFrom(HealpixMap map) => Count > 0 && On(map.Grid)._members is var cut
        ? HealpixMap.Tabulate(map.Grid, map.Unit, map.Frame, pixel => cut[pixel] ? double.NaN : map.Storage[pixel])
        : map;

    /// <summary>A map with 0 in the members, and 1 elsewhere.</summary>
    public HealpixMap ToMask() => HealpixMap.Tabulate(Grid, null, CoordinateFrame.Unknown, pixel => _members[pixel] ? 0 : 1);

    private static Span<byte> Bytes(bool[] members) => MemoryMarshal.AsBytes(members.AsSpan());

    // Sets a run of a ring, which may start anywhere and wrap around.
    private static void FillAround(Span<bool> ring, long start, long count)
    {
        (int first, int length) =
            ((int)((start % ring.Length + ring.Length) % ring.Length), (int)Math.Clamp(count, 0, ring.Length));
        int beforeEnd = Math.Min(length, ring.Length - first);
        ring.Slice(first, beforeEnd).Fill(true);
        ring[..(length - beforeEnd)].Fill(true);
    }

    // A pixel's neighbours lie within two rings and two pixels of it, so only members that near a run of others are tested.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> RimOn(int number)
    {
        var ring = Ring.At(Grid.Nside, number);
        (bool[] isNear, List<int> rim) = (new bool[ring.Length], []);
        for (int near = Math.Max(1, number - 2); near <= Math.Min(4 * Grid.Nside - 1, number + 2); near++)
        {
            var other = Ring.At(Grid.Nside, near);
            double ratio = (double)ring.Length / other.Length, margin = 3 * Math.Max(1, ratio);
            ReadOnlySpan<bool> row = _members.AsSpan((int)other.FirstPixel, (int)other.Length);
            for (int end = 0; row[end..].IndexOf(false) is int skipped and >= 0;)
            {
                int start = end + skipped;
                end = row[start..].IndexOf(true) is int length and >= 0 ? start + length : row.Length;
                FillAround(isNear, (long)Math.Floor(start * ratio - margin), (long)((end - start) * ratio + 2 * margin + 2));
            }
        }

        for (int offset = 0, pixel = (int)ring.FirstPixel; offset < isNear.Length; offset++, pixel++)
        {
            if (isNear[offset] && _members[pixel] && NeighborsOutside(pixel) > 0)
            {
                rim.Add(pixel);
            }
        }

        return rim;
    }

    // In NESTED order, a coarse pixel is a run of fine ones.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool[] OnNestedGrid(int nside)
    {
        (int[] from, int[] to) = (NestedOrder.RingIndices(Grid.Nside), NestedOrder.RingIndices(nside));
        (bool[] members, int finer) = (new bool[to.Length], Math.Max(from.Length, to.Length));
        (int fromShift, int toShift) = (int.Log2(finer / from.Length), int.Log2(finer / to.Length));
        for (int pixel = 0; pixel < finer; pixel++)
        {
            members[to[pixel >> toShift]] |= _members[from[pixel >> fromShift]];
        }

        return members;
    }

    private static PixelSet Tabulate(HealpixGrid grid, Func<int, bool> isMember) =>
        new(grid, ParallelLoop.Fill(new bool[grid.PixelCount], isMember));
}
