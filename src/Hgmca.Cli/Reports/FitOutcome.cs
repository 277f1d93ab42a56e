namespace Hgmca.Cli;

/// <summary>A finished fit, and how it is described to a user and in a header.</summary>
internal interface IFitOutcome
{
    string Summary { get; }

    IReadOnlyList<string> Choices { get; }

    IEnumerable<string> Warnings { get; }

    /// <summary>The cards that record how the map was made.</summary>
    IReadOnlyList<FitsCard> Provenance { get; }

    /// <summary>Writes the model. An interrupt does not stop this.</summary>
    void WriteModel(string path, bool overwrite);
}

/// <summary>The fit of one field.</summary>
/// <param name="Request">What was asked for, with the seed that was chosen.</param>
/// <param name="Model">The result.</param>
internal sealed record FitOutcome(FitRequest Request, SeparationModel Model) : IFitOutcome
{
    public string Summary => ModelSummary.Of(Model)
        + (Request is { Seeds: > 1, Options: SparseOptions sparse } ? $", seed {sparse.Seed} chosen among {Request.Seeds}" : "");

    public IReadOnlyList<string> Choices => Model.Choices;

    public IEnumerable<string> Warnings =>
    [
        .. Model.Record.Sky.Warnings,
        .. Request.Options.WarningsFor(Model.Record.Sky),
        .. Request.Warnings,
        .. Model is MixingModel { Convergence: { Reason: StopReason.SweepLimit } convergence }
            ? [$"the CMB was still changing after {convergence.Sweeps} sweeps. Try other --sources, or more --sweeps."]
            : (string[])[],
    ];

    public IReadOnlyList<FitsCard> Provenance => [.. Model.Provenance, .. Request.Cards()];

    public void WriteModel(string path, bool overwrite) => Model.WriteFits(path, overwrite, Request.Cards());
}

/// <summary>The fits of T, E and B, or of E and B.</summary>
internal sealed record PolarizedOutcome(FitOutcome[] Fields) : IFitOutcome
{
    public PolarizedModel Model { get; } = PolarizedModel.Of([.. Fields.Select(one => one.Model)]);

    public string Summary => ModelSummary.Of(Model, Fields.Select(one => one.Summary));

    public IReadOnlyList<string> Choices => Model.Choices;

    // A warning that not all fields share names its own.
    public IEnumerable<string> Warnings =>
        from fit in Fields.Zip(Model.Fields, (one, named) => (named.Field, one.Warnings))
        from warning in fit.Warnings.Distinct()
        group fit.Field by warning into fields
        select fields.Count() == Fields.Length ? fields.Key : $"for {string.Join(" and ", fields)}, {fields.Key}";

    public IReadOnlyList<FitsCard> Provenance => [.. Model.Provenance, .. Fields[0].Request.Cards()];

    public void WriteModel(string path, bool overwrite) => Model.WriteFits(path, overwrite, Fields[0].Request.Cards());
}
