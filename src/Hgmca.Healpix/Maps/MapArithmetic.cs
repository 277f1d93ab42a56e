using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>Sums of maps, which refuse to mix resolutions, units or frames.</summary>
internal static class MapArithmetic
{
    public static HealpixMap AddMultiple(HealpixMap map, double factor, HealpixMap other)
    {
        ArgumentNullException.ThrowIfNull(other);
        bool unitsConflict = map.Unit is not null && other.Unit is not null && map.Unit != other.Unit;
        if (other.Nside != map.Nside || other.Frame.ConflictsWith(map.Frame) || unitsConflict)
        {
            throw new ArgumentException(
                $"The maps must share their nside, unit and frame. One is [{map}, {map.Frame}], and the other "
                + $"[{other}, {other.Frame}].",
                nameof(other));
        }

        double[] sum = HealpixMap.Allocate(map.Nside);
        TensorPrimitives.MultiplyAdd(other.Reorder(map.Ordering).Values, factor, map.Values, sum);
        return TensorPrimitives.IsInfinityAny<double>(sum)
            ? throw new ArgumentException("The result is too large for double precision.", nameof(other))
            : new(map.Grid, sum, map.Unit ?? other.Unit, map.Frame == CoordinateFrame.Unknown ? other.Frame : map.Frame);
    }
}
