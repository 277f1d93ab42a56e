namespace Hgmca.Core;

public sealed partial class SeparatedSky
{
    /// <summary>The table of the channels, with their measured gains.</summary>
    public ResultTable Channels => ChannelTable.Of(Fields);

    /// <summary>
    /// The table of each channel's measured polarisation angle and efficiency; null if no angles were measured. The efficiency is
    /// the gain of Q and U, over that of any temperature.
    /// </summary>
    public ResultTable? Polarimetry => ChannelTable.OfPolarimetry(Fields);

    /// <summary>Whether the maps can be trusted, as far as the data alone can tell.</summary>
    /// <param name="mask">A map of any nside. They are checked only where it is above one half.</param>
    /// <param name="errors">Their errors, if they were estimated.</param>
    /// <param name="fits">Their spectra against a theory, if they were measured.</param>
    /// <param name="notes">Notes that neither the model nor the sky knows of.</param>
    /// <exception cref="InvalidInputException">The mask cannot be used.</exception>
    public Verdict Check(
        HealpixMap? mask = null, MapErrors? errors = null, IEnumerable<TheoryFit>? fits = null, IEnumerable<Note>? notes = null)
    {
        return new([.. FieldTransforms.FieldsOf([.. Maps]).Select(WithModel)], mask, errors, fits, [.. Notes, .. notes ?? []]);

        (ISeparationModel?, HealpixMap[]) WithModel(HealpixMap[] maps) =>
            (Fields[maps.Length == 1 ? 0 : ^1].Components[0].Model, maps);
    }

    /// <summary>Estimates the error of each pixel of the fitted sky. It takes about twice as long as a fit.</summary>
    /// <exception cref="InvalidInputException">The model has no weights for the CMB, or memory is short.</exception>
    public MapErrors EstimateErrors(CancellationToken cancellation = default) => new(Fields, cancellation);

    /// <summary>Separates the foregrounds that the result leaves in the channels.</summary>
    /// <inheritdoc cref="ForegroundMaps.Of" path="/param[@name='frequency']|/param[@name='cancellation']|/exception"/>
    public ForegroundMaps MapForegrounds(Frequency? frequency = null, CancellationToken cancellation = default) =>
        new(Fields, frequency, cancellation);

    /// <summary>Makes what only some methods give, such as SEVEM's cleaned channels.</summary>
    /// <inheritdoc cref="MethodProducts.Of" path="/param[@name='frequency']|/param[@name='cancellation']|/exception"/>
    public MethodProducts MakeProducts(Frequency? frequency = null, CancellationToken cancellation = default) =>
        new(Fields, frequency, cancellation);

    /// <summary>Measures the spectra without the bias of noise; see <see cref="CleanedSpectra"/>.</summary>
    /// <param name="weights">A tapered mask, at the maps' nside.</param>
    /// <param name="options">The bins and the beam; by default <see cref="CleanedSpectra.OptionsFor"/> the model.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The maps do not suit the mask.</exception>
    public Bandpowers MeasureSpectra(
        HealpixMap weights, MasterOptions? options = null, CancellationToken cancellation = default) =>
        CleanedSpectra.Of(this, weights, options ?? UsualBins, cancellation);

    /// <summary>Fits the tensor-to-scalar ratio to the cross spectrum of the sky's splits.</summary>
    /// <inheritdoc cref="TensorLikelihood.Of" path="/param[@name='mask']|/param[@name='options']|/param[@name='cancellation']"/>
    /// <exception cref="InvalidInputException">Q and U have no splits or no known beam, or too few bins are left.</exception>
    public TensorLikelihood FitTensorRatio(
        HealpixMap mask, TensorOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        return new(TemplateFit.Of(Fields[^1], isAnalyzed: true, mask, options, cancellation), options);
    }
}
