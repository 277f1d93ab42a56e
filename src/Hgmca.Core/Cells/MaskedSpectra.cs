using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The auto and cross spectra of a band's channels, after a filter in ℓ and then the fit's mask.</summary>
internal sealed class MaskedSpectra
{
    private readonly ChannelSpectra _spectra;
    private readonly Lazy<PowerSpectrum?> _maskSpectrum;

    /// <summary>
    /// With the filter that gives every mode of a pilot estimate unit variance. That makes the modes of a bin count alike, and
    /// keeps the mask from spreading bright ones over faint ones.
    /// </summary>
    public MaskedSpectra(BandData band)
        : this(band, band.Channels, band.Pilot.Whitening)
    {
    }

    public MaskedSpectra(BandData band, IReadOnlyList<HarmonicCoefficients> channels, double[] filter)
    {
        Filter = filter;
        var grid = new HealpixGrid(PatchLayout.FinestNside(band.Sky.Nside, band.Band.Lmax));
        double[]? factors = band.Mask.On(grid);
        _spectra = factors is null
            ? (channels == band.Channels ? band.Pilot.Spectra : new(channels, band.Band.Lmax)).Filtered(filter)
            : new([.. channels.Select(channel => Masked(channel.Filter(filter)))], band.Band.Lmax);
        PowerFraction = factors?.Average(factor => factor * factor) ?? 1;
        ModeFraction = PowerFraction * PowerFraction / (factors?.Average(factor => Math.Pow(factor, 4)) ?? 1);
        _maskSpectrum = new(() => factors is null ? null : PowerSpectrum.Of(SphericalHarmonics.Adjoint(
            new HealpixMap(factors).Scale(grid.PixelArea), Math.Min(2 * band.Band.Lmax, 3 * grid.Nside - 1), band.Cancellation)));

        HarmonicCoefficients Masked(HarmonicCoefficients channel)
        {
            // Nobody else holds the new map yet.
            HealpixMap map = channel.Synthesize(grid.Nside, band.Cancellation);
            TensorPrimitives.Multiply(map.Values, factors, map.Storage);

            // The adjoint is a plain sum over pixels, and their area makes it the integral.
            TensorPrimitives.Multiply(map.Values, grid.PixelArea, map.Storage);
            return SphericalHarmonics.Adjoint(map, channel.Lmax, band.Cancellation);
        }
    }

    public double[] Filter { get; }

    /// <summary>The fraction of the power that the mask keeps.</summary>
    public double PowerFraction { get; }

    /// <summary>The fraction of the independent modes that it keeps (Hivon et al. 2002).</summary>
    public double ModeFraction { get; }

    /// <summary>The masked channels' coefficients, and the maps of one scale.</summary>
    public static double Bytes(SkyDescription sky, ChannelBand band) =>
        band.Channels.Count * MemoryBudget.HarmonicBytes(band.Lmax) + JobMemory.ForScale(sky, band, maps: 1);

    /// <inheritdoc cref="ChannelSpectra.Covariance"/>
    public Matrix<double> Covariance(ReadOnlySpan<double> window, int firstL) => _spectra.Covariance(window, firstL);

    /// <summary>The mean over a bin's modes of the spectra times a weight for each ℓ, scaled up to a whole sky's.</summary>
    public Matrix<double> Mean(int lmin, int lmax, Func<int, double> weight)
    {
        double[] window = [.. Enumerable.Range(0, lmax + 1).Select(l => l < lmin ? 0 : Math.Sqrt(weight(l)))];
        return 4 * Math.PI / (PowerFraction * ((lmax + 1) * (lmax + 1) - lmin * lmin)) * Covariance(window, lmin);
    }

    /// <summary>
    /// The fraction of a white spectrum that the mask leaves at a multipole, once the <see cref="PowerFraction"/> is allowed for.
    /// It falls near the band limit, since no power comes from beyond it.
    /// </summary>
    public double Retained(int l)
    {
        if (_maskSpectrum.Value is not { } mask)
        {
            return 1;
        }

        // On a flat sky, the mask's multipole L brings power from |ℓ + L|, at any angle between the two.
        (double sum, double radius, double limit) = (0, l + 0.5, Filter.Length);
        for (int ofMask = 0; ofMask <= mask.Lmax; ofMask++)
        {
            double step = ofMask + 0.5, cosine = (limit * limit - radius * radius - step * step) / (2 * radius * step);
            sum += (2 * ofMask + 1) * mask[ofMask] * (cosine >= 1 ? 1 : 1 - Math.Acos(Math.Max(-1, cosine)) / Math.PI);
        }

        return sum / (4 * Math.PI * PowerFraction);
    }

    /// <inheritdoc cref="ChannelSpectra.Of"/>
    public double[] Of(Vector<double> weights) => _spectra.Of(weights);
}
