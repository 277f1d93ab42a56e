using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Moves a map's values to another grid.</summary>
internal static class MapResampling
{
    // A table of RING indices takes half the memory of its map, which a downgrade of the largest maps cannot spare.
    private const int MaxTabulatedNside = 2048;

    public static HealpixMap Reorder(HealpixMap map, HealpixGrid target)
    {
        int[] ringIndices = NestedOrder.RingIndices(map.Nside);
        double[] source = map.Storage;
        double[] values = HealpixMap.Allocate(map.Nside);
        bool toNested = target.Ordering == PixelOrdering.Nested;
        ParallelLoop.ForRanges(values.Length, (start, end) =>
        {
            for (int nested = start; nested < end; nested++)
            {
                int ring = ringIndices[nested];
                values[toNested ? nested : ring] = source[toNested ? ring : nested];
            }
        });
        return new(target, values, map.Unit, map.Frame) { Kind = map.Kind };
    }

    public static HealpixMap Interpolate(HealpixMap map, HealpixGrid target) =>
        HealpixMap.Tabulate(target, map.Unit, map.Frame, pixel => map.Interpolate(target.DirectionOf(pixel)));

    public static bool CanResample(HealpixMap map, int nside) => Math.Max(nside, map.Nside) % Math.Min(nside, map.Nside) == 0;

    public static HealpixMap Resample(HealpixMap map, HealpixGrid target)
    {
        int nside = target.Nside;
        if (!CanResample(map, nside))
        {
            throw Guard.OutOfRange(nameof(nside), nside, $"a multiple or a divisor of the map's nside, {map.Nside}");
        }

        if (nside < map.Nside && int.IsPow2(map.Nside) && map.Nside <= MaxTabulatedNside)
        {
            return new(target, MeansOfRuns(map, target), map.Unit, map.Frame);
        }

        return HealpixMap.Tabulate(target, map.Unit, map.Frame, pixel => nside > map.Nside
            ? ParentValue(map, target.CellOf(pixel), nside / map.Nside)
            : MeanOfChildren(map, target.CellOf(pixel), map.Nside / nside));
    }

    // In NESTED order, a pixel's children are one run.
    private static double[] MeansOfRuns(HealpixMap map, HealpixGrid target)
    {
        int[]? from = map.Ordering == PixelOrdering.Ring ? NestedOrder.RingIndices(map.Nside) : null;
        int[]? to = target.Ordering == PixelOrdering.Ring ? NestedOrder.RingIndices(target.Nside) : null;
        (double[] values, double[] means) = (map.Storage, HealpixMap.Allocate(target.Nside));
        int children = values.Length / means.Length;
        ParallelLoop.ForRanges(means.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int parent = start; parent < end; parent++)
            {
                (double sum, int present) = (0, 0);
                for (int child = parent * children; child < (parent + 1) * children; child++)
                {
                    double value = values[from?[child] ?? child];
                    (sum, present) = double.IsNaN(value) ? (sum, present) : (sum + value, present + 1);
                }

                means[to?[parent] ?? parent] = sum / present;
            }
        });
        return means;
    }

    private static double ParentValue(HealpixMap map, FacePixel cell, int ratio) =>
        map.Storage[map.Grid.IndexOf(new(cell.Face, cell.X / ratio, cell.Y / ratio))];

    private static double MeanOfChildren(HealpixMap map, FacePixel cell, int ratio)
    {
        double sum = 0;
        int present = 0;
        for (int y = 0; y < ratio; y++)
        {
            for (int x = 0; x < ratio; x++)
            {
                double value = map.Storage[map.Grid.IndexOf(new(cell.Face, cell.X * ratio + x, cell.Y * ratio + y))];
                if (!double.IsNaN(value))
                {
                    sum += value;
                    present++;
                }
            }
        }

        return sum / present;
    }
}
