namespace Hgmca.Core;

/// <summary>The wavelet coefficients of a sky, arranged so that all of a patch's scales lie together.</summary>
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

        var ranges = new List<BlockRange>();
        foreach ((int level, int count) in blocksPerPatch.Index())
        {
            for (int patch = 0; patch < PatchTree.PatchCount(level); patch++)
            {
                ranges.Add(new(ranges.Count == 0 ? 0 : ranges[^1].End, count));
            }
        }

        Ranges = [.. ranges];
        Blocks = new(channels, sources, ranges[^1].End);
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
                double[] window = Array.ConvertAll(scale.Wavelet.Window.ToArray(), kernel => kernel / amplitude);
                samples.Fill(index, synthesis.Run(window, scale.Nside, weights.At(scale.Nside), cancellation), cancellation);
            }

            return samples;
        }
        catch
        {
            samples.Dispose();
            throw;
        }
    }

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
                    FillBlock(Ranges[scale.NodeOf(pixel)].First + inPatch, maps, pixel, end - pixel);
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
