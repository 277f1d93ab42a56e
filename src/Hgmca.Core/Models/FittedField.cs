namespace Hgmca.Core;

/// <summary>
/// A field of spin 0 or 2, with a model for each of its components. Whatever is made of a separation is made of these, so that
/// temperature and polarisation take one path.
/// </summary>
internal sealed class FittedField
{
    /// <param name="sky">The field, or a component of it.</param>
    /// <param name="models">That of T; or those of E and B; or that of E or B alone, which then counts as a scalar.</param>
    /// <exception cref="InvalidInputException">The sky does not match the first model.</exception>
    public FittedField(MultiFrequencySky sky, params ISeparationModel[] models)
    {
        // Conformed once, the maps are also analysed once.
        Sky = Guard.NotNull(models[0], "model") is SeparationModel linear
            ? SkyMatch.Conform(linear.Record, Guard.NotNull(sky))
            : sky;
        Components = [.. models.Zip(models.Length > 1 ? Sky.Observed.Components : [Sky])];
    }

    /// <summary>The first component.</summary>
    public MultiFrequencySky Sky { get; }

    public ObservedMaps Observed => Sky.Observed;

    public (ISeparationModel Model, MultiFrequencySky Sky)[] Components { get; }

    public int Spin => 2 * (Components.Length - 1);

    /// <summary>The components with their models of the CMB, for work that needs the weights of a whole field.</summary>
    /// <param name="purpose">That work, to begin a refusal.</param>
    /// <exception cref="InvalidInputException">A model has no weights or keeps something else, or E or B is absent.</exception>
    public (SeparationModel Model, MultiFrequencySky Sky)[] OfCmb(string purpose) => [.. Whole(purpose).Select(component =>
        component.Model.Linear(purpose) is { Record.KeepsCmb: true } model
            ? (model, model.Conform(component.Sky))
            : throw new InvalidInputException($"{purpose} need a model of the CMB. Use a method that keeps it."))];

    /// <summary>The <see cref="Components"/>, for work that needs all of a field's.</summary>
    /// <exception cref="InvalidInputException">E or B is absent.</exception>
    public (ISeparationModel Model, MultiFrequencySky Sky)[] Whole(string purpose) =>
        Components.Length == Observed.Components.Length
            ? Components
            : throw new InvalidInputException($"{purpose} need E and B together. Use a PolarizedModel and its sky.");

    /// <summary>The noise after each component's stages. Those that share their stages share it too.</summary>
    public FieldNoise[] Noise(CancellationToken cancellation)
    {
        SeparationModel[] models = [.. Components.Select(component => component.Model.Linear("Errors"))];
        FieldNoise first = models[0].NoiseOf(Sky, cancellation);
        return [.. models.Select(model =>
            model.Record.Stages == models[0].Record.Stages ? first : model.NoiseOf(Sky, cancellation))];
    }

    /// <summary>The same noise as the maps have it, which is what a draw needs. A model with no weights has no stages.</summary>
    public NoiseModel NoiseOfMaps(CancellationToken cancellation) => Components[^1].Model is SeparationModel model
        ? model.NoiseOf(Sky, cancellation).Model.Before(model.Record.Stages)
        : FieldNoise.OfMaps(Sky, cancellation);

    /// <summary>The same weights on channels that keep their <see cref="SedVariation"/>.</summary>
    public FittedField WithoutSedVariation() => new(Sky, [.. Components.Select(component =>
        component.Model is SeparationModel { Record.SedVariation: not null } model
            ? new SeparationModel(model.Record with { SedVariation = null }, [.. model.WeightsByBand.Take(model.Bands.Count)])
            : component.Model)]);

    /// <summary>The same models on other maps of the same channels.</summary>
    public FittedField With(ObservedMaps maps) => new(
        maps.Transforms == Observed.Transforms ? new(maps, Sky.Field) : maps.Components[0],
        [.. Components.Select(component => component.Model)]);

    /// <summary>What <see cref="Apply"/> would give for other channels before the stages. The models must have weights.</summary>
    /// <remarks>The channels must share one footprint.</remarks>
    public HealpixMap[] ApplyToChannels(FieldChannels observed, CancellationToken cancellation) =>
        Components is [(SeparationModel scalar, _)]
            ? [scalar.ToMap(Sky, scalar.Record.Stages.Apply(observed, cancellation), cancellation)]
            : Observed.Synthesize(
                from component in Components
                let model = (SeparationModel)component.Model
                select model.Weigh(component.Sky, model.Record.Stages.Apply(observed, cancellation), region: 0, cancellation),
                cancellation);

    /// <summary>The result: a scalar map, or Q and U.</summary>
    /// <remarks>
    /// Regions are blended in Q and U. Maps of E and B are not local, and would let one's noise into the other.
    /// </remarks>
    public HealpixMap[] Apply(CancellationToken cancellation)
    {
        if (Components is [var scalar])
        {
            return [scalar.Model.Apply(Sky, cancellation)];
        }

        Func<int, HarmonicCoefficients>[] parts = [.. Components.Select(component => ByRegion(component.Model, component.Sky))];
        return Observed.Synthesize(region => Array.ConvertAll(parts, part => part(region)), cancellation);

        Func<int, HarmonicCoefficients> ByRegion(ISeparationModel model, MultiFrequencySky sky)
        {
            if (model is SeparationModel linear
                && Footprints.AreSame(linear.Record.Sky.Footprints, Observed.Description.Footprints))
            {
                FieldChannels channels = linear.ApplyStages(sky = linear.Conform(sky), cancellation);
                return region => linear.Weigh(sky, channels, region, cancellation);
            }

            HarmonicCoefficients whole = (model as SeparationModel)?.ApplyToHarmonics(sky, cancellation)
                ?? model.Apply(sky, cancellation).Inpaint(cancellation).ToHarmonics(null, null, cancellation);
            return _ => whole;
        }
    }
}
