namespace Hgmca.Core;

/// <summary>
/// Fast GMCA: alternating least squares with thresholds that fall, for one mixing matrix in which the CMB's SED is fixed.
/// Its update of the sources is exact only for orthogonal SEDs.
/// </summary>
public static class FastGmcaSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static MixingModel Fit(
        MultiFrequencySky sky, FastGmcaOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (MixingModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(FastGmcaOptions? options = null) => (options ?? new()).ToPipeline();

    internal static MixingBand FitBand(SparseProblem problem, FastGmcaOptions options)
    {
        if (options is { Seed: not 0, RandomStart: false })
        {
            problem.Band.Report(new(
                "unused-input", NoteSeverity.Notice,
                "fast-gmca updates all sources at once, so `seed` has next to no effect on it. Give `random-start` too."));
        }

        ColumnRule[] columns = options.CmbPrior ? problem.Columns : [new(), .. problem.Columns[1..]];
        var descent = new FastDescent(problem.Samples.Blocks, FirstMixing.Of(problem, node: 0), columns, options.Thresholds);
        return SparseFit.OneMatrix(problem, descent, StoppingRule.After(options.Thresholds.Sweeps));
    }

    /// <summary>Factorises any matrix as X ≈ A·S with sparse sources. A column with a known spectrum is held to it.</summary>
    /// <inheritdoc cref="GmcaSolver.Factorize"/>
    public static SparseFactors Factorize(
        double[,] data,
        int sources,
        FastFactorizationOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        using var problem = new MatrixProblem(data, sources, options);
        var descent = new FastDescent(problem.Samples, problem.Start, problem.Columns, options.Thresholds);
        return problem.Solve(descent, StoppingRule.After(options.Thresholds.Sweeps), progress, cancellation);
    }
}
