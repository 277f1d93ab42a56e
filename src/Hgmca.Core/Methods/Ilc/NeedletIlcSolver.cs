namespace Hgmca.Core;

/// <summary>
/// The needlet ILC (Delabrouille et al. 2009): at each scale, every pixel has the weights of least variance within a Gaussian
/// window. The windows are as small as the ILC bias allows, as in pyilc.
/// </summary>
public static class NeedletIlcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky, NeedletIlcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (ScaleIlcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(NeedletIlcOptions? options = null) => (options ?? new()).ToPipeline();
}
