namespace Hgmca.Core;

// Overloads that differ in their receivers cannot be mistaken for one another.
#pragma warning disable RS0026

/// <summary>What can be learnt of a sky, a model or some results, found by typing a dot after them.</summary>
public static class AnalysisExtensions
{
    /// <inheritdoc cref="ChannelNoise.Of"/>
    public static ChannelNoise EstimateNoise(this MultiFrequencySky sky, CancellationToken cancellation = default) =>
        ChannelNoise.Of(sky, cancellation);

    /// <inheritdoc cref="ChannelTable.Of(MultiFrequencySky, ISeparationModel)"/>
    public static ResultTable ToTable(this MultiFrequencySky sky, ISeparationModel? model = null) => ChannelTable.Of(sky, model);

    /// <inheritdoc cref="MapErrors.Of"/>
    public static MapErrors EstimateErrors(
        this SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation = default) =>
        MapErrors.Of(model, sky, cancellation);

    /// <inheritdoc cref="ForegroundMaps.Of"/>
    public static ForegroundMaps MapForegrounds(
        this SeparationModel model, MultiFrequencySky sky, Frequency? frequency = null,
        CancellationToken cancellation = default) =>
        ForegroundMaps.Of(model, sky, frequency, cancellation);

    /// <inheritdoc cref="MethodProducts.Of"/>
    public static MethodProducts MakeProducts(
        this SeparationModel model, MultiFrequencySky sky, Frequency? frequency = null,
        CancellationToken cancellation = default) =>
        MethodProducts.Of(model, sky, frequency, cancellation);

    /// <inheritdoc cref="CleanedSpectra.Of(SeparationModel, MultiFrequencySky, MasterEstimator, CancellationToken)"/>
    public static Bandpowers MeasureSpectra(
        this SeparationModel model, MultiFrequencySky sky, MasterEstimator estimator, CancellationToken cancellation = default) =>
        CleanedSpectra.Of(model, sky, estimator, cancellation);

    /// <inheritdoc cref="Verdict.Of"/>
    public static Verdict CheckResult(
        this SeparationModel model, HealpixMap result, HealpixMap? mask = null, MapErrors? errors = null,
        IEnumerable<TheoryFit>? fits = null, IEnumerable<string>? warnings = null) =>
        Verdict.Of(model, result, mask, errors, fits, warnings);

    /// <inheritdoc cref="MethodAgreement.Of"/>
    public static MethodAgreement MeasureAgreement(
        this IEnumerable<(string Name, HealpixMap Map)> maps, AgreementOptions? options = null,
        CancellationToken cancellation = default) =>
        MethodAgreement.Of(maps, options, cancellation);

    /// <inheritdoc cref="ChannelTable.Of(PolarizedSky, PolarizedModel)"/>
    public static ResultTable ToTable(this PolarizedSky sky, PolarizedModel? model = null) => ChannelTable.Of(sky, model);

    /// <inheritdoc cref="MapErrors.OfPolarized"/>
    public static MapErrors EstimateErrors(
        this PolarizedModel model, PolarizedSky sky, CancellationToken cancellation = default) =>
        MapErrors.OfPolarized(model, sky, cancellation);

    /// <inheritdoc cref="ForegroundMaps.OfPolarized"/>
    public static ForegroundMaps MapForegrounds(
        this PolarizedModel model, PolarizedSky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        ForegroundMaps.OfPolarized(model, sky, frequency, cancellation);

    /// <inheritdoc cref="MethodProducts.OfPolarized"/>
    public static MethodProducts MakeProducts(
        this PolarizedModel model, PolarizedSky sky, Frequency? frequency = null, CancellationToken cancellation = default) =>
        MethodProducts.OfPolarized(model, sky, frequency, cancellation);

    /// <inheritdoc cref="CleanedSpectra.OfPolarized"/>
    public static Bandpowers MeasureSpectra(
        this PolarizedModel model, PolarizedSky sky, PolarizedMasterEstimator estimator,
        CancellationToken cancellation = default) =>
        CleanedSpectra.OfPolarized(model, sky, estimator, cancellation);

    /// <inheritdoc cref="Verdict.OfPolarized"/>
    public static Verdict CheckResult(
        this PolarizedModel model, StokesMap result, HealpixMap? mask = null, MapErrors? errors = null,
        IEnumerable<TheoryFit>? fits = null, IEnumerable<string>? warnings = null) =>
        Verdict.OfPolarized(model, result, mask, errors, fits, warnings);

    /// <inheritdoc cref="MethodAgreement.OfPolarized"/>
    public static MethodAgreement MeasureAgreement(
        this IEnumerable<(string Name, StokesMap Map)> maps, AgreementOptions? options = null,
        CancellationToken cancellation = default) =>
        MethodAgreement.OfPolarized(maps, options, cancellation);

    /// <inheritdoc cref="PropagatedNoise.Of"/>
    public static PropagatedNoise PropagateNoise(
        this ISeparationModel model, IEnumerable<MultiFrequencySky> noise, CancellationToken cancellation = default) =>
        PropagatedNoise.Of(model, noise, cancellation);

    /// <inheritdoc cref="SplitSpectra.Of"/>
    public static SplitSpectra MeasureSplitSpectra(
        this ISeparationModel model, MultiFrequencySky first, MultiFrequencySky second, MasterEstimator estimator,
        CancellationToken cancellation = default) =>
        SplitSpectra.Of(model, first, second, estimator, cancellation);

    /// <inheritdoc cref="TensorLikelihood.Of"/>
    public static TensorLikelihood FitTensorRatio(
        this PolarizedModel model, PolarizedSky first, PolarizedSky second, HealpixMap mask, TensorOptions? options = null,
        CancellationToken cancellation = default) =>
        TensorLikelihood.Of(model, first, second, mask, options, cancellation);
}
