namespace Hgmca.Core;

/// <summary>
/// The needlet ILC (Delabrouille et al. 2009): at each scale, every pixel has the weights of least variance within a Gaussian
/// window. The windows are as small as the ILC bias allows, as in pyilc.
/// </summary>
public static class NeedletIlcSolver
{
    internal const string Method = "nilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky,
        NeedletIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        return options.Fit(Method, sky, FitBand, progress, cancellation);

        BandWeights FitBand(BandJob job)
        {
            double modes = options.ModesIn(job.Layout, sky.Description);
            IEnumerable<string> widths = job.Layout.Scales.Select(
                scale => WindowOf(scale) is { } fwhm ? FormattableString.Invariant($"{fwhm.Degrees:G3} deg") : "the whole sky");
            job.Report(options.Describe(job.Layout, sky.Description, "scale"));
            job.Report($"windows of {string.Join(", ", widths)}: the smallest that hold those modes");

            // The coarsest scale joins many octaves. Unless its modes count alike, the first few would set its weights by chance.
            return LocalIlc.Fit(job, WindowOf, whiten: true);

            Angle? WindowOf(PatchedScale scale) => NeedletIlcOptions.WindowFor(scale, modes, job.Mask.SkyFraction);
        }
    }
}
