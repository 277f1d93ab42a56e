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
    public IEnumerable<int> Pixels => Enumerable.Range(0, Count == 0 ? 0 : _members.Length).Where(pixel => _members[pixel]);

    public static PixelSet Empty(HealpixGrid grid) => new(grid, new bool[grid.PixelCount]);

    /// <summary>The pixels that a RING map lacks.</summary>
    public static PixelSet MissingFrom(HealpixMap map) => Tabulate(map.Grid, pixel => double.IsNaN(map.Storage[pixel]));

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
    public int[] Borders() => [.. Enumerable.Range(0, _members.Length + 1)
        .Where(pixel => (pixel > 0 && _members[pixel - 1]) != (pixel < _members.Length && _members[pixel]))];

    public bool SetEquals(PixelSet other) => Count == other.Count && _members.AsSpan().SequenceEqual(other._members);

    /// <summary>The members that another set, of any nside, touches.</summary>
    public PixelSet Intersect(PixelSet other)
    {
        bool[] kept = other.On(Grid)._members;
        return Tabulate(Grid, pixel => _members[pixel] && kept[pixel]);
    }

    /// <summary>The members that pass a test, which runs on all threads.</summary>
    public PixelSet Where(Func<int, bool> test) => Tabulate(Grid, pixel => _members[pixel] && test(pixel));

    /// <summary>This set with the pixels that another, of any nside, touches.</summary>
    public PixelSet Union(PixelSet other)
    {
        bool[] added = other.On(Grid)._members;
        return Tabulate(Grid, pixel => _members[pixel] || added[pixel]);
    }

    /// <summary>The pixels of another grid whose centres lie in the set, or that hold the centre of a member.</summary>
    public PixelSet On(HealpixGrid grid)
    {
        if (grid.Nside >= Grid.Nside)
        {
            return grid == Grid ? this : Tabulate(grid, pixel => Count > 0 && _members[Grid.PixelAt(grid.VectorOf(pixel))]);
        }

        bool[] members = new bool[grid.PixelCount];
        foreach (int pixel in Pixels)
        {
            members[grid.PixelAt(Grid.VectorOf(pixel))] = true;
        }

        return new(grid, members);
    }

    public PixelSet Complement() => Tabulate(Grid, pixel => !_members[pixel]);

    /// <summary>The number of a pixel's neighbours that are not members.</summary>
    public int NeighborsOutside(int pixel) => Grid.NeighborsOf(pixel).Count(other => other >= 0 && !_members[other]);

    /// <summary>The set with all pixels that lie within a distance of it.</summary>
    public PixelSet Grow(Angle distance)
    {
        bool[] members = [.. _members];
        int[] rim = [.. Where(pixel => NeighborsOutside(pixel) > 0).Pixels];
        ParallelLoop.For(rim.Length, i =>
        {
            foreach (long pixel in DiscQuery.RingPixels(Grid.Nside, Grid.DirectionOf(rim[i]), distance.Radians))
            {
                members[pixel] = true;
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

    private static PixelSet Tabulate(HealpixGrid grid, Func<int, bool> isMember) =>
        new(grid, ParallelLoop.Fill(new bool[grid.PixelCount], isMember));
}
