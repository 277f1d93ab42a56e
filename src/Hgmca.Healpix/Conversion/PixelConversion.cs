using System.Numerics.Tensors;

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

    /// <summary>Converts one map, or Q and U.</summary>
    public HealpixMap[] Run(HealpixMap[] field, ConversionMethod method) => method switch
    {
        ConversionMethod.Mask => [Mask(field[0])],
        ConversionMethod.Hits => [Average(Weights(field[0], isBinary: false)).Scale(Math.Pow((double)_nside / _target.Nside, 2))],
        _ => Array.ConvertAll(Interpolate(field), Average),
    };

    /// <summary>A mask on the target grid of where all parts of a field are present; null if that is everywhere.</summary>
    public HealpixMap? Footprint(HealpixMap[] field) => field.All(map => map.MissingCount == 0)
        ? null
        : Mask(HealpixMap.Tabulate(
            field[0].Grid,
            null,
            field[0].Frame,
            pixel => double.IsNaN(field[0].Storage[pixel] + field[^1].Storage[pixel]) ? 0 : 1));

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

    private HealpixMap Mask(HealpixMap mask)
    {
        double kept = TensorPrimitives.MaxNumber(mask.Values);
        bool isBinary = Array.TrueForAll(mask.Storage, value => value == 0 || value == kept || double.IsNaN(value));
        HealpixMap means = Average(Weights(mask, isBinary));
        return isBinary && _target.Nside < _nside
            ? means.WithStorage(Array.ConvertAll(means.Storage, mean => mean >= kept / 2 ? kept : double.IsNaN(mean) ? mean : 0))
            : means;
    }

    private HealpixMap Weights(HealpixMap map, bool isBinary)
    {
        if (_move is null)
        {
            return map;
        }

        HealpixMap moved = isBinary ? _move.Nearest(map) : _move.Interpolate(map);
        foreach (double marker in ((double[])[0, double.NaN]).Where(marker => map.Values.Contains(marker)))
        {
            _move.Carry(map, marker, moved);
        }

        return moved;
    }

    private HealpixMap Average(HealpixMap map) =>
        map.Nside == _target.Nside ? map.Reorder(_target.Ordering) : MapResampling.Resample(map, _target);
}
