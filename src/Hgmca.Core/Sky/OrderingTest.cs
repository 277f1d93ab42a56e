using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Finds a map whose header has the wrong ordering: the sky is smooth only when it is read in the right one.</summary>
/// <remarks>
/// The measure is how often pixels on the two sides of a line agree in lying above the map's median, which neither the Galactic
/// plane nor the unit can sway. The lines quarter each face. NESTED indices jump across them, so stripes along rings cannot pass
/// for a sky in that order.
/// </remarks>
internal static class OrderingTest
{
    // The lines are cut into cells 4° wide, and each gives a square of samples. A fine map is noisier, and gives more.
    private const int CellNside = 16, MinSide = 4, PixelsPerSample = 4, LinesPerFace = 3;

    // Another ordering must be smoother by this many standard errors, and by this fraction. A map that depends on latitude alone
    // is nearly as smooth in both.
    private const double MinSigmas = 8, MinGain = 0.1;

    /// <summary>The ordering that a file has, if its header states the other.</summary>
    /// <param name="map">The file's map, brought to RING order as its header asked.</param>
    public static PixelOrdering? TrueOrdering(HealpixMap map)
    {
        // Only a power of two has a NESTED order.
        if (!int.IsPow2(map.Nside) || map.Nside < (LinesPerFace + 1) * MinSide || map.MissingCount == map.Grid.PixelCount)
        {
            return null;
        }

        (int[] ring, int[] ifNested, int[] ifRing) = Samples(map.Nside, out int perCell);
        double[] values = Array.FindAll(
            [.. Enumerable.Range(0, ring.Length / (perCell + 1)).Select(i => map.Storage[ring[i * (perCell + 1)]])],
            double.IsFinite);
        Array.Sort(values);
        double median = values is [] ? Array.Find(map.Storage, double.IsFinite) : values[values.Length / 2];
        (double stated, double statedError) = Agreement(map.Storage, ring, perCell, median);
        (PixelOrdering, int[])[] trials = [(PixelOrdering.Nested, ifNested), (PixelOrdering.Ring, ifRing)];
        foreach ((PixelOrdering ordering, int[] pixels) in trials)
        {
            (double agreement, double error) = Agreement(map.Storage, pixels, perCell, median);
            if (agreement - Math.Max(0, stated) > Math.Max(MinGain * agreement, MinSigmas * double.Hypot(error, statedError)))
            {
                return ordering;
            }
        }

        return null;
    }

    // Where each sample is stored: as the map stands, had a NESTED file been taken for RING, and had a RING file been reordered.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int[] Ring, int[] IfNested, int[] IfRing) Samples(int nside, out int perCell)
    {
        int width = Math.Max(MinSide, nside / CellNside), side = Math.Max(MinSide, width / PixelsPerSample);
        (int cellsPerLine, int stride) = (nside / width, width / side);
        perCell = side * side;
        int count = 12 * 2 * LinesPerFace * cellsPerLine * perCell;
        (int[] ring, int[] ifNested, int[] ifRing) = (new int[count], new int[count], new int[count]);
        for (int i = 0; i < count; i++)
        {
            (int cell, int sample) = Math.DivRem(i, perCell);
            (int line, int place) = Math.DivRem(cell, cellsPerLine);
            (int face, int inFace) = Math.DivRem(line, 2 * LinesPerFace);
            int across = (inFace / 2 + 1) * nside / (LinesPerFace + 1) - width / 2 + sample / side * stride;
            int along = place * width + sample % side * stride;
            FacePixel pixel = inFace % 2 == 0 ? new(face, across, along) : new(face, along, across);
            (ring[i], ifNested[i]) = ((int)pixel.ToRing(nside), (int)pixel.ToNested(nside));
            ifRing[i] = (int)FacePixel.FromNested(nside, ring[i]).ToRing(nside);
        }

        return (ring, ifNested, ifRing);
    }

    // The mean product of the signs of two pixels in the two halves of a cell, and its error in a map of white noise.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Mean, double Error) Agreement(double[] values, int[] pixels, int perCell, double median)
    {
        (double products, double pairs, int half) = (0, 0, perCell / 2);
        for (int start = 0; start < pixels.Length; start += perCell)
        {
            (int sum, int count) = Signs(values, pixels.AsSpan(start, half), median);
            (int otherSum, int otherCount) = Signs(values, pixels.AsSpan(start + half, half), median);
            (products, pairs) = (products + (double)sum * otherSum, pairs + (double)count * otherCount);
        }

        return (products / pairs, 1 / Math.Sqrt(pairs));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Sum, int Count) Signs(double[] values, ReadOnlySpan<int> pixels, double median)
    {
        (int above, int below) = (0, 0);
        foreach (int pixel in pixels)
        {
            above += values[pixel] > median ? 1 : 0;
            below += values[pixel] < median ? 1 : 0;
        }

        return (above - below, above + below);
    }
}
