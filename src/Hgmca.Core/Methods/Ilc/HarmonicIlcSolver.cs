namespace Hgmca.Core;

/// <summary>
/// The ILC in harmonic space (Tegmark, de Oliveira-Costa and Hamilton 2003): weights of least variance in overlapping bins of
/// ℓ, the same all over the sky.
/// </summary>
public static class HarmonicIlcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky, HarmonicIlcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (ScaleIlcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(HarmonicIlcOptions? options = null) => (options ?? new()).ToPipeline();
}
