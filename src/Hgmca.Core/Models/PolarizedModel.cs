namespace Hgmca.Core;

/// <summary>
/// An immutable rule that turns Stokes maps into the CMB's: a model for each of E and B, and perhaps one for T.
/// </summary>
[TypeFormatterSource]
public sealed partial class PolarizedModel
{
    /// <summary>Joins the models of E and B.</summary>
    public PolarizedModel(ISeparationModel e, ISeparationModel b)
        : this(null, e, b)
    {
    }

    /// <summary>Joins models of any methods, which were fitted to the fields of one <see cref="PolarizedSky"/>.</summary>
    /// <param name="t">The model of T; null for none.</param>
    /// <param name="e">That of E.</param>
    /// <param name="b">That of B.</param>
    public PolarizedModel(ISeparationModel? t, ISeparationModel e, ISeparationModel b) =>
        (T, E, B) = (t, Guard.NotNull(e), Guard.NotNull(b));

    /// <summary>The model of the temperature, or null if there is none.</summary>
    public ISeparationModel? T { get; }

    /// <summary>The model of E. Applied to a sky's <see cref="PolarizedSky.E"/>, it gives a scalar map of E.</summary>
    public ISeparationModel E { get; }

    /// <summary>The model of B.</summary>
    public ISeparationModel B { get; }

    /// <summary>Cards for the header of a result. Where the fields differ, a card holds the value of each.</summary>
    public IReadOnlyList<FitsCard> Provenance
    {
        get => field ??= [.. MergedCards(), .. Notes.ToCards()];
        internal init;
    }

    /// <summary>What the fits chose for themselves and why, in words for a user.</summary>
    public IReadOnlyList<string> Choices => Notes.Messages(NoteSeverity.Choice);

    /// <summary>The <see cref="SeparationModel.Warnings"/> of the fits. One that not all fields share names its own.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The <see cref="Choices"/> and the <see cref="Warnings"/> as data.</summary>
    public IReadOnlyList<Note> Notes => field ??= NoteLists.Join([.. Fields.Select(fit => (fit.Field, fit.Model.Notes()))]);

    /// <summary>A new array of the models that it has, in the order T, E, B.</summary>
    public (SkyField Field, ISeparationModel Model)[] Fields =>
        T is null ? [(SkyField.E, E), (SkyField.B, B)] : [(SkyField.T, T), (SkyField.E, E), (SkyField.B, B)];

    /// <inheritdoc cref="SeparationModel.ReadSky"/>
    /// <exception cref="InvalidOperationException">One of the models is not a <see cref="SeparationModel"/>.</exception>
    public PolarizedSky ReadSky(IEnumerable<string> paths, CancellationToken cancellation = default) =>
        ReadAmendedSky(paths, (_, channel) => channel, frame: null, cancellation);

    /// <inheritdoc cref="SeparationModel.ReadAmendedSky"/>
    public PolarizedSky ReadAmendedSky(
        IEnumerable<string> paths, Func<int, Channel, Channel> amend, CoordinateFrame? frame = null,
        CancellationToken cancellation = default)
    {
        string[] files = [.. Guard.NotNull(paths)];
        SkyDescription polarization = Describe(E, OfE, SkyField.E);
        bool hasT = T is not null && PolarizedDescription.FilesHaveI(polarization, cancellation);
        var sky = new PolarizedDescription(hasT ? Describe(T!, amend, SkyField.T) : null, polarization);
        RequireRoom(sky);
        return sky.Read(cancellation);

        SkyDescription Describe(ISeparationModel model, Func<int, Channel, Channel> change, SkyField field) =>
            SkyMatch.FilesFor(BuiltIn(model).Record, files, change, cancellation, frame, field).Description;

        // The noise that E's model remembers is already that of Q and U.
        Channel OfE(int i, Channel channel) =>
            Guard.NotNull(amend)(i, channel with { PolarizationNoiseMicrokelvinArcminutes = channel.NoiseMicrokelvinArcminutes });
    }

    /// <summary>Applies the rule to the fitted sky, or to another with the same channels, such as its noise alone.</summary>
    /// <param name="sky">Maps with the fitted sky's channels and nsides, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>
    /// RING maps with the sky's largest nside, its unit and its frame, without the pixels that a channel lacks. They have I if
    /// both the sky and the model have T.
    /// </returns>
    /// <exception cref="InvalidInputException">The sky does not match the model, or memory is short.</exception>
    public StokesMap Apply(PolarizedSky sky, CancellationToken cancellation = default) =>
        StokesMap.Of(Apply(On(sky), sky, cancellation));

    /// <summary>Applies the rule to a sky. The result gives the maps, their verdict, errors and so on.</summary>
    /// <inheritdoc cref="Apply(PolarizedSky, CancellationToken)" path="/param|/exception"/>
    public SeparatedSky Separate(PolarizedSky sky, CancellationToken cancellation = default)
    {
        FittedField[] fields = On(sky);
        HealpixMap[] maps = Apply(fields, sky, cancellation);
        return new(fields, maps, Provenance, HoleLeakage.Warning(sky.E.Observed, StokesMap.Of(maps), cancellation));
    }

    /// <summary>Each field's model, in one line.</summary>
    public override string ToString() => string.Join("; ", Fields.Select(part => $"{part.Field} by {part.Model}"));

    /// <summary>Joins the models of T, E and B, or of E and B.</summary>
    internal static PolarizedModel Of(IReadOnlyList<ISeparationModel> models, IReadOnlyList<FitsCard>? provenance = null) =>
        new(models.Count > 2 ? models[0] : null, models[^2], models[^1]) { Provenance = provenance! };

    /// <summary>The fields that both the model and a sky have.</summary>
    internal FittedField[] On(PolarizedSky sky) => Guard.NotNull(sky).T is { } temperature && T is not null
        ? [new(temperature, T), new(sky.E, E, B)]
        : [new(sky.E, E, B)];

    /// <exception cref="InvalidOperationException">The model is a caller's own.</exception>
    private static SeparationModel BuiltIn(ISeparationModel model) => model as SeparationModel
        ?? throw new InvalidOperationException($"Files need a model's weights, which '{model.Method}' does not show.");

    /// <exception cref="InvalidInputException">There is too little memory to apply the model to a sky.</exception>
    private void RequireRoom(PolarizedDescription sky)
    {
        if (E is SeparationModel known)
        {
            JobMemory.Require(known.BytesToApplyTo(sky.Polarization), sky, known.Bands[^1].Lmax);
        }
    }

    private HealpixMap[] Apply(FittedField[] fields, PolarizedSky sky, CancellationToken cancellation)
    {
        RequireRoom(sky.Description);
        return [.. fields.SelectMany(field => field.Apply(cancellation))];
    }

    // Cards on which the fields agree stay as they are. The others become text, as in "E 2; B 0".
    private IEnumerable<FitsCard> MergedCards() =>
        from fit in Fields
        from card in fit.Model.Provenance()
        where !card.IsNote() && card.Keyword != FitRecord.FieldKeyword
        group (fit.Field, Card: card) by card.Keyword into same
        select same.Count() == Fields.Length && same.DistinctBy(entry => entry.Card.Value).Count() == 1
            ? same.First().Card
            : new(same.Key, string.Join("; ", same.Select(entry => $"{entry.Field} {entry.Card.Value}")), "");
}
