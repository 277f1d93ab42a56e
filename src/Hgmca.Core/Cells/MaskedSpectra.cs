using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The auto and cross spectra of a band's channels, after a filter in ℓ and then the fit's mask.</summary>
internal sealed class MaskedSpectra
{
    private readonly ChannelSpectra _spectra;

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
        PowerShare = factors?.Average(factor => factor * factor) ?? 1;
        ModeShare = PowerShare * PowerShare / (factors?.Average(factor => Math.Pow(factor, 4)) ?? 1);

        HarmonicCoefficients Masked(HarmonicCoefficients channel)
        {
            // Nobody else holds the new map yet.
            HealpixMap map = channel.Synthesize(grid.Nside, band.Cancellation);
            TensorPrimitives.Multiply(map.Values, factors, map.Storage);
            return SphericalHarmonics.Adjoint(map, channel.Lmax, band.Cancellation);
        }
    }

    public double[] Filter { get; }

    /// <summary>The share of the power that the mask keeps.</summary>
    public double PowerShare { get; }

    /// <summary>The share of the independent modes that it keeps (Hivon et al. 2002).</summary>
    public double ModeShare { get; }

    /// <summary>The masked channels' coefficients, and the maps of one scale.</summary>
    public static double Bytes(SkyDescription sky, ChannelBand band) =>
        band.Channels.Count * MemoryBudget.HarmonicBytes(band.Lmax) + JobMemory.ForScale(sky, band, maps: 1);

    /// <inheritdoc cref="ChannelSpectra.Covariance"/>
    public Matrix<double> Covariance(ReadOnlySpan<double> window, int firstL) => _spectra.Covariance(window, firstL);
}
