namespace Hgmca.Core;

/// <summary>
/// The way from one scale's weights to some uniform ones, and what the data say of it in each tier of brightness.
/// </summary>
internal sealed class SedShift
{
    // Far above the rounding of a patch's power, and below the gaps between patches.
    private const double TieTolerance = 1e-6;

    private readonly WeightField _field;
    private readonly NodeTable _shifts;
    private readonly int[] _tierOf;

    public SedShift(PatchRegressions data, BlockMoments blocks, WeightField field, double[] target)
    {
        int level = Math.Min(blocks.Scale.Level, BlendTuning.SedLevel), patches = PatchTree.PatchCount(level);
        int count = blocks.Trusted.Count;
        NodeTable weights = field.InPatches(blocks.Scale.Level), means = weights.MeanOver(patches);
        (_field, _tierOf) = (field, Tiers(data, blocks.Unmasked.Pool(level), level));
        _shifts = NodeTable.Tabulate(patches, target.Length, (patch, channel) => target[channel] - means[patch][channel]);
        var shifted = NodeTable.Tabulate(
            count, target.Length, (block, channel) =>
                weights.Above(block, count)[channel] + _shifts.Above(block, count)[channel]);
        Regressions =
            WeightBlend.Regressions(
                blocks.Trusted, weights, shifted, block => _tierOf[block / (count / patches)], ClassTuning.Tiers);
    }

    /// <summary>The <see cref="WeightBlend.Regressions"/> of each tier.</summary>
    public NodeTable Regressions { get; }

    /// <summary>The weights once each tier has gone a fraction of the way.</summary>
    public WeightField Apply(double[] fractions) => _field.Plus(
        NodeTable.Tabulate(
            _shifts.Count, _shifts.Width, (patch, channel) => fractions[_tierOf[patch]] * _shifts[patch][channel]));

    // By the power of the channel differences in a patch and around it. As for the classes, each tier passes on its brightest
    // part.
    private static int[] Tiers(PatchRegressions data, MomentTable patches, int level)
    {
        double[] form = data.Differences.TransposeAndMultiply(data.Differences).ToColumnMajorArray();
        double[] powers = ParallelLoop.Fill(new double[patches.Count], patch => SpanMath.Dot(patches[patch], form));
        double[] smoothed = new double[patches.Count];
        for (int patch = 0; patch < smoothed.Length; patch++)
        {
            BlockGrid.At(level).Smooth(powers, patch, smoothed.AsSpan(patch, 1));
        }

        int[] ranked = [.. Enumerable.Range(0, smoothed.Length)], tiers = new int[smoothed.Length];
        Array.Sort(smoothed, ranked);
        for (int rank = 0, below = 0; rank < ranked.Length; rank++)
        {
            // A scale of one multipole has equal powers at opposite points, and rounding must not part them.
            below = rank > 0 && smoothed[rank] > (1 + TieTolerance) * smoothed[rank - 1] ? rank : below;
            double fractionAbove = 1 - (double)below / ranked.Length;
            tiers[ranked[rank]] = Math.Min(ClassTuning.Tiers - 1, (int)Math.Log(1 / fractionAbove, ClassTuning.TierRatio));
        }

        return tiers;
    }
}
