using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Measures each channel's polarisation angle from the maps alone. docs/methods/calibration.md has the method.</summary>
/// <param name="Angles">In radians.</param>
/// <param name="Errors">Theirs.</param>
/// <param name="LogEvidence">Their log marginal likelihood over that of zeros; null if that is not significant.</param>
internal sealed record AngleFit(Vector<double> Angles, Vector<double> Errors, double? LogEvidence)
{
    // An angle is the same at every ℓ, so a few wide bins serve.
    private const double BinRatio = 2;

    // No angle is trusted to better than this many radians: maps with no noise are limited by their pixels.
    private const double MinError = 3e-5;

    // Only bounds the time of a fit that does not settle. The last step is then taken as the answer.
    private const int MaxSteps = 20;

    // The rms of the angles that are tried as a prior, in degrees; and that under which insignificant angles are given.
    private static readonly double[] s_priorDegrees = [0.03, 0.1, 0.3, 1, 3, 10];
    private const double LoosePriorDegrees = 1;

    /// <summary>For each region, its bins of E and B in the used channels, which must not repeat one another.</summary>
    public static WeightedBin[][] BinsOf(
        SkyDescription sky, FieldChannels channels, int[] used, FitMask mask, CancellationToken cancellation) =>
    [
        .. BinPatches.Measure(
                sky.Resolution.Regions, [channels[SkyField.E], channels[SkyField.B]], used, BinPatches.Spaced(BinRatio), mask,
                cancellation)
            .Select(bins => bins.Select(bin => WeightedBin.Of(bin, MinModesPerChannel)).OfType<WeightedBin>().ToArray())
            .Where(bins => bins is not []),
    ];

    /// <summary>Fits the angles of a sky's channels to its <see cref="BinsOf"/>.</summary>
    /// <returns>Null if the sky has too few modes.</returns>
    public static AngleFit? Measure(
        WeightedBin[][] regions, int channelCount, bool measuresCommon, CancellationToken cancellation)
    {
        if (regions is [])
        {
            return null;
        }

        Vector<double> angles = CreateVector.Dense<double>(channelCount);
        for (int step = 1; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            AngleBin[][] bins = [.. regions.Select(region =>
                ParallelLoop.Select(region.Length, i => new AngleBin(region[i], angles, measuresCommon)))];
            (Matrix<double> precision, Vector<double> score) =
                Sum(regions.SelectMany(bin => bin).Zip(bins.SelectMany(bin => bin)), channelCount);
            score += precision * angles;
            Vector<double> next = Posterior(precision, s_priorDegrees[^1], out _) * score;
            Vector<double> change = next - angles;
            if (step == MaxSteps || change * precision * change < 0.1 || change.InfinityNorm() < MinError)
            {
                double excess = Math.Max(1, ExcessScatter(regions, bins, precision));
                return Settled(precision / excess, score / excess, measuresCommon);
            }

            angles = next;
        }
    }

    private static (Matrix<double> Precision, Vector<double> Score) Sum(IEnumerable<(WeightedBin, AngleBin)> bins, int count)
    {
        (Matrix<double> precision, Vector<double> score) =
            (CreateMatrix.Dense<double>(count, count), CreateVector.Dense<double>(count));
        foreach ((WeightedBin data, AngleBin bin) in bins)
        {
            Matrix<double> spread = data.ToAll(count);
            (precision, score) =
                (precision + (spread * bin.Precision).TransposeAndMultiply(spread), score + spread * bin.Score(data.Moments));
        }

        return ((precision + precision.Transpose()) / 2, score);
    }

    // Foregrounds and uneven noise are not Gaussian, so the errors are scaled to the scatter of the patches' scores.
    private static double ExcessScatter(WeightedBin[][] regions, AngleBin[][] bins, Matrix<double> precision)
    {
        Matrix<double> covariance = Posterior(precision, s_priorDegrees[^1], out _);
        double scatter = regions.Zip(bins).Sum(region => ParallelLoop.Select(region.First[0].Patches.Coverage.Length, patch =>
        {
            Vector<double> score = CreateVector.Dense<double>(precision.RowCount);
            var covering = region.First.Zip(region.Second).Where(pair => pair.First.Patches.Coverage[patch] > 0);
            foreach ((WeightedBin data, AngleBin bin) in covering)
            {
                score += data.ToAll(score.Count) * bin.Score(data.Weights[patch] * data.Patches.Moments.MatrixAt(patch));
            }

            return score * covariance * score;
        }).Sum());
        double measuredAngles = (covariance * precision).Trace();
        return measuredAngles > 0 ? scatter / measuredAngles : 1;
    }

    // From the log-likelihood h·α − ½·αᵀJα, under the prior of highest marginal likelihood.
    private static AngleFit Settled(Matrix<double> precision, Vector<double> score, bool measuresCommon)
    {
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(score.Count);
        Matrix<double> blur = PositiveDefinite.Inverse(identity + MinError * MinError * precision);
        (precision, score) = (blur * precision, blur * score);
        precision = (precision + precision.Transpose()) / 2;
        (double degrees, double evidence) = s_priorDegrees
            .Select(prior => (prior, (score * Posterior(precision, prior, out double logRatio) * score - logRatio) / 2))
            .MaxBy(trial => trial.Item2);
        degrees = evidence > MinLogEvidence ? degrees : LoosePriorDegrees;
        Matrix<double> covariance = Posterior(precision, degrees, out _);

        // The prior alone sets an angle that is left alone, and its width is no part of the errors about it.
        double width = Math.Pow(double.DegreesToRadians(degrees), 2);
        Vector<double> weights =
            precision.Diagonal().Map(measured => Math.Max(0, measured) / (1 + width * measured)).Normalize(1);
        Matrix<double> aboutMean = measuresCommon ? identity : identity - (0 * weights + 1).OuterProduct(weights);
        Vector<double> variances = (aboutMean * covariance).TransposeAndMultiply(aboutMean).Diagonal();
        return new(
            covariance * score, variances.PointwiseMaximum(0).PointwiseSqrt(), evidence > MinLogEvidence ? evidence : null);
    }

    // The covariance under a prior of some rms, and the logarithm of the prior's determinant over its own.
    private static Matrix<double> Posterior(Matrix<double> precision, double priorDegrees, out double logRatio)
    {
        double variance = Math.Pow(double.DegreesToRadians(priorDegrees), 2);
        return variance * PositiveDefinite.Inverse(
            variance * precision + CreateMatrix.DenseIdentity<double>(precision.RowCount), out logRatio);
    }
}
