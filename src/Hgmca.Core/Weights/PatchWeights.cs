using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>Weights that are constant within each patch of a level.</summary>
internal sealed record PatchWeights : WeightField
{
    private readonly int _level;

    public PatchWeights(int level, IReadOnlyList<double[]> patches)
        : base(patches[0].Length, [.. patches.SelectMany(weights => weights)]) => _level = level;

    public override double[] At(SkyDirection direction) => [.. Cell(PatchTree.PatchAt(_level, direction))];

    public override void Combine(ScaleMaps maps, PatchedScale scale, double[] combined, CancellationToken cancellation)
    {
        int length = scale.RunLength;
        ParallelLoop.For(scale.PixelCount / length, CombineRun, cancellation);

        void CombineRun(int run)
        {
            Span<double> values = stackalloc double[length], sums = stackalloc double[length];
            ReadOnlySpan<double> weights = Cell(scale.PatchOf(run * length));
            for (int channel = 0; channel < Channels; channel++)
            {
                maps.Gather(channel, run * length, values);
                TensorPrimitives.MultiplyAdd(values, weights[channel], sums, sums);
            }

            ReadOnlySpan<int> pixels = maps.RingIndices.Slice(run * length, length);
            for (int i = 0; i < length; i++)
            {
                combined[pixels[i]] = sums[i];
            }
        }
    }
}
