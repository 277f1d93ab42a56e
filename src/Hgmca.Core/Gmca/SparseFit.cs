namespace Hgmca.Core;

/// <summary>Runs a method of the GMCA family on each band of a sky in turn.</summary>
internal static class SparseFit
{
    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public static MixingModel Run(
        string method,
        MultiFrequencySky sky,
        SparseOptions options,
        Func<SparseProblem, MixingBand> solve,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        FitWeights weights = options.Begin(sky);
        SparsePlan[] plans = SparsePlan.For(sky.Description, options);
        CheckpointFile? checkpoint =
            options.Checkpoint is null ? null : new(options.Checkpoint.For(sky.Field), FitIdentity.Of(method, sky, options));

        var calibrated = new CalibratedSky(sky, options, plans[^1].Layout.Band.Lmax, weights, progress, cancellation);
        var parts = new List<MixingBand>();
        FitChoices choices = calibrated.BeginChoices(plans.Length);
        try
        {
            foreach ((int band, SparsePlan plan) in plans.Index())
            {
                ProgressStep? share = ProgressStep.ForBand(progress, band, plans.Length);
                var job = new SparseJob(options, weights, share, node => checkpoint?.Slot(band, node), cancellation);
                using var problem = new SparseProblem(sky, calibrated.Harmonics, plan, job);
                parts.Add(solve(problem));
                SparseChoices.Of(problem, options, parts[^1]).ToList().ForEach(choice => choices.Add(band, choice));
            }
        }
        catch (OperationCanceledException)
        {
            checkpoint?.Flush();
            throw;
        }

        checkpoint?.Flush();
        progress?.Report(new("Fitted", 1));
        return MixingModel.Create(calibrated.Record(method, choices), parts);
    }
}

/// <summary>What the fit of one band is given besides its data.</summary>
/// <param name="Options">The settings.</param>
/// <param name="Weights">The factors of the mask and the holes.</param>
/// <param name="Progress">Takes the band's progress, from 0 to 1.</param>
/// <param name="SlotOf">Where the descent that starts at a node is saved, if anywhere.</param>
/// <param name="Cancellation">Stops the work.</param>
internal sealed record SparseJob(
    SparseOptions Options,
    FitWeights Weights,
    IProgress<FitProgress>? Progress,
    Func<int, ICourseSlot?> SlotOf,
    CancellationToken Cancellation);
