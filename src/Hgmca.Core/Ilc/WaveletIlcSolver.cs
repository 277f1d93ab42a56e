namespace Hgmca.Core;

/// <summary>
/// The paper's wavelet ILC (WavILC): at each wavelet scale, every pixel has the weights of least variance within a
/// Gaussian window around it.
/// </summary>
public static class WaveletIlcSolver
{
    internal const string Method = "wavilc";

    // A narrower window holds fewer pixels than a sky has channels, and would cancel the CMB.
    private const int FewestPixelsAcross = 3;

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static WaveletIlcModel Fit(
        MultiFrequencySky sky,
        WaveletIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(sky);
        options ??= new();
        var layout = new PatchLayout(PatchLayout.WaveletsFor(options.Kernels, sky.Nside, options.LmaxFor(sky)), depth: 0);
        var factors = new FitWeights(options, sky.Frame);
        Angle window = options.Window ?? Angle.FromRadians(9000.0 / sky.Nside);
        double narrowest = FewestPixelsAcross * new HealpixGrid(layout.Scales.Min(scale => scale.Nside)).PixelSize.Degrees;
        if (window.Degrees < narrowest)
        {
            throw new InvalidInputException(
                $"A window of {window.Degrees:G3} degrees is less than {FewestPixelsAcross} pixels of the coarsest scale. "
                + $"Choose more than {narrowest:G3} degrees.");
        }

        progress?.Report(new("Harmonic analysis", 0));
        IReadOnlyList<HarmonicCoefficients> channels = sky.Harmonics(layout.Wavelets.Lmax, cancellation);

        // Only to refuse maps that hold no CMB.
        PilotCmb.Estimate(channels);

        var synthesis = new ScaleSynthesis(channels);
        var weights = new List<WeightField>();
        foreach ((int index, PatchedScale scale) in layout.Scales.Index())
        {
            progress?.Report(new($"Scale {index + 1}", 0.5 + 0.5 * index / layout.Scales.Count));
            weights.Add(
                LocalIlc.Solve(synthesis.Run(scale.Wavelet, filter: null, factors, cancellation), scale, window, cancellation));
        }

        progress?.Report(new("Fitted", 1));
        return new(sky, layout, weights, window);
    }
}
