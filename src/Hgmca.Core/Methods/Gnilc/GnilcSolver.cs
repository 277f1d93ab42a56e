namespace Hgmca.Core;

/// <summary>
/// The generalised needlet ILC (Remazeilles, Delabrouille and Cardoso 2011; Planck Collaboration XLVIII, arXiv:1605.09387). At
/// each scale and place it counts the foregrounds that stand above the noise, and keeps them in every channel, with as little CMB
/// and noise as it can. Its CMB map is the hierarchical ILC's.
/// </summary>
public static class GnilcSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static GnilcModel Fit(
        MultiFrequencySky sky, GnilcOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (GnilcModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(GnilcOptions? options = null) => (options ?? new()).ToPipeline();

    internal static SeparationModel[] Solve(FieldFit field, GnilcOptions options) => field.EachComponent(fit =>
    {
        PowerSpectrum? theory = options.Theory.GetValueOrDefault(fit.Sky.Field);
        Note.OfFile(theory?.Warnings).ToList().ForEach(fit.Report);
        fit.Report(
            Note.Choice("cmb-spectrum", $"the CMB's spectrum from {(theory is null ? "our own estimate" : "the theory")}"));

        // The foregrounds are wanted under a mask too, so only holes are left out.
        FitMask holes = options.Mask is null ? fit.Mask : new(fit.Sky);
        var filter = new ForegroundFilter(fit.EachBand("Covariances", band => ForegroundFilter.FitBand(band, holes, theory)));
        return new GnilcModel(fit.Record(), filter);
    });
}
