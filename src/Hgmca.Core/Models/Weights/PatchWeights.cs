using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Weights that are constant within each patch of a level.</summary>
internal sealed record PatchWeights : WeightField
{
    private readonly int _level;

    public PatchWeights(int level, IReadOnlyList<double[]> patches)
        : base(patches[0].Length, [.. patches.SelectMany(weights => weights)]) => _level = level;

    public override double[] At(SkyDirection direction) => [.. Cell(PatchTree.PatchAt(_level, direction))];

    public override void Combine(ScaleMaps maps, Memory<double> combined)
    {
        int length = maps.Scale.RunLength;
        maps.ForEachRun(length, CombineRun, spareRows: 1);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void CombineRun(int start, Span<double> rows)
        {
            Span<double> sums = rows[^length..], map = combined.Span;
            ReadOnlySpan<int> pixels = maps.RingIndices.AsSpan(start, length);
            for (int i = 0; i < length; i++)
            {
                sums[i] = maps.FirstChannel == 0 ? 0 : map[pixels[i]];
            }

            ReadOnlySpan<double> weights = Cell(CellCount == 1 ? 0 : maps.Scale.PatchOf(start))[maps.FirstChannel..];
            for (int channel = 0; channel < maps.ChannelCount; channel++)
            {
                SpanMath.AddScaled(sums, weights[channel], rows.Slice(channel * length, length), sums);
            }

            for (int i = 0; i < length; i++)
            {
                map[pixels[i]] = sums[i];
            }
        }
    }
}
