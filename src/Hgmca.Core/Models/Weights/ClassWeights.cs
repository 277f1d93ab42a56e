using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Weights that vary smoothly over the sky, plus those of each block's class. One small number a block and a short table hold
/// all that varies from one wavelet coefficient to the next.
/// </summary>
/// <param name="Smooth">The smooth part.</param>
/// <param name="Labels">The class of each block, which are the NESTED pixels of a grid.</param>
/// <param name="Table">What each class in turn adds to the weights.</param>
/// <param name="Nside">The nside of the blocks.</param>
/// <param name="Values">The sum in each RING block.</param>
internal sealed record ClassWeights(WeightField Smooth, byte[] Labels, double[] Table, int Nside, double[] Values)
    : BlendedWeights(Nside, Smooth.Channels, Values)
{
    public static ClassWeights Of(WeightField smooth, byte[] labels, double[] table)
    {
        (int nside, int channels) = (HealpixGrid.NsideOf(labels.Length)!.Value, smooth.Channels);
        double[] values = (smooth as BlendedWeights)?.OnGrid(nside) ?? LargeMemory.Zeros<double>(labels.Length * channels);
        double[] added = smooth is BlendedWeights ? table : [.. table.Select((value, i) => value + smooth.Values[i % channels])];
        int[] ringIndices = NestedOrder.RingIndices(nside);
        ParallelLoop.ForRanges(labels.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int block = start; block < end; block++)
            {
                SpanMath.AddScaled(
                    added.AsSpan(labels[block] * channels, channels), 1, values.AsSpan(ringIndices[block] * channels, channels));
            }
        });
        return new(smooth, labels, table, nside, values);
    }
}
