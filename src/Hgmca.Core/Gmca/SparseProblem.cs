namespace Hgmca.Core;

/// <summary>A sky made ready for a method of the GMCA family. The samples are in units of the CMB's rms.</summary>
internal sealed class SparseProblem : IDisposable
{
    private readonly MultiFrequencySky _sky;
    private readonly SparseOptions _options;
    private readonly IProgress<FitProgress>? _progress;

    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public SparseProblem(
        MultiFrequencySky sky,
        SparseOptions options,
        int? depth,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        (_sky, _options, _progress, Plan) = (sky, options, progress, new(sky, options, depth));
        Cmb = new(options, Plan.Columns);
        progress?.Report(new("Harmonic analysis", 0));
        Channels = sky.Harmonics(Layout.Wavelets.Lmax, cancellation);
        var pilot = PilotCmb.Estimate(Channels);
        CmbRms = pilot.Rms;

        progress?.Report(new("Wavelet transform", 0.25));
        Moments = PatchMoments.ByNode(
            PatchMoments.Measure(Channels, Layout, l => pilot.Whitening[l], Plan.Weights, cancellation), Layout);
        Samples = PatchSamples.Load(Channels, CmbRms, Layout, Plan.Weights, Plan.Columns.Length, cancellation);
    }

    public SparsePlan Plan { get; }

    public CmbSelection Cmb { get; }

    public PatchLayout Layout => Plan.Layout;

    public IReadOnlyList<HarmonicCoefficients> Channels { get; }

    /// <summary>The rms of the pilot estimate, in the sky's unit.</summary>
    public double CmbRms { get; }

    /// <summary>The whitened moments of each node's own scales.</summary>
    public Matrix<double>[] Moments { get; }

    public PatchSamples Samples { get; }

    /// <summary>Takes the progress of the sweeps, from 0 to 1.</summary>
    public IProgress<FitProgress>? SweepProgress => _progress is null ? null : new ProgressStep(_progress.Report, 0.4, 0.95);

    /// <summary>The whitened moments of a node and all below it.</summary>
    public Matrix<double> SubtreeMoments(int node) =>
        Layout.Tree.SubtreeOf(node).Select(n => Moments[n]).Aggregate((a, b) => a + b);

    /// <summary>A first matrix for the samples of a node and all below it.</summary>
    public Matrix<double> Start(int node) => _options.RandomStart
        ? StartColumns.Fill(Plan.Columns, Channels.Count, _options.Seed)
        : DataStart.Find(Samples.Blocks, Samples.SubtreeRange(node), SubtreeMoments(node), Plan.Columns, _options.Seed);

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
            Matrix<double>[] mixing = [Cmb.FinishAlone(state.Mixing[0], Moments[0], cancellation)];
            return new MixingModel(method, _sky, Layout, mixing, state.ToConvergence(CmbRms), snapshots);
        });

    public void Dispose() => Samples.Dispose();
}
