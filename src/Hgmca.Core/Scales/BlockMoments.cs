namespace Hgmca.Core;

/// <summary>The <see cref="PatchMoments"/> of one scale in blocks: patches so small that each holds only a few modes.</summary>
/// <param name="Scale">The scale, at the level of its blocks.</param>
/// <param name="Trusted">The moments with the mask's factors, to which weights are fitted.</param>
/// <param name="Unmasked">The moments without them, which tell what a block holds wherever it lies.</param>
/// <param name="Coverage">See <see cref="FitMask.Coverage"/>.</param>
internal sealed record BlockMoments(PatchedScale Scale, MomentTable Trusted, MomentTable Unmasked, double[] Coverage)
{
    // Smaller blocks follow the foregrounds more closely, but their moments are more of chance and take more memory.
    private const int ModesPerBlock = 2, MinPixels = 16;

    // Bounds the memory of a fit, and the size of its model.
    private const long MaxEntries = 1 << 24;

    public BlockGrid Grid => BlockGrid.At(Scale.Level);

    /// <summary>The level of a scale's blocks. They are never larger than its patches.</summary>
    public static int LevelFor(PatchedScale scale, int channels)
    {
        int level = Math.Max(1, scale.Level);
        while (PatchTree.PatchCount(level + 1) is int count
            && (double)count * ModesPerBlock <= 2 * scale.Modes
            && (long)count * MinPixels <= scale.PixelCount
            && (long)count * channels * channels <= MaxEntries)
        {
            level++;
        }

        return level;
    }

    /// <summary>The memory of a band's blocks, with a mask.</summary>
    public static double Bytes(PatchLayout layout) => layout.Scales.Sum(scale =>
        2.0 * PatchTree.PatchCount(LevelFor(scale, layout.Band.Channels.Count)) * Math.Pow(layout.Band.Channels.Count, 2))
        * sizeof(double);

    /// <inheritdoc cref="PatchMoments.Measure"/>
    public static BlockMoments[] Measure(
        IReadOnlyList<HarmonicCoefficients> channels, PatchLayout layout, Func<int, double> filter, FitMask mask,
        CancellationToken cancellation)
    {
        using var synthesis = new ScaleSynthesis(channels, layout.Scales);
        return [.. layout.Scales.Select(scale => OfScale(scale with { Level = LevelFor(scale, channels.Count) }))];

        BlockMoments OfScale(PatchedScale scale)
        {
            (MomentTable trusted, MomentTable? unmasked) =
                PatchMoments.OfScale(synthesis.Strips(scale, filter, mask, cancellation), alsoUnmasked: true);
            return new(scale, trusted, unmasked ?? trusted, mask.Coverage(scale));
        }
    }
}
