namespace Hgmca.Core;

/// <summary>
/// The generalised needlet ILC (Remazeilles, Delabrouille and Cardoso 2011; Planck Collaboration XLVIII, arXiv:1605.09387). At
/// each scale and place it counts the foregrounds that stand above the noise, and keeps them in every channel, with as little CMB
/// and noise as it can. Its CMB map is the hierarchical ILC's.
/// </summary>
public static class GnilcSolver
{
    internal const string Method = "gnilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static GnilcModel Fit(
        MultiFrequencySky sky,
        GnilcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        FitMask mask = options.Begin(sky);
        PatchLayout[] layouts = options.LayoutsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, options, layouts[^1].Band.Lmax, mask, progress, cancellation);
        InstrumentNoise noise = calibrated.MeasureNoise(layouts[0].Band, sky.Field);
        PowerSpectrum? theory = options.Theory.GetValueOrDefault(sky.Field);
        calibrated.Choices.Add($"the CMB's spectrum from {(theory is null ? "our own estimate" : "the theory")}");

        // The foregrounds are wanted under a mask too, so only holes are left out.
        FitMask holes = options.Mask is null ? mask : new(sky, mask: null, maskedWeight: 1);
        var filter = new ForegroundFilter(
            calibrated.FitBands(layouts, "Covariances", job => ForegroundFilter.FitBand(job, holes, noise, theory)));
        return new(calibrated.Record(Method), filter);
    }
}
