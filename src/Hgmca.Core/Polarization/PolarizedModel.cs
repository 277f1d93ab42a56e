namespace Hgmca.Core;

/// <summary>
/// An immutable rule that turns Stokes maps into the CMB's: a model for each of E and B, and perhaps one for T.
/// </summary>
[TypeFormatterSource]
public sealed class PolarizedModel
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
        get => field ??= FieldCards.Merge([.. Fields.Select(one => (one.Field, CardsOf(one.Model)))]);
        internal init;
    }

    /// <summary>What the fits chose for themselves and why, in words for a user.</summary>
    public IReadOnlyList<string> Choices => FitChoices.In(Provenance);

    /// <summary>The <see cref="SeparationModel.Warnings"/> of the fits. One that not all fields share names its own.</summary>
    public IReadOnlyList<string> Warnings =>
    [
        .. from one in Fields
           from warning in (one.Model as SeparationModel)?.Warnings.Distinct() ?? []
           group one.Field by warning into fields
           select fields.Count() == Fields.Length ? fields.Key : $"for {string.Join(" and ", fields)}, {fields.Key}",
    ];

    internal (SkyField Field, ISeparationModel Model)[] Fields =>
        T is null ? [(SkyField.E, E), (SkyField.B, B)] : [(SkyField.T, T), (SkyField.E, E), (SkyField.B, B)];

    /// <inheritdoc cref="SeparationModel.ReadFits"/>
    public static PolarizedModel ReadFits(string path, CancellationToken cancellation = default) =>
        PolarizedModelFile.Read(path, cancellation);

    /// <inheritdoc cref="SeparationModel.WriteFits"/>
    /// <exception cref="InvalidOperationException">One of the models is not of a built-in method.</exception>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        PolarizedModelFile.Write(this, path, options ?? new(), cancellation);

    /// <inheritdoc cref="SeparationModel.ReadSky"/>
    /// <exception cref="InvalidOperationException">One of the models is not of a built-in method.</exception>
    public PolarizedSky ReadSky(IEnumerable<string> paths, CancellationToken cancellation = default) =>
        Describe([.. Guard.NotNull(paths)], (_, channel) => channel, cancellation).Read(cancellation);

    /// <summary>Applies the rule to the fitted sky, or to another with the same channels, such as its noise alone.</summary>
    /// <param name="sky">Maps with the fitted sky's channels and nsides, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>
    /// RING maps with the sky's largest nside, its unit and its frame, without the pixels that a channel lacks. They have I if
    /// both the sky and the model have T.
    /// </returns>
    /// <exception cref="InvalidInputException">The sky does not match the model, or memory is short.</exception>
    public StokesMap Apply(PolarizedSky sky, CancellationToken cancellation = default)
    {
        RequireRoom(Guard.NotNull(sky).Description);

        // Adopted once, the maps are also analysed once.
        MultiFrequencySky skyE = E is SeparationModel known ? SkyMatch.Adopt(known.Record, sky.E) : sky.E;
        HarmonicCoefficients e = Separate(E, skyE, cancellation), b = Separate(B, new(skyE.Observed, SkyField.B), cancellation);
        int lmax = Math.Max(e.Lmax, b.Lmax);
        StokesMap map = new PolarizedHarmonics(e.PaddedTo(lmax), b.PaddedTo(lmax)).Synthesize(skyE.Nside, cancellation);
        return new(sky.T is null ? null : T?.Apply(sky.T, cancellation), skyE.Flag(map.Q), skyE.Flag(map.U));
    }

    /// <summary>Each field's model, in one line.</summary>
    public override string ToString() => string.Join("; ", Fields.Select(one => $"{one.Field} by {one.Model}"));

    /// <summary>Joins the models of T, E and B, or of E and B.</summary>
    internal static PolarizedModel Of(IReadOnlyList<ISeparationModel> models, IReadOnlyList<FitsCard>? provenance = null) =>
        new(models.Count > 2 ? models[0] : null, models[^2], models[^1]) { Provenance = provenance! };

    /// <exception cref="InvalidOperationException">The model is a caller's own.</exception>
    internal static SeparationModel BuiltIn(ISeparationModel model) => model as SeparationModel
        ?? throw new InvalidOperationException($"Files need built-in methods, and '{model.Method}' is not one.");

    /// <summary>Describes files as the fitted ones were described; see <see cref="SkyMatch.FilesFor"/>.</summary>
    internal PolarizedDescription Describe(
        string[] paths, Func<int, Channel, Channel> amend, CancellationToken cancellation, CoordinateFrame? frame = null)
    {
        SkyDescription polarization =
            SkyMatch.FilesFor(BuiltIn(E).Record, paths, OfE, cancellation, frame, SkyField.E).Description;
        return new(
            T is not null && PolarizedDescription.FilesHaveI(polarization, cancellation)
                ? SkyMatch.FilesFor(BuiltIn(T).Record, paths, amend, cancellation, frame, SkyField.T).Description
                : null,
            polarization);

        // The noise that E's model remembers is already that of Q and U.
        Channel OfE(int i, Channel channel) =>
            amend(i, channel with { PolarizationNoiseMicrokelvinArcminutes = channel.NoiseMicrokelvinArcminutes });
    }

    /// <exception cref="InvalidInputException">There is too little memory to apply the model to a sky.</exception>
    internal void RequireRoom(PolarizedDescription sky)
    {
        if (E is SeparationModel known)
        {
            sky.RequireRoom(known.ApplyBytes, known.Bands[^1].Lmax);
        }
    }

    private static IReadOnlyList<FitsCard> CardsOf(ISeparationModel model) =>
        (model as SeparationModel)?.Provenance ?? [new(FitRecord.MethodKeyword, model.Method, "")];

    private static HarmonicCoefficients Separate(ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation) =>
        (model as SeparationModel)?.ApplyToHarmonics(sky, cancellation)
        ?? model.Apply(sky, cancellation).Inpaint(cancellation).ToHarmonics(lmax: null, options: null, cancellation);
}
