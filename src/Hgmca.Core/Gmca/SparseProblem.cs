namespace Hgmca.Core;

/// <summary>
/// One band of a sky, made ready for a method of the GMCA family. Its channels are balanced, so the CMB's column is
/// <see cref="Balance"/>, and the samples are in units of the CMB's rms.
/// </summary>
internal sealed class SparseProblem : IDisposable
{
    private readonly SparseJob _job;
    private readonly SkyField _field;

    /// <exception cref="InvalidInputException">The maps hold no CMB.</exception>
    public SparseProblem(MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> harmonics, SparsePlan plan, SparseJob job)
    {
        job.Progress?.Report(new("Wavelet transform", 0));
        var band = new WhitenedBand(sky, harmonics, plan.Layout, plan.Constraints, job.Weights, job.Cancellation);
        Adaptive = plan.IsAdaptive ? AdaptiveWeights.Fit(band, job.Options.TreeDepth, step: null, job.Cancellation) : null;
        plan = Adaptive is null ? plan : plan.Settle(Adaptive, job.Options);
        (_job, Layout, Storage, CmbRms) = (job, plan.Layout, plan.Storage, band.Pilot.Rms);
        Balance = job.Options.BalanceChannels
            ? ChannelBalance.For(sky.Description, Layout.Band, band.Pilot.Covariance)
            : CreateVector.Dense(band.Channels.Length, 1.0);
        (Channels, _field) = (band.Channels, sky.Field);
        Columns = [.. plan.Columns.Select(rule => rule.Reshape(Balance.PointwiseMultiply))];
        Cmb = new(job.Options, Columns, Balance);
        Matrix<double> factors = Balance.OuterProduct(Balance);
        var byNode = MomentTable.ByNode(Layout.Tree, band.Moments);
        Moments = [.. Enumerable.Range(0, byNode.Count).Select(node => factors.PointwiseMultiply(byNode.MatrixAt(node)))];
        Samples = PatchSamples.Load(Channels, Balance / CmbRms, Layout, job.Weights, plan.SourceRows, job.Cancellation);
    }

    public PatchLayout Layout { get; }

    /// <summary>The CMB's weights on the channels as they were given, if they do not come from the matrices.</summary>
    public AdaptiveWeights? Adaptive { get; }

    /// <summary>The factor on each channel.</summary>
    public Vector<double> Balance { get; }

    /// <summary>The channels as they were given.</summary>
    public HarmonicCoefficients[] Channels { get; }

    /// <summary>The rule of each source, in the sky's unit. The first holds the CMB's column.</summary>
    public ColumnRule[] Columns { get; }

    public CmbSelection Cmb { get; }

    /// <summary>The rms of the pilot estimate, in the sky's unit.</summary>
    public double CmbRms { get; }

    /// <summary>The whitened moments of each node's own scales.</summary>
    public Matrix<double>[] Moments { get; }

    public PatchSamples Samples { get; }

    public SourceStorage Storage { get; }

    public FitWeights Weights => _job.Weights;

    /// <summary>Takes the progress of the sweeps, from 0 to 1.</summary>
    public IProgress<FitProgress>? SweepProgress =>
        _job.Progress is null ? null : new ProgressStep(_job.Progress.Report, 0.2, 0.93);

    /// <summary>The whitened moments of a node and all below it.</summary>
    public Matrix<double> SubtreeMoments(int node) =>
        Layout.Tree.SubtreeOf(node).Select(n => Moments[n]).Aggregate((a, b) => a + b);

    /// <summary>A first matrix for the samples of a node and all below it.</summary>
    public Matrix<double> Start(int node) => _job.Options.RandomStart
        ? StartColumns.Fill(Columns, Channels.Length, _job.Options.Seed)
        : DataStart.Find(
            Samples.Blocks, Samples.SubtreeRange(node), SubtreeMoments(node), Columns, Balance, _field, _job.Options.Seed);

    /// <summary>Runs a descent to its end, from where a checkpoint left it.</summary>
    /// <param name="descent">The descent.</param>
    /// <param name="rule">What stops it.</param>
    /// <param name="patch">Its node if it is one of many, which report no progress; null if it is the only one.</param>
    public Course Descend(IDescent descent, StoppingRule rule, int? patch = null) => Course.Run(
        descent,
        rule,
        _job.Options.SnapshotInterval,
        patch is null ? SweepProgress : null,
        _job.Cancellation,
        _job.SlotOf(patch ?? 0));

    /// <summary>Makes the band's result from a course and from each of its snapshots.</summary>
    /// <param name="course">The course.</param>
    /// <param name="finish">Turns a descent's matrices into a model's, and gives the step of the refit.</param>
    /// <param name="choose">From those, the node that serves each patch of each scale; by default the patch's own.</param>
    public MixingBand Conclude(
        Course course,
        Func<Matrix<double>[], (Matrix<double>[] Mixing, double? Step)> finish,
        Func<Matrix<double>[], int[][]>? choose = null)
    {
        _job.Progress?.Report(new("CMB weights", 0.93));
        HgmcaPenalties penalties = _job.Options is LassoOptions lasso ? this.Penalties(lasso) : default;
        return new(Layout, Balance, penalties, [.. course.Snapshots().Append(course).Select(StateOf)]);

        MixingState StateOf(Course state)
        {
            (Matrix<double>[] mixing, double? step) = finish(state.Mixing);
            return new(
                [.. mixing.Select(Unbalanced)],
                choose?.Invoke(mixing) ?? [.. Layout.Scales.Select(scale => PatchTree.NodesAt(scale.Level).ToArray())],
                state.ToConvergence(CmbRms),
                step);
        }
    }

    /// <summary>Runs a descent of one matrix for the whole sky, and makes its result.</summary>
    public MixingBand FitGlobal(IDescent descent, StoppingRule rule) =>
        Conclude(Descend(descent, rule), mixing => ([Cmb.FinishAlone(mixing[0], Moments[0], _job.Cancellation)], null));

    public void Dispose() => Samples.Dispose();

    private Matrix<double> Unbalanced(Matrix<double> mixing) =>
        mixing.MapIndexed((channel, _, entry) => entry / Balance[channel]).NormalizeColumns(2);
}
