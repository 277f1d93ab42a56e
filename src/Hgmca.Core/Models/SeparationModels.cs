namespace Hgmca.Core;

/// <summary>What can be done with any <see cref="ISeparationModel"/>.</summary>
public static partial class SeparationModels
{
    /// <summary>Applies a model to a sky. The result gives the map, and its verdict, errors, foregrounds and spectra.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sky">Maps with the fitted sky's channels and nsides, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The sky does not match the model, or memory is short.</exception>
    public static SeparatedSky Separate(
        this ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        var field = new FittedField(sky, model);
        return new([field], field.Apply(cancellation), model.Provenance());
    }

    /// <param name="model">The model.</param>
    /// <param name="purpose">The work that needs its weights, to begin a refusal.</param>
    /// <exception cref="InvalidInputException">It is a caller's own, which shows none.</exception>
    internal static SeparationModel Linear(this ISeparationModel model, string purpose) => Guard.NotNull(model) as SeparationModel
        ?? throw new InvalidInputException(
            $"{purpose} need a model's weights, which '{model.Method}' does not show. Write it as an IWeightEstimator.");

    internal static IReadOnlyList<FitsCard> Provenance(this ISeparationModel model) =>
        (model as SeparationModel)?.Provenance ?? [new(FitRecord.MethodKeyword, model.Method, "")];

    internal static IEnumerable<Note> Notes(this ISeparationModel model) => (model as SeparationModel)?.Notes ?? [];
}
