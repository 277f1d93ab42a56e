using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The brightest samples. Where sources are sparse, each of these is ruled by one source.</summary>
internal static class BrightSamples
{
    private const double Share = 0.01;
    private const int Fewest = 200;

    /// <summary>Finds at most one sample in each block, since neighbouring pixels repeat one spectrum.</summary>
    /// <param name="samples">The data.</param>
    /// <param name="range">The blocks to search.</param>
    /// <param name="ignored">A direction of unit norm that does not count towards brightness, or null.</param>
    /// <returns>Channels × samples.</returns>
    public static Matrix<double> Find(SampleBlocks samples, BlockRange range, Vector<double>? ignored)
    {
        double[] direction = ignored?.ToArray() ?? new double[samples.Channels];
        var peaks = new (int Block, int Offset, double Power)[range.Count];
        ParallelLoop.For(peaks.Length, i => peaks[i] = Peak(samples, range.First + i, direction));
        return samples.Gather(
        [
            .. peaks.OrderByDescending(peak => peak.Power)
                .Take(Math.Max(Fewest, (int)(Share * peaks.Length)))
                .Select(peak => (peak.Block, peak.Offset)),
        ]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Block, int Offset, double Power) Peak(SampleBlocks samples, int block, double[] ignored)
    {
        (int Block, int Offset, double Power) peak = (block, 0, 0);
        for (int offset = 0; offset < SampleBlocks.BlockLength; offset++)
        {
            double sum = 0, squares = 0;
            for (int channel = 0; channel < samples.Channels; channel++)
            {
                double value = samples.Row(block, channel)[offset];
                sum += ignored[channel] * value;
                squares += value * value;
            }

            double power = squares - sum * sum;
            peak = power > peak.Power ? (block, offset, power) : peak;
        }

        return peak;
    }
}
