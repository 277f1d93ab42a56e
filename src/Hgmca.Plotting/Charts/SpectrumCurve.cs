namespace Hgmca.Plotting;

/// <summary>An immutable spectrum with a name, to be drawn beside others.</summary>
public sealed class SpectrumCurve
{
    private const int FirstMultipole = 2;

    /// <summary>A line through D_ℓ at every multipole from 2.</summary>
    /// <param name="name">Its entry in the legend.</param>
    /// <param name="spectrum">The spectrum.</param>
    public SpectrumCurve(string name, PowerSpectrum spectrum)
    {
        int[] multipoles = [.. Enumerable.Range(FirstMultipole, Math.Max(0, Guard.NotNull(spectrum).Lmax + 1 - FirstMultipole))];
        Series = new(Guard.NotNull(name), [.. multipoles.Select(l => (double)l)], [.. multipoles.Select(spectrum.Dl)]);
    }

    /// <summary>A point at D_ℓ in each bin.</summary>
    /// <param name="name">Its entry in the legend.</param>
    /// <param name="spectrum">The spectrum.</param>
    /// <param name="errors">The half-length of each bin's error bar, in the unit of D_ℓ. By default there are none.</param>
    public SpectrumCurve(string name, BinnedSpectrum spectrum, IEnumerable<double>? errors = null)
    {
        double[] bars = [.. errors?.Select(error => Guard.AtLeast(error, 0, nameof(errors))) ?? []];
        if (errors is not null && bars.Length != Guard.NotNull(spectrum).Bins.Count)
        {
            throw new ArgumentException($"There are {bars.Length} errors for {spectrum.Bins.Count} bins.", nameof(errors));
        }

        Series = new(Guard.NotNull(name), [.. Guard.NotNull(spectrum).Bins.Select(bin => bin.Center)], [.. spectrum.Dl])
        {
            HasLine = false,
            HasMarkers = true,
            Bars = [.. spectrum.Dl.Zip(bars, (power, error) => (power - error, power + error))],
        };
    }

    internal SpectrumCurve(Series series) => Series = series;

    internal Series Series { get; }

    /// <summary>
    /// The points of an auto spectrum, with bars for the sample variance of a Gaussian sky: D_ℓ·√(2/n), where n is the sky
    /// fraction times the bin's Σ(2ℓ + 1). They know nothing of foregrounds or of the beam.
    /// </summary>
    /// <param name="name">Its entry in the legend.</param>
    /// <param name="spectrum">The spectrum, with its noise.</param>
    /// <param name="skyFraction">The fraction of the sky that it was measured on, up to 1.</param>
    public static SpectrumCurve WithSampleVariance(string name, BinnedSpectrum spectrum, double skyFraction = 1)
    {
        Guard.InRange(skyFraction, 1e-9, 1);
        return new(
            name, spectrum, Guard.NotNull(spectrum).Bins.Zip(spectrum.Dl, (bin, power) => SampleError(bin, power, skyFraction)));
    }

    internal static double SampleError(MultipoleBin bin, double power, double skyFraction) =>
        Math.Abs(power) * Math.Sqrt(2 / (skyFraction * bin.Width * (2 * bin.Center + 1)));
}
