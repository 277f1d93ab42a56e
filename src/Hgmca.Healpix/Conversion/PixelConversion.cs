namespace Hgmca.Healpix;

/// <summary>Changes the frame and the nside of maps in pixel space.</summary>
internal sealed class PixelConversion
{
    private readonly int _nside;
    private readonly HealpixGrid _target;

    // A map is first put on this grid, whose pixels nest in the target's. Averaging then keeps small scales from aliasing.
    private readonly HealpixGrid _fine;

    // Null if the map's own pixels nest with the target's.
    private readonly PixelRotation? _move;

    /// <param name="nside">That of the maps.</param>
    /// <param name="rotation">The rotation; null for none.</param>
    /// <param name="target">The grid of the results.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PixelConversion(int nside, SkyRotation? rotation, HealpixGrid target, CancellationToken cancellation)
    {
        int ratio = Math.Min((nside + target.Nside - 1) / target.Nside, HealpixMap.MaxNside / target.Nside);
        (_nside, _target, _fine) = (nside, target, ratio == 1 ? target : new(ratio * target.Nside));
        bool nests = Math.Max(nside, target.Nside) % Math.Min(nside, target.Nside) == 0;
        _move = rotation is null && nests ? null : new(rotation, _fine, cancellation);
    }

    /// <summary>The memory for some maps, a reordered copy and the results.</summary>
    public double Bytes(int maps) =>
        maps * (2 * MemoryBudget.MapBytes(_nside) + MemoryBudget.MapBytes(_target.Nside))
        + (_move is not null && _fine != _target ? maps * MemoryBudget.MapBytes(_fine.Nside) : 0);

    /// <summary>Converts a signal, or Q and U.</summary>
    public HealpixMap[] Run(HealpixMap[] field) => Array.ConvertAll(Interpolate(field), Average);

    /// <summary>Converts a map of any other kind.</summary>
    public HealpixMap Run(HealpixMap map, MapKind kind)
    {
        var empty = new PixelPool(kind, map.Storage);
        HealpixMap moved = _move is null ? map : Move(_move, map, kind, empty.IsBinary);
        return Pool(moved.Nside < _target.Nside ? Average(moved) : moved, empty);
    }

    /// <summary>The fraction of each new pixel in which all parts of a field are present; null if they lack nothing.</summary>
    public HealpixMap? Footprint(HealpixMap[] field)
    {
        if (field.All(map => map.MissingCount == 0))
        {
            return null;
        }

        (double[] first, double[] last) = (field[0].Storage, field[^1].Storage);
        var present = HealpixMap.Tabulate(field[0].Grid, null, field[0].Frame, i => double.IsNaN(first[i] + last[i]) ? 0 : 1);
        return Run(present, MapKind.Weight);
    }

    // Weights lose no hole, however small. The other kinds keep the area that was observed, and their values up to its edge.
    private static HealpixMap Move(PixelRotation move, HealpixMap map, MapKind kind, bool isBinary)
    {
        if (kind is MapKind.Mask or MapKind.Weight)
        {
            HealpixMap moved = isBinary ? move.Nearest(map) : move.Interpolate(map);
            foreach (double marker in ((double[])[0, double.NaN]).Where(marker => map.Values.Contains(marker)))
            {
                move.Carry(map, marker, moved);
            }

            return moved;
        }

        HealpixMap nearest = move.Nearest(map);
        HealpixMap observed = map.WithStorage(Array.ConvertAll(map.Storage, value => value == 0 ? double.NaN : value));
        (double[] marks, double[] values) = (nearest.Storage, move.Interpolate(observed).Storage);
        return nearest.WithStorage(ParallelLoop.Fill(values, i => marks[i] is 0 or double.NaN ? marks[i] : values[i]));
    }

    private HealpixMap[] Interpolate(HealpixMap[] field)
    {
        if (_move is null)
        {
            return field;
        }

        HealpixMap[] moved = field is [HealpixMap q, HealpixMap u] ? _move.Interpolate(q, u) : [_move.Interpolate(field[0])];
        foreach (HealpixMap holed in field.Where(map => map.MissingCount > 0))
        {
            Array.ForEach(moved, map => _move.Carry(holed, double.NaN, map));
        }

        return moved;
    }

    private HealpixMap Pool(HealpixMap map, PixelPool empty)
    {
        (int side, double growth) = (map.Nside / _target.Nside, Math.Pow((double)_nside / _target.Nside, 2));
        return HealpixMap.Tabulate(_target, map.Unit, map.Frame, pixel =>
        {
            (PixelPool pool, FacePixel cell) = (empty, _target.CellOf(pixel));
            for (long y = cell.Y * side; y < (cell.Y + 1) * side; y++)
            {
                for (long x = cell.X * side; x < (cell.X + 1) * side; x++)
                {
                    pool.Add(map.Storage[map.Grid.IndexOf(new(cell.Face, x, y))], growth);
                }
            }

            return pool.Result(side * side);
        });
    }

    private HealpixMap Average(HealpixMap map) =>
        map.Nside == _target.Nside ? map.Reorder(_target.Ordering) : MapResampling.Resample(map, _target);
}
