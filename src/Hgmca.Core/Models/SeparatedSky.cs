namespace Hgmca.Core;

/// <summary>
/// What a model has made of a sky: a temperature, or Stokes maps. Its methods give all else that the model can tell of that sky,
/// alike for both. It is immutable.
/// </summary>
[TypeFormatterSource]
public sealed partial class SeparatedSky
{
    internal SeparatedSky(FittedField[] fields, HealpixMap[] maps, IReadOnlyList<FitsCard> provenance, Note? leakage = null)
    {
        (Fields, Maps, Provenance) = (fields, [.. maps], provenance);
        Models = [.. Components.Select(component => (component.Sky.Field, component.Model))];
        Notes = NoteLists.Once(
        [
            .. NoteLists.Join(
                [.. Components.Select(component => (component.Sky.Field, component.Model.Notes().Concat(component.Sky.Notes)))]),
            leakage, fields[^1] is { Spin: 2, Observed: var stokes } ? HoleLeakage.OfPatch(stokes) : null,
        ]);
    }

    /// <summary>The RING maps, with the sky's largest nside: one temperature, or Q and U, or I, Q and U.</summary>
    public IReadOnlyList<HealpixMap> Maps { get; }

    /// <summary>The models that made them, in the order T, E, B.</summary>
    public IReadOnlyList<(SkyField Field, ISeparationModel Model)> Models { get; }

    /// <summary>The notes of the fit and of this sky.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>Cards for the header of the result.</summary>
    public IReadOnlyList<FitsCard> Provenance { get; }

    /// <summary>
    /// Weights for the spectra of the maps, from 0 to 1: the mean of the channels' hit maps, as a RING map with the maps' nside.
    /// It is null unless every channel has one.
    /// </summary>
    public HealpixMap? HitWeights => field ??= HitMap.MeanOf(Fields[^1].Observed);

    /// <summary>The temperature, and then the polarisation, as far as there are such.</summary>
    internal FittedField[] Fields { get; }

    internal IEnumerable<(ISeparationModel Model, MultiFrequencySky Sky)> Components =>
        Fields.SelectMany(fitted => fitted.Components);

    /// <summary>The model, or that of each field, in one line.</summary>
    public override string ToString() =>
        Models is [var only] ? $"{only.Model}" : string.Join("; ", Models.Select(fit => $"{fit.Field} by {fit.Model}"));
}
