namespace Hgmca.Core;

/// <summary>
/// The wavelet coefficients of a sky. All of a node's scales lie together, and are followed by those of the nodes below.
/// </summary>
internal sealed class PatchSamples : IDisposable
{
    private const int BlocksPerTask = 16;

    private readonly PatchLayout _layout;
    private readonly int[] _offsetInPatch;

    private PatchSamples(PatchLayout layout, int channels, int sources)
    {
        _layout = layout;
        _offsetInPatch = new int[layout.Scales.Count];
        int[] blocksPerPatch = new int[layout.Tree.Depth + 1];
        foreach ((int index, PatchedScale scale) in layout.Scales.Index())
        {
            _offsetInPatch[index] = blocksPerPatch[scale.Level];
            blocksPerPatch[scale.Level] += SampleBlocks.BlocksFor(scale.PixelsPerPatch);
        }

        Ranges = new BlockRange[layout.Tree.NodeCount];
        int blocks = 0;
        foreach (int node in layout.Tree.SubtreeOf(0))
        {
            Ranges[node] = new(blocks, blocksPerPatch[PatchTree.LevelOf(node)]);
            blocks = Ranges[node].End;
        }

        Blocks = new(channels, sources, blocks);
    }

    public SampleBlocks Blocks { get; }

    /// <summary>The blocks of each node of the tree; none where a level has no scales.</summary>
    public BlockRange[] Ranges { get; }

    /// <summary>Transforms the channels, divided by an amplitude so that single precision suits any unit.</summary>
    public static PatchSamples Load(
        IReadOnlyList<HarmonicCoefficients> channels,
        double amplitude,
        PatchLayout layout,
        FitWeights weights,
        int sources,
        CancellationToken cancellation)
    {
        var samples = new PatchSamples(layout, channels.Count, sources);
        try
        {
            var synthesis = new ScaleSynthesis(channels);
            foreach ((int index, PatchedScale scale) in layout.Scales.Index())
            {
                samples.Fill(index, synthesis.Run(scale.Wavelet, _ => 1 / amplitude, weights, cancellation), cancellation);
            }

            return samples;
        }
        catch
        {
            samples.Dispose();
            throw;
        }
    }

    /// <summary>The blocks of a node and of all below it.</summary>
    public BlockRange SubtreeRange(int node) =>
        new(Ranges[node].First, Ranges[_layout.Tree.SubtreeOf(node).Last()].End - Ranges[node].First);

    public void Dispose() => Blocks.Dispose();

    private void Fill(int scaleIndex, ScaleMaps maps, CancellationToken cancellation)
    {
        const int PixelsPerTask = BlocksPerTask * SampleBlocks.BlockLength;
        PatchedScale scale = _layout.Scales[scaleIndex];
        ParallelLoop.For(
            (scale.PixelCount + PixelsPerTask - 1) / PixelsPerTask,
            task =>
            {
                int end = Math.Min(scale.PixelCount, (task + 1) * PixelsPerTask);
                for (int pixel = task * PixelsPerTask; pixel < end; pixel += SampleBlocks.BlockLength)
                {
                    int inPatch = _offsetInPatch[scaleIndex] + pixel % scale.PixelsPerPatch / SampleBlocks.BlockLength;
                    int node = PatchTree.NodeAt(scale.Level, scale.PatchOf(pixel));
                    FillBlock(Ranges[node].First + inPatch, maps, pixel, end - pixel);
                }
            },
            cancellation);
    }

    private void FillBlock(int block, ScaleMaps maps, int firstPixel, int pixelsLeft)
    {
        Span<double> values = stackalloc double[Math.Min(pixelsLeft, SampleBlocks.BlockLength)];
        Blocks.Clear(block);
        for (int channel = 0; channel < maps.ChannelCount; channel++)
        {
            maps.Gather(channel, firstPixel, values);
            Span<float> row = Blocks.Row(block, channel);
            for (int i = 0; i < values.Length; i++)
            {
                row[i] = (float)values[i];
            }
        }
    }
}
