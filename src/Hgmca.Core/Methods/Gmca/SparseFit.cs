namespace Hgmca.Core;

/// <summary>Runs a method of the GMCA family on each band of a sky in turn, and the descents within a band.</summary>
internal static class SparseFit
{
    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public static MixingModel Run(
        string method, MultiFrequencySky sky, SparseOptions options, Func<SparseProblem, MixingBand> solve,
        IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        FitMask mask = options.Begin(sky);
        SparsePlan[] plans = SparsePlan.For(sky.Description, options, sky.Field);
        CheckpointFile? checkpoint =
            options.Checkpoint is null ? null : new(options.Checkpoint.For(sky.Field), FitIdentity.Of(method, sky, options));
        var calibrated = new CalibratedSky(sky, options, plans[^1].Layout.Band.Lmax, mask, progress, cancellation);
        try
        {
            MixingBand[] parts = calibrated.FitBands([.. plans.Select(plan => plan.Layout)], "Wavelet transform", FitBand);
            checkpoint?.Flush();
            return options.CreateModel(calibrated.Record(method), parts);
        }
        catch (OperationCanceledException)
        {
            checkpoint?.Flush();
            throw;
        }

        MixingBand FitBand(BandJob job)
        {
            using var problem = new SparseProblem(job, plans[job.Index], options) { SavedDescents = checkpoint };
            MixingBand band = solve(problem);
            SparseChoices.Of(problem, options, band).ToList().ForEach(job.Report);
            return band;
        }
    }

    /// <summary>Takes the progress of a band's sweeps, from 0 to 1.</summary>
    public static IProgress<FitProgress>? SweepProgress(BandJob job) =>
        job.Progress is null ? null : new ProgressStep(job.Progress.Report, 0.2, 0.93);

    /// <summary>Runs a descent to its end, from where a checkpoint left it. One that is given a node is silent.</summary>
    public static DescentHistory Descend(SparseProblem problem, IDescent descent, StoppingRule rule, int? node = null) =>
        DescentHistory.Run(
            descent, rule, problem.Options.SnapshotInterval, node is null ? SweepProgress(problem.Job) : null,
            problem.Job.Cancellation,
            problem.SavedDescents?.Slot(problem.Job.Index, node ?? 0, problem.Columns.Any(rule => rule.Named is not null)));

    /// <summary>Runs a descent of one matrix for the whole sky, and makes its result.</summary>
    public static MixingBand OneMatrix(SparseProblem problem, IDescent descent, StoppingRule rule) => MixingBand.From(
        problem,
        Descend(problem, descent, rule),
        mixing => ([problem.Cmb.FinishAlone(mixing[0], problem.Moments[0], problem.Job.Cancellation)], null));
}
