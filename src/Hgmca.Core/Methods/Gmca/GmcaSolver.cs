namespace Hgmca.Core;

/// <summary>GMCA with the paper's LASSO updates: sparse sources, mixed by one non-negative matrix.</summary>
public static class GmcaSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static MixingModel Fit(
        MultiFrequencySky sky, GmcaOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (MixingModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(GmcaOptions? options = null) => (options ?? new()).ToPipeline();

    internal static MixingBand FitBand(SparseProblem problem, GmcaOptions options)
    {
        SampleBlocks samples = problem.Samples.Blocks;
        var descent = new HierarchicalDescent(samples, samples.All, FirstMixing.Of(problem, node: 0), problem.Settings(options));
        return SparseFit.OneMatrix(problem, descent, problem.RuleFor(options, problem.Moments));
    }

    /// <summary>Factorises any matrix as X ≈ A·S, by minimising ‖X − AS‖² + λ_S‖S‖₁ and the priors' terms.</summary>
    /// <param name="data">X, indexed [channel, sample], finite and in a basis in which the sources are sparse.</param>
    /// <param name="sources">The number of sources, from 1 to the number of channels.</param>
    /// <param name="options">The settings; by default all are chosen from the data.</param>
    /// <param name="progress">Receives the sweeps.</param>
    /// <param name="cancellation">Stops the fit.</param>
    /// <exception cref="InvalidInputException">The data, the priors or the start cannot be used.</exception>
    public static SparseFactors Factorize(
        double[,] data,
        int sources,
        LassoFactorizationOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        using var problem = new MatrixProblem(data, sources, options);
        double sparsity = options.SparsityPenalty / problem.Amplitude ?? 1;
        var settings = new LassoSettings(problem.Columns, sparsity, Hierarchy: 0, options.Seed, options.ResetInterval);
        var descent = new HierarchicalDescent(problem.Samples, problem.Samples.All, problem.Start, settings);
        return problem.Solve(descent, StoppingRule.OnColumns(options.MaxSweeps, options.Tolerance), progress, cancellation);
    }
}
