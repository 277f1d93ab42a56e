using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Moves fields between harmonic coefficients, RING maps and the leaves.</summary>
internal static class LeafMaps
{
    /// <summary>The channels' T, or their Q and then their U, in each leaf.</summary>
    /// <param name="field">The channels' coefficients.</param>
    /// <param name="filter">A window in ℓ.</param>
    /// <param name="nside">That of the leaves.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static NodeTable Synthesize(
        FieldChannels field, double[] filter, int nside, CancellationToken cancellation)
    {
        (int parts, int channels) = (field.Components.Count, field.Count);
        HarmonicCoefficients[] sets =
            [.. Enumerable.Range(0, channels).SelectMany(field.Channel).Select(alm => alm.Filter(filter))];
        HealpixMap[] maps = FieldTransforms.Of(parts).Synthesize(sets, nside, cancellation);
        double[][] columns = [.. maps.Select((_, i) => maps[i % channels * parts + i / channels].Storage)];
        (var table, int[] rings) = (new NodeTable(12 * nside * nside, columns.Length), NestedOrder.RingIndices(nside));
        ParallelLoop.ForRanges(table.Count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int leaf = start; leaf < end; leaf++)
            {
                Span<double> row = table[leaf];
                for (int i = 0; i < row.Length; i++)
                {
                    row[i] = columns[i][rings[leaf]];
                }
            }
        });
        return table;
    }

    /// <summary>Adds one field of a quantity to a sum that nobody else holds, through a window.</summary>
    /// <param name="parts">Its T, or its Q and U, as RING maps of the leaves.</param>
    /// <param name="field">The field.</param>
    /// <param name="window">The window.</param>
    /// <param name="sum">The sum.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static void AddTo(
        HealpixMap[] parts, SkyField field, double[] window, HarmonicCoefficients sum, CancellationToken cancellation) =>
        FieldTransforms.Of(parts.Length)
            .ToHarmonics(parts, window.Length - 1, BandWeights.Analysis, cancellation)[field == SkyField.B ? ^1 : 0]
            .AddFilteredTo(window, sum.Storage, sum.Lmax);

    /// <summary>A RING map with a value for each leaf.</summary>
    public static HealpixMap Tabulate(int nside, Func<int, double> valueOf) =>
        HealpixMap.Tabulate(new(nside, PixelOrdering.Nested), unit: null, CoordinateFrame.Unknown, valueOf)
            .Reorder(PixelOrdering.Ring);
}
