using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Weights that vary smoothly over the sky, plus those of each block's class. One small number a block and a short table hold
/// all that varies from one wavelet coefficient to the next.
/// </summary>
/// <param name="Smooth">The smooth part.</param>
/// <param name="Labels">The class of each block, which are the NESTED pixels of a grid.</param>
/// <param name="Table">What each class in turn adds to the weights.</param>
/// <param name="Mixture">Other weights that each class takes in part; null for none.</param>
/// <param name="Nside">The nside of the blocks.</param>
/// <param name="Values">The result in each RING block.</param>
internal sealed record ClassWeights(
    WeightField Smooth, byte[] Labels, double[] Table, ClassMixture? Mixture, int Nside, double[] Values)
    : BlendedWeights(Nside, Smooth.Channels, Values)
{
    public static ClassWeights Of(WeightField smooth, byte[] labels, double[] table, ClassMixture? mixture = null)
    {
        (int nside, int channels) = (HealpixGrid.NsideOf(labels.Length)!.Value, smooth.Channels);
        double[] values = (smooth as BlendedWeights)?.OnGrid(nside) ?? LargeMemory.Zeros<double>(labels.Length * channels);
        double[] added = smooth is BlendedWeights ? table : [.. table.Select((value, i) => value + smooth.Values[i % channels])];
        double[]? others = (mixture?.Weights as BlendedWeights)?.OnGrid(nside) ?? mixture?.Weights.Values;
        int[] ringIndices = NestedOrder.RingIndices(nside);
        ParallelLoop.ForRanges(labels.Length, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int block = start; block < end; block++)
            {
                int first = ringIndices[block] * channels;
                Span<double> weights = values.AsSpan(first, channels);
                SpanMath.AddScaled(added.AsSpan(labels[block] * channels, channels), 1, weights);
                for (int i = 0; i < channels && others is not null; i++)
                {
                    weights[i] += mixture!.Fractions[labels[block]] * (others[(first + i) % others.Length] - weights[i]);
                }
            }
        });
        return new(smooth, labels, table, mixture, nside, values);
    }
}

/// <summary>
/// Smooth weights, and the fraction of the way to them by which each class of a <see cref="ClassWeights"/> moves.
/// </summary>
internal sealed record ClassMixture(WeightField Weights, double[] Fractions);
