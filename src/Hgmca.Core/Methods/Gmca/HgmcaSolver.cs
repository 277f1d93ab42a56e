namespace Hgmca.Core;

/// <summary>
/// Hierarchical GMCA (Wagner-Carena, Hopkins, Diaz Rivero and Dvorkin 2020, arXiv:1910.08077): sources that are sparse
/// in wavelet space, mixed by a matrix that varies over a tree of sky patches.
/// </summary>
/// <remarks>
/// This is the default method. Unlike the paper, it first calibrates the channels and removes compact sources, and it fits the
/// CMB's weights apart from the mixing matrices; see <see cref="HgmcaOptions"/>.
/// </remarks>
/// <example>
/// <code>
/// MultiFrequencySky sky = MultiFrequencySky.Read(paths);
/// HgmcaModel model = HgmcaSolver.Fit(sky);
/// HealpixMap cmb = model.Apply(sky);
/// Console.WriteLine(model.Check(sky));
/// </code>
/// </example>
public static class HgmcaSolver
{
    /// <summary>Fits a model to a sky. The same sky and options give the same bits at any thread count.</summary>
    /// <param name="sky">The maps.</param>
    /// <param name="options">The settings; by default all are chosen from the data.</param>
    /// <param name="progress">Receives each stage as it advances.</param>
    /// <param name="cancellation">Stops the fit.</param>
    /// <exception cref="InvalidInputException">
    /// The options do not suit the sky, the maps hold no CMB, or memory is short.
    /// </exception>
    public static HgmcaModel Fit(
        MultiFrequencySky sky, HgmcaOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (HgmcaModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(HgmcaOptions? options = null) => (options ?? new()).ToPipeline();

    internal static MixingBand FitBand(SparseProblem problem, HgmcaOptions options)
    {
        (SampleBlocks samples, PatchTree tree) = (problem.Samples.Blocks, problem.Layout.Tree);
        LassoSettings settings = problem.Settings(options);
        Matrix<double> start = FirstMixing.Of(problem, node: 0);
        if (options.FollowsPaperOrder)
        {
            var global = new HierarchicalDescent(samples, samples.All, start, settings);
            global.Advance(1, problem.Band.Cancellation);
            start = global.Mixing[0];
        }

        var descent = new HierarchicalDescent(samples, tree, problem.Samples.Ranges, start, settings);
        if (problem.Adaptive is { } adaptive)
        {
            Vector<double>[] weights = [.. adaptive.Noiseless.Select(node => node.PointwiseDivide(problem.Balance))];
            DescentHistory history = SparseFit.Descend(problem, descent, StoppingRule.After(options.AdaptiveSweeps));
            MixingBand matrices = MixingBand.From(problem, history, mixing => (Finished(mixing), null));
            return matrices with { OwnWeights = adaptive.Weights };

            Matrix<double>[] Finished(Matrix<double>[] mixing)
            {
                mixing = problem.Cmb.WithWeights(mixing, weights);
                return problem.Ends?.Disentangle(mixing, problem.Columns) ?? mixing;
            }
        }

        return MixingBand.From(
            problem,
            SparseFit.Descend(problem, descent, problem.RuleFor(options, problem.Moments)),
            mixing => problem.Cmb.Finish(mixing, problem.Moments, tree, options.RefitStep, problem.Band.Cancellation));
    }
}
