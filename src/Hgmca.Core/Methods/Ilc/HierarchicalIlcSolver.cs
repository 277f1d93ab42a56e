namespace Hgmca.Core;

/// <summary>
/// The whitened ILC on HGMCA's tree of patches. It is <see cref="HgmcaSolver"/>'s default with no use of sparsity and no mixing
/// matrices, and it can preserve and null any spectra.
/// </summary>
public static class HierarchicalIlcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky, HierarchicalIlcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (ScaleIlcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(HierarchicalIlcOptions? options = null) => (options ?? new()).ToPipeline();
}
