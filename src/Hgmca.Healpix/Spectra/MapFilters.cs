namespace Hgmca.Healpix;

/// <summary>
/// Filters applied to maps in harmonic space. The result has the map's grid. Missing pixels count as zero in the
/// convolution and stay missing, as in healpy.
/// </summary>
public static class MapFilters
{
    /// <summary>Convolves a map with a beam (healpy's smoothing).</summary>
    /// <param name="map">The map.</param>
    /// <param name="beam">The beam.</param>
    /// <param name="lmax">The result's band limit; by default <see cref="SphericalHarmonics.DefaultLmax"/>.</param>
    /// <param name="options">When the analysis stops.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HealpixMap Smooth(
        this HealpixMap map,
        Beam beam,
        int? lmax = null,
        AnalysisOptions? options = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        ArgumentNullException.ThrowIfNull(beam);
        return map.Filter(beam.ToWindow(lmax ?? SphericalHarmonics.DefaultLmax(map.Nside)), options, cancellation);
    }

    /// <summary>Multiplies a map's coefficients by a function of ℓ.</summary>
    /// <param name="map">The map.</param>
    /// <param name="window">Finite factors from ℓ = 0 to the result's band limit, which is at most 4·nside.</param>
    /// <param name="options">When the analysis stops.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HealpixMap Filter(
        this HealpixMap map,
        ReadOnlySpan<double> window,
        AnalysisOptions? options = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(map);
        return LikeOriginal(
            map, map.ToHarmonics(window.Length - 1, options, cancellation).Filter(window).Synthesize(map.Nside, cancellation));
    }

    /// <summary>A filtered map in the ordering of its original, and without the pixels that the original lacks.</summary>
    internal static HealpixMap LikeOriginal(HealpixMap original, HealpixMap filtered)
    {
        filtered = filtered.Reorder(original.Ordering);
        return original.MissingCount == 0
            ? filtered
            : original.WithStorage([.. original.Storage.Zip(filtered.Storage, (old, value) => double.IsNaN(old) ? old : value)]);
    }
}
