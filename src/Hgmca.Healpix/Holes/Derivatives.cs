namespace Hgmca.Healpix;

/// <summary>The slopes of a field: ∂f/∂θ towards the south, and ∂f/∂φ / sin θ towards the east, in its unit per radian.</summary>
public static class Derivatives
{
    /// <summary>Evaluates the slopes at the pixel centres (healpy's alm2map_der1). It is exact at any nside.</summary>
    /// <returns>RING maps.</returns>
    public static (HealpixMap DTheta, HealpixMap DPhi) SynthesizeGradient(
        this HarmonicCoefficients coefficients, int nside, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(coefficients);
        double[] wavenumbers = [.. Enumerable.Range(0, coefficients.Lmax + 1).Select(l => Math.Sqrt(l * (l + 1.0)))];
        (HealpixMap south, HealpixMap east) = coefficients.Filter(wavenumbers).SynthesizeSpin(null, spin: 1, nside, cancellation);
        string? unit = coefficients.Unit is null ? null : $"{coefficients.Unit}/rad";
        return (south.WithUnit(unit), east.WithUnit(unit));
    }

    /// <summary>The slopes of a map, up to a band limit. Smooth a noisy or sharp map first.</summary>
    /// <param name="map">The map. Its holes are inpainted first, so the slopes within a few pixels of them are estimates.</param>
    /// <param name="lmax">The band limit, at most 4·nside; by default <see cref="SphericalHarmonics.DefaultLmax"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>Maps on the same grid, in which missing pixels stay missing.</returns>
    /// <exception cref="InvalidInputException">No pixel is present.</exception>
    public static (HealpixMap DTheta, HealpixMap DPhi) Gradient(
        this HealpixMap map, int? lmax = null, CancellationToken cancellation = default)
    {
        HarmonicCoefficients alm = map.Inpaint(cancellation).ToHarmonics(lmax, options: null, cancellation);
        (HealpixMap south, HealpixMap east) = alm.SynthesizeGradient(map.Nside, cancellation);
        return (LikeMap(south), LikeMap(east));

        HealpixMap LikeMap(HealpixMap slope) => MapFilters.LikeOriginal(map, slope).WithUnit(slope.Unit);
    }
}
