namespace Hgmca.Core;

/// <summary>
/// The paper's wavelet ILC (WavILC): at each wavelet scale, every pixel has the weights of least variance within a
/// Gaussian window around it.
/// </summary>
public static class WaveletIlcSolver
{
    internal const string Method = "wavilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky,
        WaveletIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        options = options with { Window = options.WindowFor(Guard.NotNull(sky).Description) };
        return options.Fit(Method, sky, FitBand, progress, cancellation);

        BandWeights FitBand(BandJob job)
        {
            string? choice = FootprintShrinkage.WhiteningChoice(job.Mask);
            if (choice is not null)
            {
                job.Report(choice);
            }

            return LocalIlc.Fit(job, _ => options.Window, whiten: choice is not null);
        }
    }
}
