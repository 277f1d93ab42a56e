namespace Hgmca.Core;

/// <summary>
/// The paper's wavelet ILC (WavILC): at each wavelet scale, every pixel has the weights of least variance within a
/// Gaussian window around it.
/// </summary>
public static class WaveletIlcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky, WaveletIlcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (ScaleIlcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(WaveletIlcOptions? options = null) => (options ?? new()).ToPipeline();
}
