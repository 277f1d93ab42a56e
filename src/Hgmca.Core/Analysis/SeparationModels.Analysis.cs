namespace Hgmca.Core;

public static partial class SeparationModels
{
    /// <summary>Whether the map that a model makes of a sky can be trusted; see <see cref="SeparatedSky.Check"/>.</summary>
    /// <inheritdoc cref="Separate" path="/param|/exception"/>
    public static Verdict Check(this ISeparationModel model, MultiFrequencySky sky, CancellationToken cancellation = default) =>
        model.Separate(sky, cancellation).Check();

    /// <summary>Sends simulations through a model one at a time, and gives the mean and covariance of their spectra.</summary>
    /// <param name="model">The model.</param>
    /// <param name="skies">
    /// At least two, which may be made as they are needed. One with splits gives the cross spectra of its two halves, and the
    /// spectra of any other hold its noise.
    /// </param>
    /// <param name="weights">A tapered mask, at the maps' nside.</param>
    /// <param name="options">The bins and the beam; by default <see cref="CleanedSpectra.OptionsFor"/> the model.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A sky does not match the model or suit the mask, or they are too few.</exception>
    public static SpectrumEnsemble MeasureEach(
        this ISeparationModel model, IEnumerable<MultiFrequencySky> skies, HealpixMap weights, MasterOptions? options = null,
        CancellationToken cancellation = default) => SpectrumWorkspace.EstimateEach(
            Guard.NotNull(skies).Select(sky => model.Separate(sky, cancellation)), weights, first => options ?? first.UsualBins,
            cancellation);
}

public sealed partial class PolarizedModel
{
    /// <summary>Whether the maps that it makes of a sky can be trusted; see <see cref="SeparatedSky.Check"/>.</summary>
    /// <inheritdoc cref="Separate" path="/param|/exception"/>
    public Verdict Check(PolarizedSky sky, CancellationToken cancellation = default) => Separate(sky, cancellation).Check();

    /// <inheritdoc cref="SeparationModels.MeasureEach"/>
    public SpectrumEnsemble MeasureEach(
        IEnumerable<PolarizedSky> skies, HealpixMap weights, MasterOptions? options = null,
        CancellationToken cancellation = default) => SpectrumWorkspace.EstimateEach(
            Guard.NotNull(skies).Select(sky => Separate(sky, cancellation)), weights, first => options ?? first.UsualBins,
            cancellation);
}
