using System.Diagnostics.CodeAnalysis;

namespace Hgmca.Core;

/// <summary>Measures the spectra between the channels of a sky's splits.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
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
        options ??= new();
        MultiFrequencySky[] polarization = [.. Guard.NotNull(splits).Select(split => Guard.NotNull(split).E)];
        MultiFrequencySky[] temperature = [.. splits.Select(split => split.T).OfType<MultiFrequencySky>()];
        MultiFrequencySky[][] fields = temperature is [] || !options.Needs('T') ? [polarization]
            : temperature.Length < splits.Count
                ? throw new InvalidInputException(
                    $"{splits.First(split => split.T is null).E.Names[0]}: it has no I, but {temperature[0].Names[0]} has. Give "
                    + "the same columns in all.")
            : options.Needs('E') || options.Needs('B') ? [temperature, polarization]
            : [temperature];
        return new(new(fields), Guard.NotNull(mask), options, cancellation);
    }

    /// <summary>TT between every pair of channels. The E or B of polarised skies gives all spectra of their Q and U.</summary>
    /// <inheritdoc cref="MeasureBandpowers(IReadOnlyList{PolarizedSky}, HealpixMap, BandpowerOptions, CancellationToken)"/>
    public static ChannelBandpowers MeasureBandpowers(
        this IReadOnlyList<MultiFrequencySky> splits, HealpixMap mask, BandpowerOptions? options = null,
        CancellationToken cancellation = default) =>
        Guard.NotNull(splits).All(split => Guard.NotNull(split).Field == splits[0].Field)
            ? new(new([[.. splits]]), Guard.NotNull(mask), options ?? new(), cancellation)
            : throw new ArgumentException("The splits must all be of one field.", nameof(splits));
}
