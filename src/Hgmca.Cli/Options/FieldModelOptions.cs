namespace Hgmca.Cli;

/// <summary>The argument and the option that name the saved model of one field.</summary>
internal sealed class FieldModelOptions
{
    public Argument<string> Path { get; } = CommonOptions.Model();

    public Option<string> Field { get; } = FieldOption();

    public static Option<string> FieldOption() =>
        CommonOptions.Choice("--field", "Which field of a polarised model.", "T", "E", "B");

    /// <summary>The polarised model, if the file holds one and no field was chosen.</summary>
    public PolarizedModel? ReadWhole(ParseResult parsed, CancellationToken cancellation) =>
        !parsed.Has(Field) && FileContents.Of(parsed.GetRequiredValue(Path), cancellation) == FileContent.PolarizedModel
            ? PolarizedModel.ReadFits(parsed.GetRequiredValue(Path), cancellation)
            : null;

    /// <summary>The field's sky, as the mean of two splits; for a whole polarised model, T and E.</summary>
    public (MultiFrequencySky? T, MultiFrequencySky Sky) ReadSplits(
        ParseResult parsed, string[] first, string[] second, CancellationToken cancellation)
    {
        (string path, string? field) = (parsed.GetRequiredValue(Path), parsed.GetValue(Field)?.ToUpperInvariant());
        if (field == "T" || FileContents.Of(path, cancellation) != FileContent.PolarizedModel)
        {
            SeparationModel model = Read(parsed, cancellation);
            return (null, MultiFrequencySky.FromSplits(model.ReadSky(first, cancellation), model.ReadSky(second, cancellation)));
        }

        PolarizedModel polarized = PolarizedModel.ReadFits(path, cancellation);
        var sky = PolarizedSky.FromSplits(polarized.ReadSky(first, cancellation), polarized.ReadSky(second, cancellation));
        return (field is null ? sky.T : null, field == "B" ? sky.B : sky.E);
    }

    /// <inheritdoc cref="Read(string, string?, CancellationToken)"/>
    public SeparationModel Read(ParseResult parsed, CancellationToken cancellation) =>
        Read(parsed.GetRequiredValue(Path), parsed.GetValue(Field), cancellation);

    /// <exception cref="InvalidInputException">
    /// The file is not a model, or has not the field; or a field must be chosen.
    /// </exception>
    public static SeparationModel Read(string path, string? field, CancellationToken cancellation)
    {
        (SkyField Field, ISeparationModel Model)[] models = FileContents.Of(path, cancellation) == FileContent.PolarizedModel
            ? PolarizedModel.ReadFits(path, cancellation).Fields
            : [(SkyField.T, SeparationModel.ReadFits(path, cancellation))];
        return Array.FindAll(models, part => field is null || Enum.Parse<SkyField>(field, ignoreCase: true) == part.Field)
            is [(_, SeparationModel only)]
            ? only
            : throw new InvalidInputException(
                $"{path}: it holds the model of {string.Join(", ", models.Select(part => part.Field))}. "
                + "Choose among them with --field.");
    }
}
