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
    public string Summary => Model
        + (Request is { Seeds: > 1, Options: SparseOptions sparse } ? $", seed {sparse.Seed} chosen among {Request.Seeds}" : "");

    public IReadOnlyList<string> Choices => Model.Choices;

    public IEnumerable<string> Warnings => [.. Model.Warnings, .. Request.Warnings];

    public IReadOnlyList<FitsCard> Provenance => [.. Model.Provenance, .. Request.Cards()];

    public void WriteModel(string path, bool overwrite) =>
        Model.WriteFits(path, new() { Overwrite = overwrite, Cards = [.. Request.Cards()] });
}

/// <summary>The fits of T, E and B, or of E and B.</summary>
internal sealed record PolarizedOutcome(FitOutcome[] Fields) : IFitOutcome
{
    public PolarizedModel Model { get; } = PolarizedModel.Of([.. Fields.Select(one => one.Model)]);

    public string Summary => string.Join("; ", Model.Fields.Zip(Fields, (named, one) => $"{named.Field} by {one.Summary}"));

    public IReadOnlyList<string> Choices => Model.Choices;

    public IEnumerable<string> Warnings => [.. Model.Warnings, .. Fields[0].Request.Warnings];

    public IReadOnlyList<FitsCard> Provenance => [.. Model.Provenance, .. Fields[0].Request.Cards()];

    public void WriteModel(string path, bool overwrite) =>
        Model.WriteFits(path, new() { Overwrite = overwrite, Cards = [.. Fields[0].Request.Cards()] });
}
