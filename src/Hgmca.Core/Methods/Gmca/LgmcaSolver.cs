namespace Hgmca.Core;

/// <summary>
/// Local GMCA (Bobin et al. 2013): an independent GMCA fit in every patch of every level. Each patch of each wavelet scale then
/// takes, among the levels down to its own, the fit whose CMB has the lowest variance there.
/// </summary>
public static class LgmcaSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static MixingModel Fit(
        MultiFrequencySky sky, LgmcaOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (MixingModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(LgmcaOptions? options = null) => (options ?? new()).ToPipeline();

    internal static MixingBand FitBand(SparseProblem problem, LgmcaOptions options)
    {
        (PatchLayout layout, CancellationToken cancellation) = (problem.Layout, problem.Band.Cancellation);
        Matrix<double>[] whitened = [.. Enumerable.Range(0, layout.Tree.NodeCount).Select(problem.SubtreeMoments)];
        DescentHistory history = DescentHistory.Merge(FitPatches(problem, options, whitened, cancellation));

        MomentTable[] plain = PatchMoments.Measure(problem.Band.Channels, layout, filter: null, problem.Band.Mask, cancellation);
        return MixingBand.From(
            problem,
            history,
            mixing => ([.. mixing.Zip(
                whitened, (matrix, covariance) => problem.Cmb.FinishAlone(matrix, covariance, cancellation))], null),
            mixing => Choose(layout, mixing, plain, problem.Balance));
    }

    // A patch is fitted to all the scales that bear its level. Levels share their samples, so they take turns.
    private static DescentHistory[] FitPatches(
        SparseProblem problem, LgmcaOptions options, Matrix<double>[] whitened, CancellationToken cancellation)
    {
        LassoSettings settings = problem.Settings(options);
        var histories = new DescentHistory[whitened.Length];
        for (int level = 0, levels = problem.Layout.Tree.Depth + 1; level < levels; level++)
        {
            SparseFit.SweepProgress(problem.Band)?.Report(new($"Level {level}", (double)level / levels));
            int first = PatchTree.NodeAt(level, 0), chunks = SamplePasses.ChunkCount(problem.Samples.SubtreeRange(first));
            ParallelLoop.ForNested(PatchTree.PatchCount(level), chunks, patch => FitPatch(first + patch), cancellation);
        }

        return histories;

        void FitPatch(int node)
        {
            var descent = new HierarchicalDescent(
                problem.Samples.Blocks, problem.Samples.SubtreeRange(node), FirstMixing.Of(problem, node), settings);
            histories[node] = SparseFit.Descend(problem, descent, problem.RuleFor(options, [whitened[node]]), node);
        }
    }

    /// <returns>For each scale, the node that each of its patches takes. A tie goes to the larger patch.</returns>
    private static int[][] Choose(
        PatchLayout layout, Matrix<double>[] mixing, MomentTable[] moments, Vector<double> balance)
    {
        // Each estimate is given unit gain on the CMB, or the one that lost the most CMB would win.
        double[][] weights =
        [
            .. from matrix in mixing
               let row = new ColumnSpace(matrix).PseudoInverse().Row(0).PointwiseMultiply(balance)
               select (row / row.Sum()).ToArray(),
        ];
        return [.. layout.Scales.Zip(moments, (scale, patches) => PatchTree.NodesAt(scale.Level).Select((node, patch) =>
            PatchTree.PathTo(node).MinBy(above => patches.MomentOf(patch, weights[above]))).ToArray())];
    }
}
