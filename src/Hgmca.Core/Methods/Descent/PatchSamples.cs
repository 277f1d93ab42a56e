using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// The wavelet coefficients of a sky. All of a node's scales lie together, and are followed by those of the nodes below.
/// </summary>
internal sealed class PatchSamples : IDisposable
{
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

        // Only the scales of a tiny map leave blocks part empty.
        if (layout.Scales.Any(scale => scale.PixelsPerPatch % SampleBlocks.BlockLength != 0))
        {
            Blocks.Clear(Blocks.All);
        }
    }

    public SampleBlocks Blocks { get; }

    /// <summary>The blocks of each node of the tree; none where a level has no scales.</summary>
    public BlockRange[] Ranges { get; }

    /// <summary>Transforms a few channels at a time, each by a factor that suits single precision. Sources get rows.</summary>
    public static PatchSamples Load(
        IReadOnlyList<HarmonicCoefficients> channels,
        Vector<double> factors,
        PatchLayout layout,
        FitMask mask,
        int sources,
        CancellationToken cancellation)
    {
        var samples = new PatchSamples(layout, channels.Count, sources);
        try
        {
            foreach (Range pass in HarmonicEngine.StripPasses(channels.Count, layout.Scales.Max(scale => scale.Nside)))
            {
                using var synthesis = new ScaleSynthesis([.. channels.Take(pass)], layout.Scales) { AllChannels = channels };
                foreach ((int index, PatchedScale scale) in layout.Scales.Index())
                {
                    foreach (ScaleMaps maps in synthesis.Strips(scale, filter: null, mask, cancellation))
                    {
                        maps.ForEachRun(scale.RunLength, (start, rows) => samples.Fill(index, start, rows, pass, factors));
                    }
                }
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(int scaleIndex, int start, ReadOnlySpan<double> rows, Range channels, Vector<double> factors)
    {
        PatchedScale scale = _layout.Scales[scaleIndex];
        int length = scale.RunLength, node = PatchTree.NodeAt(scale.Level, scale.PatchOf(start));
        int first = Ranges[node].First + _offsetInPatch[scaleIndex];
        for (int channel = channels.Start.Value; channel < channels.End.Value; channel++, rows = rows[length..])
        {
            Blocks.Write(channel, first, start % scale.PixelsPerPatch, rows[..length], factors[channel]);
        }
    }
}
