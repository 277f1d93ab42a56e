using static Hgmca.Core.AdaptiveTuning;

namespace Hgmca.Core;

/// <summary>
/// The noise of each channel at each scale, as the quiet parts of the sky show it. On data with no noise it is the level of
/// the faintest foreground there.
/// </summary>
/// <remarks>
/// The ratios between channels come from what the others cannot predict of each, at the scale where that is least. The
/// level of each scale is then the most that fits under its quiet moments, so the noise may have any spectrum.
/// </remarks>
internal sealed class NoiseFloor
{
    private readonly PatchRegressions _data;

    public NoiseFloor(PatchRegressions data)
    {
        _data = data;
        Matrix<double>?[] precisions = ParallelLoop.Select(data.Scales.Count, scale => QuietPrecision(data.Scales[scale]));
        Vector<double> inverseLevels = CreateVector.Dense<double>(data.Differences.RowCount);
        foreach ((ScaleData scale, Matrix<double>? precision) in data.Scales.Zip(precisions).Where(p => p.Second is not null))
        {
            Vector<double> unpredicted = (data.Differences * precision).TransposeAndMultiply(data.Differences).Diagonal();
            inverseLevels = inverseLevels.PointwiseMaximum(unpredicted.PointwiseMultiply(scale.WhiteNoise));
        }

        // A channel whose weight the constraints fix is in no difference, and its noise does not matter.
        Vector<double> levels = inverseLevels.Map(inverse => inverse > 0 ? 1 / inverse : 0, Zeros.Include);
        Variances = [.. data.Scales.Zip(precisions, (scale, precision) =>
        {
            Vector<double> shape = levels.PointwiseMultiply(scale.WhiteNoise);
            return precision is null ? null : shape / Ratios(precision, shape)[0];
        })];
    }

    /// <summary>For each scale, what each channel's noise adds to its whole-sky moments; null if that is unknown.</summary>
    public IReadOnlyList<Vector<double>?> Variances { get; }

    /// <summary>For each scale where the floor is known, the number of foregrounds that stand above it.</summary>
    public IEnumerable<int> ForegroundCounts() =>
        from pair in _data.Scales.Zip(Variances)
        where pair.Second is not null
        select Ratios(PrecisionOf(pair.First, patches: null), pair.Second).Count(ratio => SourceOverFloor * ratio < 1);

    // The quieter half of the patches, without the quietest tenth, which may be blank. Those under a mask do not count.
    private Matrix<double>? QuietPrecision(ScaleData scale)
    {
        int[] ranked = PatchTree.Ranked(scale.Coverage, patch => scale.Patches.Trace(patch, _data.Size));
        int[] quiet = ranked[(ranked.Length / 10)..((ranked.Length + 1) / 2)];
        return scale.Scale.Modes * quiet.Sum(patch => scale.Coverage[patch]) >= LeastModesPerDifference * _data.Size
            && PrecisionOf(scale, quiet) is var precision && precision.Trace() > 0
            ? precision
            : null;
    }

    // The inverse of the moments that a whole sky of some patches would have; null stands for all.
    private static Matrix<double> PrecisionOf(ScaleData scale, int[]? patches)
    {
        double coverage = patches?.Sum(patch => scale.Coverage[patch]) ?? scale.Coverage.Sum();
        return new SymmetricEigen(Regression.Read(scale.Patches.Sum(patches)).Precision / coverage).PseudoInverse();
    }

    // The eigenvalues of the noise's moments over the data's, from the largest.
    private double[] Ratios(Matrix<double> precision, Vector<double> variances)
    {
        Matrix<double> root = _data.Differences * new SymmetricEigen(precision).Map(Math.Sqrt);
        return new SymmetricEigen(root.TransposeThisAndMultiply(CreateMatrix.DenseOfDiagonalVector(variances) * root)).Values;
    }
}
