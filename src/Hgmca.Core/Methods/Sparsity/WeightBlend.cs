using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Blends of two sets of weights w and v that both keep the CMB. Their difference d = v − w holds none of it, so the fraction α
/// of w + α·d is one more coefficient to regress: χ² changes by −2α·h + α²·J, with h = −wᵀM·d and J = dᵀM·d.
/// </summary>
internal static class WeightBlend
{
    /// <summary>h and J of each group of blocks.</summary>
    /// <param name="moments">The channels' moments in the NESTED blocks.</param>
    /// <param name="first">w, in those blocks or in any patches above them.</param>
    /// <param name="second">v, likewise.</param>
    /// <param name="groupOf">The group of a block.</param>
    /// <param name="groups">The number of groups.</param>
    public static NodeTable Regressions(
        MomentTable moments, NodeTable first, NodeTable second, Func<int, int> groupOf, int groups)
    {
        int size = moments.Size, tasks = Math.Min(moments.Count, PatchTree.PatchesPerTask), each = moments.Count / tasks;
        var byTask = new NodeTable(tasks, 2 * groups);
        ParallelLoop.For(tasks, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (task) =>
        {
            Span<double> difference = stackalloc double[size], product = stackalloc double[size];
            for (int block = task * each; block < (task + 1) * each; block++)
            {
                ReadOnlySpan<double> weights = first.Above(block, moments.Count);
                SpanMath.AddScaled(second.Above(block, moments.Count), -1, weights, difference);
                Span<double> sums = byTask[task][(2 * groupOf(block))..];
                SpanMath.Mix(moments[block], difference, product);
                sums[0] -= SpanMath.ShortDot(product, weights);
                sums[1] += SpanMath.ShortDot(product, difference);
            }
        });
        return new(groups, 2, byTask.Totals());
    }

    /// <summary>The α of highest posterior from 0 to 1, with a Gaussian prior.</summary>
    public static double Fraction(ReadOnlySpan<double> regression, double priorMean, double priorPrecision) =>
        Math.Clamp((regression[0] + priorPrecision * priorMean) / (regression[1] + priorPrecision), 0, 1);

    /// <summary>The weights in the NESTED patches of a level; one row if they are uniform.</summary>
    public static NodeTable InPatches(this WeightField field, int level)
    {
        if (field is not BlendedWeights blended)
        {
            return new(1, field.Channels, field.Values);
        }

        int nside = Math.Max(blended.Nside, PatchTree.GridAt(level).Nside);
        double[] values = nside == blended.Nside ? blended.Values : blended.OnGrid(nside);
        int[] rings = NestedOrder.RingIndices(nside);
        var table = new NodeTable(rings.Length, field.Channels);
        ParallelLoop.ForEach(
            rings.Length, patch => values.AsSpan(rings[patch] * field.Channels, field.Channels).CopyTo(table[patch]), default);
        return table.Count == PatchTree.PatchCount(level) ? table : table.MeanOver(PatchTree.PatchCount(level));
    }

    /// <summary>The weights plus a smooth field that holds no CMB, given in the patches of a level.</summary>
    public static WeightField Plus(this WeightField field, NodeTable shifts)
    {
        if (field is ClassWeights classes)
        {
            ClassMixture? mixture = classes.Mixture is { } old ? old with { Weights = old.Weights.Plus(shifts) } : null;
            return ClassWeights.Of(classes.Smooth.Plus(shifts), classes.Labels, classes.Table, mixture);
        }

        int level = PatchTree.LevelWith(Math.Max(field.CellCount, shifts.Count));
        NodeTable sum = WeightField.Blend(shifts).InPatches(level), weights = field.InPatches(level);
        for (int patch = 0; patch < sum.Count; patch++)
        {
            SpanMath.AddScaled(weights.Above(patch, sum.Count), 1, sum[patch]);
        }

        return WeightField.Blend(sum);
    }
}
