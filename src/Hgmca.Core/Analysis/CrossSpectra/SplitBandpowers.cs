namespace Hgmca.Core;

/// <summary>Measures the spectra between the channels of a sky's splits.</summary>
public static class SplitBandpowers
{
    /// <summary>The spectra of T, E and B, as far as the maps have them, between every pair of channels.</summary>
    /// <param name="splits">Two or more skies of the same channels, with independent noise of equal depth.</param>
    /// <param name="mask">The weight of each pixel, at any nside and scale. Pixels that a channel lacks are cut from it.</param>
    /// <param name="options">The bins, and any weights or filter.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The splits are too few or differ, or the mask does not allow the bins.</exception>
    public static ChannelBandpowers MeasureBandpowers(
        this IReadOnlyList<PolarizedSky> splits, HealpixMap mask, BandpowerOptions? options = null,
        CancellationToken cancellation = default)
    {
        ObservedMaps[] polarization = [.. Guard.NotNull(splits).Select(split => split.E.Observed)];
        ChannelSplits channels = splits.Any(split => split.T is not null)
            ? new([.. splits.Select(split => PolarizedSky.TemperatureOf(split).Observed)], polarization)
            : new(polarization);
        return new(channels, Guard.NotNull(mask), options ?? new(), cancellation);
    }

    /// <summary>TT between every pair of channels. The E or B of polarised skies gives all spectra of their Q and U.</summary>
    /// <inheritdoc cref="MeasureBandpowers(IReadOnlyList{PolarizedSky}, HealpixMap, BandpowerOptions, CancellationToken)"/>
    public static ChannelBandpowers MeasureBandpowers(
        this IReadOnlyList<MultiFrequencySky> splits, HealpixMap mask, BandpowerOptions? options = null,
        CancellationToken cancellation = default)
    {
        ObservedMaps[] maps = [.. Guard.NotNull(splits).Select(split => splits[0].Alike(split))];
        return new(new(maps), Guard.NotNull(mask), options ?? new(), cancellation);
    }
}
