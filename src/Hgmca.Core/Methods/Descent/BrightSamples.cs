using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The brightest samples. Where sources are sparse, each of these is ruled by one source.</summary>
internal static class BrightSamples
{
    // A larger fraction takes in samples that mix several sources, and a smaller one may miss the fainter sources altogether.
    private const double Share = 0.01;

    // The same for small skies, where that fraction is too few to show every source.
    private const int Fewest = 200;

    /// <summary>At most one in each block, since neighbours repeat one spectrum. A given unit direction is ignored.</summary>
    /// <returns>Channels × samples.</returns>
    public static Matrix<double> Find(SampleBlocks samples, BlockRange range, Vector<double>? ignored) =>
        Find(samples, range, ignored?.ToArray() ?? new double[samples.Channels], isAlong: false);

    /// <summary>The same if only one direction counts.</summary>
    public static Matrix<double> Along(SampleBlocks samples, BlockRange range, Vector<double> direction) =>
        Find(samples, range, [.. direction], isAlong: true);

    private static Matrix<double> Find(SampleBlocks samples, BlockRange range, double[] direction, bool isAlong)
    {
        (int[] offsets, double[] dimness) = (new int[range.Count], new double[range.Count]);
        ParallelLoop.ForRanges(range.Count, SamplePasses.BlocksPerChunk, (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                (offsets[i], dimness[i]) = Peak(samples, range.First + i, direction, isAlong);
            }
        });
        int[] ranked = [.. Enumerable.Range(0, range.Count)];
        Array.Sort(dimness, ranked);
        int count = Math.Max(Fewest, (int)(Share * range.Count));
        return samples.Gather([.. ranked.Take(count).Select(i => (range.First + i, offsets[i]))]);
    }

    /// <returns>The brightest sample of a block, and the negative of its power.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Offset, double Dimness) Peak(SampleBlocks samples, int block, double[] direction, bool isAlong)
    {
        Span<double> sums = stackalloc double[SampleBlocks.BlockLength], squares = stackalloc double[SampleBlocks.BlockLength];
        for (int channel = 0; channel < samples.Channels; channel++)
        {
            ReadOnlySpan<float> row = samples.Row(block, channel);
            double entry = direction[channel];
            for (int i = 0; i < SampleBlocks.BlockLength; i++)
            {
                double value = row[i];
                sums[i] += entry * value;
                squares[i] += value * value;
            }
        }

        (int Offset, double Dimness) peak = default;
        for (int i = 0; i < SampleBlocks.BlockLength; i++)
        {
            double dimness = isAlong ? -sums[i] * sums[i] : sums[i] * sums[i] - squares[i];
            peak = dimness < peak.Dimness ? (i, dimness) : peak;
        }

        return peak;
    }
}
