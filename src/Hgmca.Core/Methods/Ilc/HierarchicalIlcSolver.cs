namespace Hgmca.Core;

/// <summary>
/// The whitened ILC on HGMCA's tree of patches. It is <see cref="HgmcaSolver"/>'s default with no use of sparsity and no mixing
/// matrices, and it can preserve and null any spectra.
/// </summary>
public static class HierarchicalIlcSolver
{
    internal const string Method = "hierarchical-ilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky,
        HierarchicalIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        return options.Fit(Method, sky, FitBand, progress, cancellation);

        BandWeights FitBand(BandJob job)
        {
            var band = new WhitenedBand(job);
            job.Progress?.Report(new("Weights", 0.8));
            var fit = AdaptiveWeights.Fit(band, options.Depth, options.Step);
            fit.Choices.ToList().ForEach(job.Report);
            return fit.Weights;
        }
    }
}
