namespace Hgmca.Core;

/// <summary>Runs a method of the GMCA family on each band of a sky in turn, and the descents within a band.</summary>
internal static class SparseFit
{
    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public static MixingModel Run(FieldFit fit, SparseOptions options)
    {
        SparsePlan[] plans = SparsePlan.For(fit.Sky.Description, options, fit.Sky.Field, fit.Bands);
        CheckpointFile? checkpoint =
            options.Checkpoint is null ? null : new(options.Checkpoint.For(fit.Sky.Field), FitIdentity.Of(fit.Sky, options));
        try
        {
            MixingBand[] parts = fit.EachBand("Wavelet transform", FitBand);
            checkpoint?.Flush();
            return options.CreateModel(fit.Record(), parts);
        }
        catch (OperationCanceledException)
        {
            checkpoint?.Flush();
            throw;
        }

        MixingBand FitBand(BandData band)
        {
            using var problem = new SparseProblem(band, plans[band.Index], options) { SavedDescents = checkpoint };
            MixingBand result = options.FitBand(problem);
            SparseChoices.Of(problem, options, result).ToList().ForEach(band.Report);
            return result;
        }
    }

    /// <summary>Takes the progress of a band's sweeps, from 0 to 1.</summary>
    public static IProgress<FitProgress>? SweepProgress(BandData band) =>
        ProgressStep.Between(band.Progress, 0.2, 0.93);

    /// <summary>Runs a descent to its end, from where a checkpoint left it. One that is given a node is silent.</summary>
    public static DescentHistory Descend(SparseProblem problem, IDescent descent, StoppingRule rule, int? node = null) =>
        DescentHistory.Run(
            descent, rule, problem.Options.SnapshotInterval, node is null ? SweepProgress(problem.Band) : null,
            problem.Band.Cancellation,
            problem.SavedDescents?.Slot(problem.Band.Index, node ?? 0, problem.Columns.Any(rule => rule.Named is not null)));

    /// <summary>Runs a descent of one matrix for the whole sky, and makes its result.</summary>
    public static MixingBand OneMatrix(SparseProblem problem, IDescent descent, StoppingRule rule) => MixingBand.From(
        problem,
        Descend(problem, descent, rule),
        mixing => ([problem.Cmb.FinishAlone(mixing[0], problem.Moments[0], problem.Band.Cancellation)], null));
}
