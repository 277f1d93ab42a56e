namespace Hgmca.Core;

/// <summary>
/// The paper's wavelet ILC (WavILC): at each wavelet scale, every pixel has the weights of least variance within a
/// Gaussian window around it.
/// </summary>
public static class WaveletIlcSolver
{
    internal const string Method = "wavilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static WaveletIlcModel Fit(
        MultiFrequencySky sky,
        WaveletIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        FitWeights factors = options.Begin(sky);
        (PatchLayout[] layouts, Angle window) = options.PlanFor(sky.Description);

        progress?.Report(new("Harmonic analysis", 0));
        IReadOnlyList<HarmonicCoefficients> channels = sky.Harmonics(layouts[^1].Band.Lmax, cancellation);

        // Only to refuse maps that hold no CMB.
        PilotCmb.Estimate(channels, layouts[0].Band);

        int done = 0, scaleCount = layouts.Sum(layout => layout.Scales.Count);
        WaveletIlcBand[] parts = Array.ConvertAll(layouts, FitBand);
        progress?.Report(new("Fitted", 1));
        return new(FitRecord.Of(Method, sky, options), parts, window);

        WaveletIlcBand FitBand(PatchLayout layout)
        {
            var synthesis = new ScaleSynthesis(layout.Band.Select(channels));
            var weights = new List<WeightField>();
            foreach (PatchedScale scale in layout.Scales)
            {
                progress?.Report(new($"Scale {done + 1}", 0.5 + 0.5 * done++ / scaleCount));
                ScaleMaps maps = synthesis.Run(scale.Wavelet, filter: null, factors, cancellation);
                weights.Add(LocalIlc.Solve(maps, scale, window, cancellation));
            }

            return new(layout, weights);
        }
    }
}
