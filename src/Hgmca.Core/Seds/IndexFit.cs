using System.Runtime.CompilerServices;
using static Hgmca.Core.SedTuning;

namespace Hgmca.Core;

/// <summary>
/// The spectral parameters of dust and synchrotron in each pixel of Q and U, to first order about their means, on a Gaussian
/// tree.
/// </summary>
/// <remarks>
/// The CMB and both amplitudes are free in every pixel, so only combinations of channels that hold no CMB take part. With P the
/// projection away from those three, a pixel's likelihood is that of P·x = P·(∂a/∂θ)·δθ·A + noise. Q and U share δθ, and so do
/// all scales, which is what weights for B alone cannot know. Parameters count in their usual spreads.
/// </remarks>
internal sealed class IndexFit(WhitenedSamples samples, SkyForegrounds foregrounds)
{
    private const double Difference = 1e-4;

    // The foreground of each parameter.
    private readonly int[] _foregroundOf = [.. foregrounds.Seds.SelectMany((sed, i) => sed.Parameters.Select(_ => i))];

    /// <summary>The variation, whose amplitudes pass a filter.</summary>
    public SedVariation Solve(double[] window, CancellationToken cancellation)
    {
        int size = _foregroundOf.Length, depth = PatchTree.LevelWith((int)samples.Grid.PixelCount);
        var tree = new GaussianTree(depth, size);
        double[][] variances =
            [.. Enumerable.Range(0, depth + 1)
                .Select(level => Enumerable.Repeat(level == 0 ? 1 : FirstVariance, size).ToArray())];
        Vector<double> means = CreateVector.Dense<double>(size);
        Linearization about = FitAbout(means);
        for (int step = 1; step < MeanSteps; step++)
        {
            means = (means + tree.MeanAt(level: 0, node: 0)).Map(mean => Math.Clamp(mean, -MaxMeanDeparture, MaxMeanDeparture));
            about = FitAbout(means);
        }

        var departures = NodeTable.Tabulate(tree.Leaves.Count, size, (pixel, parameter) => tree.Leaves[pixel][parameter]);
        Matrix<double> levels = CreateMatrix.DenseOfRowVectors(Enumerable.Repeat(samples.NoiseLevels, size));
        return new(
            window, about.AmplitudeWeights.PointwiseDivide(levels), about.Slopes.PointwiseMultiply(levels),
            (BlendedWeights)WeightField.Blend(departures));

        Linearization FitAbout(Vector<double> origin)
        {
            Linearization linear = Linearize(origin);
            NodeTable likelihoods = Likelihoods(linear);
            for (int update = 0; update < VarianceSteps; update++)
            {
                likelihoods.Values.CopyTo(tree.Leaves.Values, 0);
                (double Squares, double Measured)[][] steps =
                    tree.Solve([.. variances.Select(TreeStep.Independent)], cancellation);

                // MacKay's update, with the old variance as one more step so that a level with no data keeps it.
                for (int level = 1; level <= depth; level++)
                {
                    variances[level] =
                        [.. steps[level].Zip(variances[level], (sums, old) => (sums.Squares + old) / (sums.Measured + 1))];
                }
            }

            return linear;
        }
    }

    private Linearization Linearize(Vector<double> means)
    {
        Vector<double>[] seds = [.. foregrounds.Seds.Select((_, foreground) => SedAt(foreground, means))];
        Matrix<double> mixing = CreateMatrix.DenseOfColumnVectors([.. seds, 1 / samples.NoiseLevels]);
        (Vector<double> norms, Matrix<double> unit) = (mixing.ColumnNorms(2), mixing.NormalizeColumns(2));
        Matrix<double> inverse = PositiveDefinite.Inverse(unit.TransposeThisAndMultiply(unit)).TransposeAndMultiply(unit);
        return new(
            CreateMatrix.DenseOfRowVectors(_foregroundOf.Select(foreground => inverse.Row(foreground) / norms[foreground])),
            CreateMatrix.DenseOfRowVectors(_foregroundOf.Select(Slope)),
            CreateMatrix.DenseIdentity<double>(mixing.RowCount) - unit * inverse);

        Vector<double> Slope(int foreground, int parameter)
        {
            Vector<double> moved = means.Clone();
            moved[parameter] += Difference;
            return (SedAt(foreground, moved) - seds[foreground]) / Difference;
        }
    }

    private Vector<double> SedAt(int foreground, Vector<double> departures)
    {
        int first = Array.IndexOf(_foregroundOf, foreground);
        IEnumerable<double> values =
            foregrounds.Seds[foreground].Parameters.Select((parameter, i) => parameter.ValueAt(departures[first + i]));
        return foregrounds.Column(foreground, [.. values]).PointwiseDivide(samples.NoiseLevels);
    }

    // With D = P·∂a/∂θ, a pixel has hᵢ = Aᵢ·(Dᵢ·x) and Hᵢⱼ = Aᵢ·Aⱼ·(Dᵢ·Dⱼ), each summed over Q and U.
    private NodeTable Likelihoods(Linearization about)
    {
        int size = _foregroundOf.Length;
        Matrix<double> projected = about.Slopes * about.Projector;
        double[] overlaps = projected.TransposeAndMultiply(projected).ToColumnMajorArray();
        (double[][] amplitudes, double[][] scores) = (samples.Combine(about.AmplitudeWeights), samples.Combine(projected));
        var table = new NodeTable((int)samples.Grid.PixelCount, GaussianTree.WidthFor(size));
        ParallelLoop.ForRanges(
            table.Count, rangeLength: 4096, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (start, end) =>
        {
            for (int pixel = start; pixel < end; pixel++)
            {
                Span<double> row = table[pixel];
                for (int i = 0; i < size; i++)
                {
                    (double q, double u) = (amplitudes[i][2 * pixel], amplitudes[i][2 * pixel + 1]);
                    row[i] = q * scores[i][2 * pixel] + u * scores[i][2 * pixel + 1];
                    for (int j = 0; j < size; j++)
                    {
                        double product = q * amplitudes[j][2 * pixel] + u * amplitudes[j][2 * pixel + 1];
                        row[(i + 1) * size + j] = overlaps[i * size + j] * product;
                    }
                }
            }
        });
        return table;
    }

    /// <summary>The model about some mean parameters, for channels with unit noise.</summary>
    /// <param name="AmplitudeWeights">Parameters × channels: the least-squares amplitude of each one's foreground.</param>
    /// <param name="Slopes">Parameters × channels: ∂a/∂θ.</param>
    /// <param name="Projector">P.</param>
    private sealed record Linearization(Matrix<double> AmplitudeWeights, Matrix<double> Slopes, Matrix<double> Projector);
}
