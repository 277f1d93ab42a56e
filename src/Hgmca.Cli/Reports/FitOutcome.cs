namespace Hgmca.Cli;

/// <summary>A finished fit, and how it is described to a user and in a header.</summary>
/// <param name="Request">What was asked for, with the seed that was chosen.</param>
/// <param name="Model">The result.</param>
internal sealed record FitOutcome(FitRequest Request, SeparationModel Model)
{
    public string Summary => ModelSummary.Of(Model)
        + (Request is { Seeds: > 1, Options: SparseOptions sparse } ? $", seed {sparse.Seed} chosen among {Request.Seeds}" : "");

    /// <summary>The cards that record how the map was made.</summary>
    public IReadOnlyList<FitsCard> Provenance => [.. Model.Provenance, .. Request.Cards()];

    public void Warn(CommandContext context)
    {
        SkyDescription sky = Model.Record.Sky;
        foreach (string warning in sky.Warnings.Concat(Request.Options.WarningsFor(sky)).Concat(Request.Warnings))
        {
            context.Warn(warning);
        }

        if (Model is MixingModel { Convergence: { Reason: StopReason.SweepLimit } convergence })
        {
            context.Warn($"the CMB was still changing after {convergence.Sweeps} sweeps. Try other --sources, or more --sweeps.");
        }
    }
}
