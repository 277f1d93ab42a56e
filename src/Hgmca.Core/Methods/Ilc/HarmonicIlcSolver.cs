namespace Hgmca.Core;

/// <summary>
/// The ILC in harmonic space (Tegmark, de Oliveira-Costa and Hamilton 2003): weights of least variance in overlapping bins of
/// ℓ, the same all over the sky.
/// </summary>
public static class HarmonicIlcSolver
{
    internal const string Method = "harmonic-ilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky,
        HarmonicIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        return options.Fit(Method, sky, FitBand, progress, cancellation);

        BandWeights FitBand(BandJob job)
        {
            job.Report(options.Describe(job.Layout, sky.Description, "bin"));

            var spectra = new MaskedSpectra(job);
            Matrix<double>[] moments = [.. job.Layout.Scales.Select(bin =>
            {
                cancellation.ThrowIfCancellationRequested();
                return spectra.Covariance(bin.Wavelet.Window, ChannelBand.FirstMultipole);
            })];
            return new(
                job.Layout,
                [
                    .. moments.Zip(
                        FootprintShrinkage.Shifts(job, moments),
                        (own, shift) => WeightField.Uniform(job.Constraints.LeastVariance(own) + shift)),
                ]);
        }
    }
}
