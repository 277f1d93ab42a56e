using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>Arithmetic of maps, which refuses to mix resolutions or frames, or the units of a sum.</summary>
internal static class MapArithmetic
{
    public static HealpixMap AddMultiple(HealpixMap map, double factor, HealpixMap other)
    {
        RequireAlike(map, other, UnitSpelling.Conflict(map.Unit, Guard.NotNull(other).Unit));
        double[] sum = HealpixMap.Allocate(map.Nside);
        TensorPrimitives.MultiplyAdd(other.Reorder(map.Ordering).Values, factor, map.Values, sum);
        return Result(map, other, sum, map.Unit ?? other.Unit);
    }

    /// <summary>The sum of some maps times their weights, in one pass over each and with no copy but the result.</summary>
    public static HealpixMap WeightedSum((double Weight, HealpixMap Map)[] terms)
    {
        HealpixMap first = terms[0].Map;
        Array.ForEach(terms, term => RequireAlike(first, term.Map, UnitSpelling.Conflict(first.Unit, term.Map.Unit)));
        double[][] values = Array.ConvertAll(terms, term => term.Map.Reorder(first.Ordering).Storage);
        double[] sum = HealpixMap.Allocate(first.Nside);
        ParallelLoop.ForRanges(sum.Length, (start, end) =>
        {
            Span<double> range = sum.AsSpan(start..end);
            range.Clear();
            for (int i = 0; i < terms.Length; i++)
            {
                SpanMath.AddScaled(values[i].AsSpan(start..end), terms[i].Weight, range);
            }
        });
        return Result(first, terms.MaxBy(term => term.Map.Frame).Map, sum, first.Unit);
    }

    /// <summary>That of some maps on one grid, with no unit.</summary>
    public static HealpixMap SumOfSquares(params HealpixMap[] maps)
    {
        (double[][] values, double[] sum) = (Array.ConvertAll(maps, map => map.Storage), HealpixMap.Allocate(maps[0].Nside));
        ParallelLoop.ForRanges(sum.Length, (start, end) =>
        {
            for (int i = 0; i < values.Length; i++)
            {
                Span<double> range = values[i].AsSpan(start..end);
                SpanMath.Multiply(range, range, sum.AsSpan(start..end), adds: i > 0);
            }
        });
        return new(maps[0].Grid, sum, unit: null, maps[0].Frame);
    }

    public static HealpixMap Multiply(HealpixMap map, HealpixMap other) => Combine(map, other, (x, y) => x * y, (a, b) =>
        a is null || b is null ? a ?? b : UnitSpelling.Conflict(a, b) ? $"({a})*({b})" : $"({a})^2");

    public static HealpixMap Divide(HealpixMap map, HealpixMap other) => Combine(
        map, other, (x, y) => y == 0 ? double.NaN : x / y,
        (a, b) => b is null ? a : a is null ? $"({b})^-1" : UnitSpelling.Conflict(a, b) ? $"({a})/({b})" : null);

    public static HealpixMap Shift(HealpixMap map, double constant)
    {
        double[] sum = HealpixMap.Allocate(map.Nside);
        TensorPrimitives.Add(map.Values, Guard.Finite(constant), sum);
        return Result(map, map, sum, map.Unit);
    }

    private static HealpixMap Combine(
        HealpixMap map, HealpixMap other, Func<double, double, double> combine, Func<string?, string?, string?> unitOf)
    {
        RequireAlike(map, Guard.NotNull(other), unitsConflict: false);
        (double[] first, double[] second) = (map.Storage, other.Reorder(map.Ordering).Storage);
        double[] values = ParallelLoop.Fill(HealpixMap.Allocate(map.Nside), pixel => combine(first[pixel], second[pixel]));
        return Result(map, other, values, unitOf(map.Unit, other.Unit));
    }

    private static void RequireAlike(HealpixMap map, HealpixMap other, bool unitsConflict)
    {
        if (other.Nside != map.Nside || other.Frame.ConflictsWith(map.Frame) || unitsConflict)
        {
            throw new ArgumentException(
                $"The maps must share their nside{(unitsConflict ? ", unit" : "")} and frame. One is [{map}, {map.Frame}], and "
                + $"the other [{other}, {other.Frame}].",
                nameof(other));
        }
    }

    private static HealpixMap Result(HealpixMap map, HealpixMap other, double[] values, string? unit) =>
        TensorPrimitives.IsInfinityAny<double>(values)
            ? throw new ArgumentException("The result is too large for double precision.", nameof(other))
            : new(map.Grid, values, unit, map.Frame == CoordinateFrame.Unknown ? other.Frame : map.Frame);
}
