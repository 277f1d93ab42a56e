using static Hgmca.Core.AdaptiveTuning;

namespace Hgmca.Core;

/// <summary>
/// What no weights can cancel in each channel at each scale: the noise, and the last of the foregrounds on the quiet sky.
/// </summary>
/// <remarks>
/// The ratios between channels come from what the others cannot predict of each, at the scale where that is least. The level of
/// each scale is then the most that fits under its quiet moments, so the noise may have any spectrum. Splits, rms maps or hits
/// give its pattern on the sky. Their own levels would leave out the foregrounds, and make the map worse.
/// </remarks>
internal sealed class NoiseFloor
{
    private readonly PatchRegressions _data;

    public NoiseFloor(PatchRegressions data)
    {
        (_data, BandData band) = (data, data.Band);
        int[][] quiet = [.. data.Scales.Select(QuietPatches)];
        Matrix<double>?[] precisions = ParallelLoop.Select(quiet.Length, i => QuietPrecision(data.Scales[i], quiet[i]));
        var white = new NoiseModel(band.Sky.Description, "the data", (_, _) => 1, band.Noise.Patterns);
        if (white.Patterns is not null)
        {
            band.Report(Note.Choice("noise-pattern", $"the noise's pattern on the sky from {band.Noise.PatternsOrigin}"));
        }

        Vector<double>[] responses =
            [.. data.Scales.Select(scale => white.Through(band.Band, scale.Scale.Wavelet.Lmax, band.FilterOf(scale.Scale)))];
        Vector<double> levels = Levels(precisions, responses), ones = CreateVector.Dense(levels.Count, 1.0);
        ByScale = [.. precisions.Select((precision, i) => precision is null ? null : FloorOf(i, precision))];

        ScaleNoise FloorOf(int scale, Matrix<double> precision)
        {
            Vector<double> shape = levels.PointwiseMultiply(responses[scale]);
            NodeTable pattern = new ScaleNoise(white, band.Band, ones).In(data.Scales[scale].Scale.Level);
            Vector<double> whereQuiet =
                ones.MapIndexed((k, _) => quiet[scale].Average(patch => pattern[patch % pattern.Count][k]));
            return new(white, band.Band, (shape / Ratios(precision, shape)[0]).PointwiseDivide(whereQuiet));
        }
    }

    /// <summary>The floor of each scale; null where it is unknown.</summary>
    public IReadOnlyList<ScaleNoise?> ByScale { get; }

    /// <summary>For each scale where the floor is known, the number of foregrounds that stand above it.</summary>
    public IEnumerable<int> ForegroundCounts() =>
        from pair in _data.Scales.Zip(ByScale)
        where pair.Second is not null
        select Ratios(PrecisionOf(pair.First, patches: null), pair.Second.Mean).Count(ratio => SourceOverFloor * ratio < 1);

    // A channel whose weight the constraints fix is in no difference, and its noise does not matter.
    private Vector<double> Levels(Matrix<double>?[] precisions, Vector<double>[] responses) => precisions
        .Zip(responses, (precision, response) => precision is null
            ? 0 * response
            : (_data.Differences * precision).TransposeAndMultiply(_data.Differences).Diagonal().PointwiseMultiply(response))
        .Aggregate((a, b) => a.PointwiseMaximum(b)).Map(inverse => inverse > 0 ? 1 / inverse : 0, Zeros.Include);

    // The quieter half of the patches, without the quietest tenth, which may be blank. Those under a mask do not count.
    private int[] QuietPatches(ScaleData scale)
    {
        int[] ranked = PatchTree.Ranked(scale.Coverage, patch => scale.Patches.Trace(patch, _data.Size));
        return ranked[(ranked.Length / 10)..((ranked.Length + 1) / 2)];
    }

    private Matrix<double>? QuietPrecision(ScaleData scale, int[] quiet) =>
        scale.Scale.Modes * quiet.Sum(patch => scale.Coverage[patch]) >= MinModesPerDifference * _data.Size
            && PrecisionOf(scale, quiet) is var precision && precision.Trace() > 0
            ? precision
            : null;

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
