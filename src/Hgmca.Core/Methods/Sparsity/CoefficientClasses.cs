using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using static Hgmca.Core.ClassTuning;

namespace Hgmca.Core;

/// <summary>
/// The class of each block of a scale: a tier of brightness and a spectral shape. Both come from the channel differences alone,
/// which hold no CMB, so a class cannot have been chosen to cancel it.
/// </summary>
/// <param name="Labels">The class of each NESTED block.</param>
/// <param name="TierOf">The tier of each class, from 0 for the faintest.</param>
/// <param name="Quiet">The moments of z that a whole sky like its fainter half would have.</param>
internal sealed record CoefficientClasses(byte[] Labels, int[] TierOf, Matrix<double> Quiet)
{
    // This fraction of the trace, on the diagonal, lets a scale with fewer modes than differences be inverted.
    private const double Loading = 1e-10;

    public int Count => TierOf.Length;

    /// <summary>From a scale's blocks, and the channel weights of each difference in a column.</summary>
    public static CoefficientClasses Find(BlockMoments blocks, Matrix<double> differences)
    {
        int size = differences.ColumnCount, count = blocks.Grid.Count;
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(size);
        int[] ranked = Ranked(blocks, Distances(blocks, differences, [identity]));
        int[] fainter = ranked[..((ranked.Length + 1) / 2)];
        Matrix<double> quiet = differences.TransposeThisAndMultiply(blocks.Unmasked.Sum(fainter) * differences) / fainter.Length;
        if (ranked.Length == 0 || !(quiet.Trace() > 0))
        {
            return new(new byte[count], [0], identity);
        }

        quiet += Loading * quiet.Trace() * identity;
        double[] energies = Distances(blocks, differences, [PositiveDefinite.Inverse(quiet)]);
        ranked = Ranked(blocks, energies);
        double[] edges =
        [
            .. Enumerable.Range(1, Tiers - 1).Select(tier => (int)(ranked.Length / Math.Pow(TierRatio, tier) + 0.5))
                .Where(above => above > 0).Select(above => energies[ranked[^above]]),
        ];
        byte[] labels = Shapes(blocks, differences, ranked, quiet);
        for (int block = 0; block < count; block++)
        {
            int place = Array.BinarySearch(edges, energies[block]);
            labels[block] = (byte)(labels[block] * Tiers + (place < 0 ? ~place : place + 1));
        }

        return Numbered(labels, ranked, count * quiet);
    }

    private static int[] Ranked(BlockMoments blocks, double[] values) =>
        PatchTree.Ranked(blocks.Coverage, block => values[block] * blocks.Coverage[block]);

    // Only the classes that the trusted sky has are kept. A masked block of any other joins the brightest.
    private static CoefficientClasses Numbered(byte[] labels, int[] ranked, Matrix<double> quiet)
    {
        bool[] isSeen = new bool[MaxShapes * Tiers];
        Array.ForEach(ranked, block => isSeen[labels[block]] = true);
        int[] seen = [.. Enumerable.Range(0, isSeen.Length).Where(label => isSeen[label])];
        int[] numbers = [.. isSeen.Select((isUsed, label) => Array.IndexOf(seen, isUsed ? label : labels[ranked[^1]]))];
        return new(Array.ConvertAll(labels, label => (byte)numbers[label]), [.. seen.Select(label => label % Tiers)], quiet);
    }

    private static byte[] Shapes(BlockMoments blocks, Matrix<double> differences, int[] ranked, Matrix<double> quiet)
    {
        double modesPerBlock = blocks.Scale.Modes / blocks.Grid.Count;
        int measurable = (int)(modesPerBlock * ranked.Length / (ModesPerShapeAndDifference * quiet.RowCount));
        int shapes = Math.Min(MaxShapes, 1 << int.Log2(Math.Max(1, measurable)));
        if (shapes == 1)
        {
            return new byte[blocks.Grid.Count];
        }

        (int Block, double Weight)[] chosen = [.. Sample(ranked)];
        var context = MomentTable.Tabulate(
            chosen.Length, differences.RowCount, (i, smoothed) =>
                blocks.Grid.Smooth(blocks.Unmasked.Values, chosen[i].Block, smoothed));
        double[] columns = differences.ToColumnMajorArray();
        var clusters = new ShapeClusters(
            MomentTable.Tabulate(chosen.Length, quiet.RowCount, (i, combined) => context.AddCombinedTo(combined, i, columns)),
            [.. chosen.Select(sample => sample.Weight)],
            quiet,
            ContextGain * Math.Max(1, modesPerBlock),
            shapes);
        double[] costs = Distances(blocks, differences, clusters.Precisions);
        return ParallelLoop.Fill(new byte[blocks.Grid.Count], block =>
        {
            Span<double> byShape = costs.AsSpan(block * shapes, shapes);
            SpanMath.AddScaled(clusters.Costs, 1, byShape);
            return (byte)TensorPrimitives.IndexOfMin<double>(byShape);
        });
    }

    // The few bright blocks matter most, so they are all taken, and the faint ones are thinned out. Each block's lot comes from
    // its number, so two that rounding swaps in rank stay in the sample or out of it.
    private static IEnumerable<(int Block, double Weight)> Sample(int[] ranked)
    {
        for (int rank = 1; rank <= ranked.Length; rank++)
        {
            double fraction = Math.Min(1, TrainingBlocks * (1 / (8.0 * rank) + 1 / (2.0 * ranked.Length)));
            double lot = ranked[^rank] * MathNet.Numerics.Constants.GoldenRatio;
            if (lot - Math.Floor(lot) < fraction)
            {
                yield return (ranked[^rank], 1 / fraction);
            }
        }
    }

    // For each block in turn, tr(P·M) of each precision P, for the moments M of z in the block and its surroundings.
    private static double[] Distances(BlockMoments blocks, Matrix<double> differences, Matrix<double>[] precisions)
    {
        double[][] forms = [.. precisions.Select(p => (differences * p).TransposeAndMultiply(differences).ToColumnMajorArray())];
        (BlockGrid grid, int width) = (blocks.Grid, forms.Length);
        double[] distances = LargeMemory.Uninitialized<double>(grid.Count * width),
            smoothed = LargeMemory.Uninitialized<double>(distances.Length);
        ParallelLoop.ForRanges(grid.Count, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int i = start * width; i < end * width; i++)
            {
                distances[i] = SpanMath.Dot(blocks.Unmasked[i / width], forms[i % width]);
            }
        });
        ParallelLoop.ForRanges(grid.Count, (start, end) =>
        {
            for (int block = start; block < end; block++)
            {
                grid.Smooth(distances, block, smoothed.AsSpan(block * width, width));
            }
        });
        return smoothed;
    }
}
