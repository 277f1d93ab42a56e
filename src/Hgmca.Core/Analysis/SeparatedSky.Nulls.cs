namespace Hgmca.Core;

public sealed partial class SeparatedSky
{
    /// <summary>Tests EB and TB against zero, and the difference of the two halves of any splits against the maps.</summary>
    /// <param name="weights">A tapered mask, at the maps' nside.</param>
    /// <param name="options">
    /// The last multipole, the beam and whether B is pure; by default <see cref="CleanedSpectra.OptionsFor"/> the model. The
    /// tests choose their own bins.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The maps do not suit the mask.</exception>
    public NullTests TestNulls(HealpixMap weights, MasterOptions? options = null, CancellationToken cancellation = default) =>
        NullSpectra.Measure(this, splits: [], Guard.NotNull(weights), options ?? UsualBins, cancellation);

    /// <summary><see cref="TestNulls"/> for each split of a temperature. From four on, differences are crossed too.</summary>
    /// <param name="splits">At least two, which the sky does not keep. More than four are pooled with their neighbours.</param>
    /// <param name="weights">A tapered mask, at the maps' nside.</param>
    /// <param name="options">As for <see cref="TestNulls"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The maps do not suit the mask, or a split does not match the sky.</exception>
    public NullTests TestSplits(
        IEnumerable<MultiFrequencySky> splits, HealpixMap weights, MasterOptions? options = null,
        CancellationToken cancellation = default) =>
        TestEach(NoiseEvidence.Checked(splits).Select(split => new[] { split.Observed }), weights, options, cancellation);

    /// <summary><see cref="TestSplits"/> for Stokes maps.</summary>
    /// <inheritdoc cref="TestSplits"/>
    public NullTests TestPolarizedSplits(
        IEnumerable<PolarizedSky> splits, HealpixMap weights, MasterOptions? options = null,
        CancellationToken cancellation = default) => TestEach(
            NoiseEvidence.Checked(splits).Select(ObservedMaps[] (split) =>
                split.T is { } temperature && Fields.Length > 1 ? [temperature.Observed, split.E.Observed] : [split.E.Observed]),
            weights, options, cancellation);

    /// <summary>The usual bins and the beam of the maps.</summary>
    internal MasterOptions UsualBins => Models[0].Model is SeparationModel model ? CleanedSpectra.OptionsFor(model) : new();

    private NullTests TestEach(
        IEnumerable<ObservedMaps[]> splits, HealpixMap weights, MasterOptions? options, CancellationToken cancellation)
    {
        ObservedMaps[][] all = [.. splits];
        FieldTransforms[] spins = [.. Fields.Select(field => field.Observed.Transforms)];
        return all.All(split => split.Select(maps => maps.Transforms).SequenceEqual(spins))
            ? NullSpectra.Measure(this, all, Guard.NotNull(weights), options ?? UsualBins, cancellation)
            : throw new InvalidInputException("A split has other Stokes parameters than the sky. Give the same columns in all.");
    }
}
