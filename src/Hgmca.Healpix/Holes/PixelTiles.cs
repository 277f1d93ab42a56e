using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// The kept pixels in small tiles, from a coarse lattice to the finest. Each tile comes with the nearest pixels of earlier ones,
/// which screen it from all the others.
/// </summary>
internal sealed class PixelTiles
{
    /// <summary>
    /// More neighbours save iterations, and cost their cube in the set-up. Q and U under a beam of three pixels took 220
    /// iterations with 32, 99 with 52, and 60 with 84.
    /// </summary>
    public const int MaxNeighbors = 64;

    // Lattice points along a tile. A quarter of them belong to coarser lattices, which leaves twelve.
    private const int Side = 4;

    private readonly PixelSet _holes;

    public PixelTiles(PixelSet holes, CancellationToken cancellation)
    {
        _holes = holes;
        var tiles = new List<Tile>();
        for (int spacing = 1; spacing == 1 || Side * spacing < 2 * Grid.Nside; spacing *= 2)
        {
            var lattice = new Lattice(spacing, new((Grid.Nside - 1) / (Side * spacing) + 1));
            tiles.AddRange(
                ParallelLoop.Select((int)lattice.Tiles.PixelCount, index => TileAt(lattice, index), cancellation).OfType<Tile>());
        }

        All = [.. tiles];
    }

    public HealpixGrid Grid => _holes.Grid;

    public Tile[] All { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Tile? TileAt(Lattice lattice, int index)
    {
        List<int> members = [], earlier = [];
        Collect(lattice, index, members, earlier);
        if (members.Count == 0)
        {
            return null;
        }

        foreach (long other in lattice.Tiles.NeighborsOf(index).Where(other => other >= 0).Distinct())
        {
            Collect(lattice, other, other < index ? earlier : null, earlier);
        }

        // Distances are rounded, so that tiles which differ by a turn about the poles break their ties alike.
        int[] candidates = [.. earlier];
        SkyVector center = CenterOf(members);
        double step = 1e-4 * lattice.Spacing * lattice.Spacing * Grid.PixelArea;
        long[] ranks = new long[candidates.Length];
        for (int i = 0; i < ranks.Length; i++)
        {
            ranks[i] = (long)((1 - center.Dot(Grid.VectorOf(candidates[i]))) / step) * ranks.Length + i;
        }

        Array.Sort(ranks, candidates);
        Array.Resize(ref candidates, Math.Min(MaxNeighbors, candidates.Length));
        int[] pixels = [.. candidates.Reverse(), .. members];
        return new(pixels, members.Count, ShapeOf(pixels));
    }

    /// <summary>Sorts a tile's kept points into those that are new to its lattice, and those of coarser ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Collect(Lattice lattice, long index, List<int>? fresh, List<int> coarser)
    {
        FacePixel tile = lattice.Tiles.CellOf(index);
        for (int point = 0; point < Side * Side; point++)
        {
            (int row, int column) = Math.DivRem(point, Side);
            List<int>? list = lattice.Tiles.Nside > 1 && row % 2 == 0 && column % 2 == 0 ? coarser : fresh;
            var cell = new FacePixel(
                tile.Face, (Side * tile.X + column) * lattice.Spacing, (Side * tile.Y + row) * lattice.Spacing);
            if (list is not null && Math.Max(cell.X, cell.Y) < Grid.Nside && (int)Grid.IndexOf(cell) is var pixel
                && !_holes.Contains(pixel))
            {
                list.Add(pixel);
            }
        }
    }

    private SkyVector CenterOf(List<int> pixels)
    {
        SkyVector sum = default;
        foreach (SkyVector point in pixels.Select(pixel => Grid.VectorOf(pixel)))
        {
            sum = new(sum.X + point.X, sum.Y + point.Y, sum.Z + point.Z);
        }

        double length = sum.Length;
        return new(sum.X / length, sum.Y / length, sum.Z / length);
    }

    // A hash of each pixel's ring, and of its longitude from the first one's as an exact fraction of a turn.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ulong ShapeOf(int[] pixels)
    {
        (ulong hash, long firstHalfSteps, long firstLength) = (0, 0, 0);
        foreach (int pixel in pixels)
        {
            long ring = Ring.NumberOf(Grid.Nside, pixel);
            (long start, long quarter, bool isShifted) = Ring.Layout(Grid.Nside, ring);
            (long halfSteps, long length) = (2 * (pixel - start) + (isShifted ? 1 : 0), 8 * quarter);
            (firstHalfSteps, firstLength) = firstLength == 0 ? (halfSteps, length) : (firstHalfSteps, firstLength);
            long turn = length * firstLength, gap = (halfSteps * firstLength - firstHalfSteps * length + turn) % turn;
            hash = NormalStream.Mix(hash + NormalStream.Increment + (ulong)(gap << 16 | ring));
        }

        return hash;
    }

    /// <param name="Pixels">The neighbours from the furthest, and then the members, as RING indices.</param>
    /// <param name="MemberCount">The number of members.</param>
    /// <param name="Shape">The same for tiles that a turn about the poles takes into each other.</param>
    public sealed record Tile(int[] Pixels, int MemberCount, ulong Shape)
    {
        /// <summary>The last of the <see cref="Pixels"/>: the nearest neighbours, and the members.</summary>
        public ReadOnlySpan<int> With(int neighbors) => Pixels.AsSpan(Math.Max(0, Pixels.Length - MemberCount - neighbors));
    }

    private sealed record Lattice(int Spacing, HealpixGrid Tiles);
}
