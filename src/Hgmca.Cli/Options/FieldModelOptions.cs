namespace Hgmca.Cli;

/// <summary>The argument and the option that name the saved model of one field.</summary>
internal sealed class FieldModelOptions
{
    public Argument<string> Path { get; } = CommonOptions.Model();

    public Option<string> Field { get; } = CommonOptions.Choice("--field", "Which field of a polarised model.", "T", "E", "B");

    /// <exception cref="InvalidInputException">
    /// The file is not a model, or has not the field; or a field must be chosen.
    /// </exception>
    public SeparationModel Read(ParseResult parsed, CancellationToken cancellation)
    {
        (string path, string? field) = (parsed.GetRequiredValue(Path), parsed.GetValue(Field)?.ToUpperInvariant());
        (SkyField Field, ISeparationModel Model)[] models = StoredFile.KindOf(path) == PolarizedModelFile.Kind
            ? PolarizedModel.ReadFits(path, cancellation).Fields
            : [(SkyField.T, SeparationModel.ReadFits(path, cancellation))];
        return Array.FindAll(models, one => field is null || $"{one.Field}" == field) is [(_, SeparationModel only)]
            ? only
            : throw new InvalidInputException(
                $"{path}: it holds the model of {string.Join(", ", models.Select(one => one.Field))}. "
                + "Choose among them with --field.");
    }
}
