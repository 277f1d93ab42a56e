namespace Hgmca.Cli;

/// <summary>The options that say how maps go through a saved model, and how the spectra of many are measured.</summary>
internal sealed class ApplyArguments
{
    private readonly ChannelOptions _channels = new(withResolution: true);
    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Insist on a polarised model, which is otherwise recognised.");

    private readonly Option<string> _frame =
        CommonOptions.Frame("--frame", "Rotate maps that state another frame into this one. Default: as in the fit.");

    public ResultOptions Result { get; } = new();

    public CleanedSpectrumOptions Spectrum { get; } =
        new("Its mask, or weights such as hits. Default: all pixels of the result.");

    public Option<string> Splits { get; } = CommonOptions.Input(
        "--splits", "A pattern for the maps of each split in a folder. The spectra are then crossed between splits.",
        "PATTERN,...");

    /// <summary>Those that say how files become a sky.</summary>
    public Option[] OfFiles => [.. _channels.All, _frame, Splits];

    /// <summary>Those of one sky.</summary>
    public Option[] OfSky => [.. _channels.All, _polarized, _frame, .. Result.All];

    /// <summary>Those of the spectra of many.</summary>
    public Option[] OfSpectra => [Splits, .. Spectrum.All];

    /// <exception cref="InvalidInputException">The file is no model of the kind that the options need.</exception>
    public SavedModel ReadModel(ParseResult parsed, string path, CancellationToken cancellation)
    {
        var model = new SavedModel(path, parsed.GetValue(_polarized), cancellation);
        return model.IsPolarized || !parsed.GetValue(Spectrum.PureB)
            ? model
            : throw new InvalidInputException($"{path}: this model has no B. Leave out {Spectrum.PureB.Name}.");
    }

    /// <inheritdoc cref="SavedModel.Apply(string[], string[][], Dictionary{string, Setting}[], CoordinateFrame?)"/>
    public SavedModel.Cleaned Apply(ParseResult parsed, SavedModel model, string[] maps, string[][] splits)
    {
        int channels = (maps is [] ? splits[0] : maps).Length;
        return model.Apply(maps, splits, _channels.Read(parsed, channels, entries: []), CommonOptions.FrameOf(parsed, _frame));
    }
}
