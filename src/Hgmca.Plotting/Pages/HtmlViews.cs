namespace Hgmca.Plotting;

/// <summary>Results as pieces of HTML, for a notebook, a web page or a desktop viewer.</summary>
/// <remarks>
/// A piece is what .NET Interactive shows. Its pictures are embedded and its styles inline, it has no script and no link, and
/// all text in it is escaped. It includes any warnings that the result carries.
/// </remarks>
public static class HtmlViews
{
    /// <summary>The picture.</summary>
    public static string ToHtml(this Picture picture) => NotebookHtml.Of(Guard.NotNull(picture));

    /// <summary>The title and every row.</summary>
    public static string ToHtml(this ResultTable table) => NotebookHtml.Of(Guard.NotNull(table));

    /// <summary>The map in Mollweide's projection.</summary>
    public static string ToHtml(this HealpixMap map) => NotebookHtml.Of(Guard.NotNull(map));

    /// <summary>Each Stokes parameter in Mollweide's projection.</summary>
    public static string ToHtml(this StokesMap map) => NotebookHtml.Of(Guard.NotNull(map));

    /// <summary>Each plane, resampled to HEALPix, in Mollweide's projection.</summary>
    public static string ToHtml(this CarMap map) => NotebookHtml.Of(Guard.NotNull(map));

    /// <summary>The number of sources in each pixel, and the first positions.</summary>
    public static string ToHtml(this SourceCatalog catalog) => NotebookHtml.Of(Guard.NotNull(catalog));

    /// <summary>Their power spectrum.</summary>
    public static string ToHtml(this HarmonicCoefficients alm) => NotebookHtml.Of(Guard.NotNull(alm));

    /// <summary>Their auto spectra.</summary>
    public static string ToHtml(this PolarizedHarmonics alm) => NotebookHtml.Of(Guard.NotNull(alm));

    /// <summary>Its convergence, and the spectrum of its coefficients.</summary>
    public static string ToHtml(this HarmonicAnalysis analysis) => NotebookHtml.Of(Guard.NotNull(analysis));

    /// <summary>Its convergence, and the auto spectra of its coefficients.</summary>
    public static string ToHtml(this PolarizedAnalysis analysis) => NotebookHtml.Of(Guard.NotNull(analysis));

    /// <summary>D_ℓ as a line.</summary>
    public static string ToHtml(this PowerSpectrum spectrum) => NotebookHtml.Of(Guard.NotNull(spectrum));

    /// <summary>The auto spectra as lines.</summary>
    public static string ToHtml(this PolarizedSpectra spectra) => NotebookHtml.Of(Guard.NotNull(spectra));

    /// <summary>D_ℓ as points, and as a table.</summary>
    public static string ToHtml(this BinnedSpectrum spectrum) => NotebookHtml.Of(Guard.NotNull(spectrum));

    /// <summary>The auto spectra as points, and all the spectra as a table.</summary>
    public static string ToHtml(this BinnedPolarizedSpectra spectra) => NotebookHtml.Of(Guard.NotNull(spectra));

    /// <summary>Each spectrum with its errors, and all as a table. The covariance is worked out if need be.</summary>
    public static string ToHtml(this Bandpowers spectra) => NotebookHtml.Of(Guard.NotNull(spectra));

    /// <summary>Each channel's spectra with itself, as a table.</summary>
    public static string ToHtml(this ChannelBandpowers spectra) => NotebookHtml.Of(Guard.NotNull(spectra));

    /// <summary>The mean of each spectrum, with its scatter.</summary>
    public static string ToHtml(this SpectrumEnsemble skies) => NotebookHtml.Of(Guard.NotNull(skies));

    /// <summary>Each test's χ² and probability.</summary>
    public static string ToHtml(this NullTests tests) => NotebookHtml.Of(Guard.NotNull(tests));

    /// <summary>The cross spectrum and the noise.</summary>
    public static string ToHtml(this SplitSpectra spectra) => NotebookHtml.Of(Guard.NotNull(spectra));

    /// <summary>The table and the maps of the channels.</summary>
    public static string ToHtml(this MultiFrequencySky sky) => NotebookHtml.Of(Guard.NotNull(sky));

    /// <summary>The table of the channels, and their Stokes Q.</summary>
    public static string ToHtml(this PolarizedSky sky) => NotebookHtml.Of(Guard.NotNull(sky));

    /// <summary>The choices, warnings and weights of the fit. A model of your own gives its text.</summary>
    public static string ToHtml(this ISeparationModel model) => NotebookHtml.Of(Guard.NotNull(model));

    /// <summary>The choices, warnings and weights of each field's fit.</summary>
    public static string ToHtml(this PolarizedModel model) => NotebookHtml.Of(Guard.NotNull(model));

    /// <summary>The loss at each sweep.</summary>
    public static string ToHtml(this Convergence convergence) => NotebookHtml.Of(Guard.NotNull(convergence));

    /// <summary>The table of the fits, with the chosen one marked.</summary>
    public static string ToHtml(this Ensemble ensemble) => NotebookHtml.Of(Guard.NotNull(ensemble));

    /// <summary>The maps, their verdict with no mask, and the table of the channels.</summary>
    public static string ToHtml(this SeparatedSky result) => NotebookHtml.Of(Guard.NotNull(result));

    /// <summary>The verdict, with its warnings, failed checks and findings.</summary>
    public static string ToHtml(this Verdict verdict) => NotebookHtml.Of(Guard.NotNull(verdict));

    /// <summary>The error maps of the temperature and of Q and U.</summary>
    public static string ToHtml(this MapErrors errors) => NotebookHtml.Of(Guard.NotNull(errors));

    /// <summary>The error map and its parts.</summary>
    public static string ToHtml(this ErrorBudget budget) => NotebookHtml.Of(Guard.NotNull(budget));

    /// <summary>The rms maps and the spectra.</summary>
    public static string ToHtml(this PropagatedNoise noise) => NotebookHtml.Of(Guard.NotNull(noise));

    /// <summary>The foregrounds and their spectral parameters.</summary>
    public static string ToHtml(this ForegroundMaps maps) => NotebookHtml.Of(Guard.NotNull(maps));

    /// <summary>The maps, up to sixteen of each kind.</summary>
    public static string ToHtml(this MethodProducts products) => NotebookHtml.Of(Guard.NotNull(products));

    /// <summary>The table of the clearest sources.</summary>
    public static string ToHtml(this CompactSources sources) => NotebookHtml.Of(Guard.NotNull(sources));

    /// <summary>The estimate of r, its warnings, its likelihood and the BB that was fitted.</summary>
    public static string ToHtml(this TensorLikelihood likelihood) => NotebookHtml.Of(Guard.NotNull(likelihood));

    /// <summary>The headline figures and the error of the spectrum.</summary>
    public static string ToHtml(this Score score) => NotebookHtml.Of(Guard.NotNull(score));

    /// <summary>The same for each of T, E and B, and the rms errors of Q and U.</summary>
    public static string ToHtml(this PolarizedScore score) => NotebookHtml.Of(Guard.NotNull(score));

    /// <summary>The method's scores and time.</summary>
    public static string ToHtml(this Trial trial) => NotebookHtml.Of(Guard.NotNull(trial));

    /// <summary>Each method's scores and time.</summary>
    public static string ToHtml(this MethodComparison comparison) => NotebookHtml.Of(Guard.NotNull(comparison));

    /// <summary>The differences between the methods, and the confidence mask.</summary>
    public static string ToHtml(this MethodAgreement agreement) => NotebookHtml.Of(Guard.NotNull(agreement));
}
