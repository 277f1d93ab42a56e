namespace Hgmca.Plotting;

/// <summary>Pictures of D_ℓ = ℓ(ℓ + 1)·C_ℓ / 2π, and of its errors.</summary>
public static class SpectrumPlots
{
    internal const string Multipole = "multipole ℓ";

    // Where the peaks differ by more, the faintest spectrum would lie flat on a linear axis.
    private const double WidestLinearRatio = 30;

    /// <summary>Several spectra on one pair of axes.</summary>
    /// <param name="curves">At least one. Up to twenty have a legend.</param>
    /// <param name="options">The title, the unit and the axes.</param>
    public static Picture Plot(this IEnumerable<SpectrumCurve> curves, SpectrumPlotOptions? options = null)
    {
        options ??= new();
        IReadOnlyList<Series> series = Guard.NotEmpty<Series>([.. curves.Select(curve => curve.Series)], nameof(curves));
        double[] peaks = [.. series.Select(curve => curve.Y.DefaultIfEmpty().Max()).Where(peak => peak > 0).DefaultIfEmpty()];
        var power = new Axis(
            "ℓ(ℓ + 1) C(ℓ) / 2π" + (options.Unit is null ? "" : $" [{Lettering.Unit(options.Unit)}]²"),
            options.LogarithmicPower ?? peaks.Max() > WidestLinearRatio * peaks.Min());
        return new Chart(new(Multipole, options.LogarithmicMultipoles), power, series)
            .ToPicture(options.Title ?? "Power spectrum");
    }

    /// <summary>One spectrum, as a line from ℓ = 2.</summary>
    public static Picture Plot(this PowerSpectrum spectrum, SpectrumPlotOptions? options = null) =>
        Plot([new SpectrumCurve("", spectrum)], options);

    /// <summary>One spectrum, as a point in each bin.</summary>
    public static Picture Plot(this BinnedSpectrum spectrum, SpectrumPlotOptions? options = null) =>
        Plot([new SpectrumCurve("", spectrum)], options);

    /// <summary>The auto spectra TT, EE and BB, as lines.</summary>
    public static Picture Plot(this PolarizedSpectra spectra, SpectrumPlotOptions? options = null) =>
        Plot(AutoSpectra(spectra).Select(spectrum => new SpectrumCurve(spectrum.Name, spectrum.Spectrum)), options);

    /// <summary>The auto spectra TT, EE and BB, as points.</summary>
    public static Picture Plot(this BinnedPolarizedSpectra spectra, SpectrumPlotOptions? options = null) =>
        Plot(AutoSpectra(spectra).Select(spectrum => new SpectrumCurve(spectrum.Name, spectrum.Spectrum)), options);

    /// <summary>The error of a recovered map's spectrum in each bin, in per cent of the true one.</summary>
    public static Picture PlotSpectrumErrors(this Score score) => ErrorsOf([("", Guard.NotNull(score))]);

    /// <summary>The same for each method of a comparison.</summary>
    public static Picture PlotSpectrumErrors(this MethodComparison comparison) =>
        ErrorsOf(Guard.NotNull(comparison).Trials.Select(trial => (trial.Name, trial.Score)));

    /// <summary>The same for any scores, each with its entry in the legend.</summary>
    public static Picture ErrorsOf(IEnumerable<(string Name, Score Score)> scores) => new Chart(
        new(Multipole),
        new("recovered / true − 1 [%]"),
        [
            .. scores.Select(method => new Series(
                method.Name,
                [.. method.Score.SpectrumErrors.Select(bin => (bin.Lmin + bin.Lmax) / 2.0)],
                [.. method.Score.SpectrumErrors.Select(bin => bin.Value)])
            {
                HasMarkers = true,
            }),
        ]).ToPicture("Error of the whole-sky spectrum");

    internal static IEnumerable<(string Name, T Spectrum)> AutoSpectra<T>(SpectrumSet<T> spectra)
        where T : class => Guard.NotNull(spectra).Named.Where(spectrum => spectrum.Name[0] == spectrum.Name[1]);
}
