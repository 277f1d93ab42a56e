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
        return ScaleIlc.Run(Method, sky, options, FitBand, progress, cancellation);

        BandWeights FitBand(IlcJob job)
        {
            if (job.Factors.WhiteningChoice is { } choice)
            {
                job.Report(choice);
            }

            return job.InWindows(_ => options.Window, whiten: job.Factors.WhiteningChoice is not null, cancellation);
        }
    }
}
