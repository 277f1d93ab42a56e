namespace Hgmca.Core;

/// <summary>A sky made ready for a method of the GMCA family. The samples are in units of the CMB's rms.</summary>
internal sealed class SparseProblem : IDisposable
{
    private readonly MultiFrequencySky _sky;
    private readonly SparseOptions _options;
    private readonly IProgress<FitProgress>? _progress;

    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public SparseProblem(
        MultiFrequencySky sky, SparseOptions options, int? depth, IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        (_sky, _options, _progress, Plan) = (sky, options, progress, new(sky, options, depth));
        progress?.Report(new("Harmonic analysis", 0));
        Channels = sky.Harmonics(Layout.Wavelets.Lmax, cancellation);
        var pilot = PilotCmb.Estimate(Channels);
        CmbRms = pilot.Rms;

        progress?.Report(new("Wavelet transform", 0.25));
        Moments = PatchMoments.ByNode(PatchMoments.Measure(Channels, Layout, l => pilot.Whitening[l], Plan.Weights, cancellation), Layout);
        Samples = PatchSamples.Load(Channels, CmbRms, Layout, Plan.Weights, Plan.Columns.Length, cancellation);
    }

    public SparsePlan Plan { get; }

    public PatchLayout Layout => Plan.Layout;

    public IReadOnlyList<HarmonicCoefficients> Channels { get; }

    /// <summary>The rms of the pilot estimate, in the sky's unit.</summary>
    public double CmbRms { get; }

    /// <summary>The whitened moments of each node's own scales.</summary>
    public Matrix<double>[] Moments { get; }

    public PatchSamples Samples { get; }

    /// <summary>Takes the progress of the sweeps, from 0 to 1.</summary>
    public IProgress<FitProgress>? SweepProgress => _progress is null ? null : new ProgressStep(_progress.Report, 0.4, 0.95);

    /// <summary>Whether the refit is wanted, and has a column to work on.</summary>
    public bool Refits => _options.Refit && Plan.Columns.Any(rule => rule.Target is null);

    /// <summary>The whitened moments of a node and all below it.</summary>
    public Matrix<double> SubtreeMoments(int node) => Layout.Tree.SubtreeOf(node).Select(n => Moments[n]).Aggregate((a, b) => a + b);

    /// <summary>A first matrix for the samples of a node and all below it.</summary>
    public Matrix<double> Start(int node) => _options.RandomStart
        ? StartColumns.Fill(Plan.Columns, Channels.Count, _options.Seed)
        : DataStart.Find(Samples.Blocks, Samples.SubtreeRange(node), SubtreeMoments(node), Plan.Columns, _options.Seed);

    /// <summary>Turns the matrices of a descent over a tree into those of a model: the CMB first, and refitted if wanted.</summary>
    /// <returns>The matrices, and the step of the refit if there was one.</returns>
    public (Matrix<double>[] Mixing, double? Step) Finish(
        Matrix<double>[] mixing, Matrix<double>[] moments, PatchTree tree, double? step, CancellationToken cancellation) =>
        Refits ? new CmbRefit(CmbFirst(mixing), moments, Plan.Columns).Solve(tree, step, cancellation) : (CmbFirst(mixing), null);

    /// <summary>
    /// Stops a descent when its CMB estimate moves by less than a tolerance, in standard errors of its weights: √Δχ². The
    /// loss is no guide. It goes on changing while foreground columns drift within one span, which leaves that estimate alone.
    /// </summary>
    public StoppingRule RuleFor(LassoOptions options, Matrix<double>[] moments) => new(
        options.MaxSweeps,
        options.Tolerance,
        mixing => Refits
            ? new CmbRefit(CmbFirst(mixing), moments, Plan.Columns).WeightsWithoutSteps()
            : [.. CmbFirst(mixing).Select(matrix => new ColumnSpace(matrix).PseudoInverse().Row(0) / Math.Sqrt(matrix.RowCount))],
        changes => Math.Sqrt(Math.Abs(changes.Zip(moments, (change, moment) => change * moment * change).Sum())));

    /// <summary>The penalties in the sky's unit. Defaults follow the CMB's rms and the number of coefficients.</summary>
    public HgmcaPenalties Penalties(LassoOptions options)
    {
        double energy = CmbRms * CmbRms * Layout.Scales.Sum(scale => (double)scale.PixelCount);
        return new(
            options.SparsityPenalty ?? 0.5 * CmbRms,
            options is HgmcaOptions hierarchical ? hierarchical.HierarchyPenalty ?? 0.1 * energy : 0,
            options.CmbPenalty ?? 5 * energy);
    }

    public LassoSettings Settings(LassoOptions options)
    {
        HgmcaPenalties penalties = Penalties(options);
        ColumnRule cmb = penalties.Cmb > 0 ? Plan.Columns[0] with { Strength = penalties.Cmb } : new();
        return new(
            [.. Plan.Columns.Skip(1).Prepend(cmb).Select(rule => rule.Scale(1 / CmbRms))],
            penalties.Sparsity / CmbRms,
            penalties.Hierarchy / (CmbRms * CmbRms),
            options.Seed,
            options.ResetInterval,
            SweepsPerVisit: options.FollowsPaperOrder ? 1 : 2);
    }

    /// <summary>Makes the model of a course, with a model of each of its snapshots.</summary>
    public TModel Conclude<TModel>(Course course, Func<Course, IReadOnlyList<MixingModel>, TModel> create)
        where TModel : MixingModel
    {
        _progress?.Report(new("CMB weights", 0.95));
        TModel model = create(course, [.. course.Snapshots().Select(snapshot => create(snapshot, []))]);
        _progress?.Report(new("Fitted", 1));
        return model;
    }

    /// <summary>Runs a descent of one matrix for the whole sky, and makes its model.</summary>
    public MixingModel FitGlobal(string method, IDescent descent, StoppingRule rule, CancellationToken cancellation) =>
        Conclude(Course.Run(descent, rule, _options.SnapshotInterval, SweepProgress, cancellation), (state, snapshots) =>
        {
            Matrix<double>[] mixing = Finish(state.Mixing, Moments, Layout.Tree, step: null, cancellation).Mixing;
            return new MixingModel(method, _sky, Layout, mixing, state.ToConvergence(CmbRms), snapshots);
        });

    public void Dispose() => Samples.Dispose();

    // With no prior on the CMB, the free column nearest its spectrum changes places with the first.
    private Matrix<double>[] CmbFirst(Matrix<double>[] mixing) => _options is not LassoOptions { CmbPenalty: 0 }
        ? mixing
        : Array.ConvertAll(mixing, matrix =>
        {
            Vector<double>[] columns = [.. matrix.EnumerateColumns()];
            int nearest = Enumerable.Range(0, columns.Length)
                .Where(source => source == 0 || Plan.Columns[source].Target is null)
                .MaxBy(source => columns[source].Sum());
            (columns[0], columns[nearest]) = (columns[nearest], columns[0]);
            return CreateMatrix.DenseOfColumnVectors(columns);
        });
}
