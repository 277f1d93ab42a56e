namespace Hgmca.Healpix;

/// <summary>
/// The spin-2 transforms between Q and U and E and B. I and T go along, if they are there. As in
/// <see cref="SphericalHarmonics"/>, maps may be in either ordering, and missing pixels count as zero, which mixes E and B.
/// </summary>
public static class SpinHarmonics
{
    /// <summary>Evaluates the Stokes parameters at the pixel centres (healpy's alm2map). It is exact at any nside.</summary>
    /// <returns>RING maps.</returns>
    public static StokesMap Synthesize(this PolarizedHarmonics coefficients, int nside, CancellationToken cancellation = default)
    {
        HealpixMap[] maps =
            FieldTransforms.Spin2.Synthesize([Guard.NotNull(coefficients).E, coefficients.B], nside, cancellation);
        return new(coefficients.T?.Synthesize(nside, cancellation), maps[0], maps[1]);
    }

    /// <inheritdoc cref="SphericalHarmonics.Adjoint"/>
    public static PolarizedHarmonics Adjoint(StokesMap map, int lmax, CancellationToken cancellation = default)
    {
        HarmonicCoefficients[] sets = FieldTransforms.Spin2.Adjoint([Guard.NotNull(map).Q, map.U], lmax, cancellation);
        return new(map.I is null ? null : SphericalHarmonics.Adjoint(map.I, lmax, cancellation), sets[0], sets[1]);
    }

    /// <inheritdoc cref="SphericalHarmonics.Analyze"/>
    public static PolarizedAnalysis Analyze(
        this StokesMap map, int? lmax = null, AnalysisOptions? options = null, CancellationToken cancellation = default)
    {
        int limit = SphericalHarmonics.AnalysisLmax(Guard.NotNull(map).Nside, lmax);
        HarmonicAnalysis[] sets = FieldTransforms.Spin2.Analyze([map.Q, map.U], limit, options ?? new(), cancellation);
        return new(map.I?.Analyze(limit, options, cancellation), sets[0], sets[1]);
    }

    /// <inheritdoc cref="MapFilters.Smooth"/>
    /// <returns>Maps on the same grid, in which missing pixels stay missing.</returns>
    public static StokesMap Smooth(
        this StokesMap map,
        Beam beam,
        int? lmax = null,
        AnalysisOptions? options = null,
        CancellationToken cancellation = default) =>
        Guard.NotNull(map).Zip(
            map.ToHarmonics(lmax, options, cancellation).Smooth(beam).Synthesize(map.Nside, cancellation),
            MapFilters.LikeOriginal);

    /// <summary>The coefficients of <see cref="Analyze"/>, without the synthesis that measures the residual.</summary>
    internal static PolarizedHarmonics ToHarmonics(
        this StokesMap map, int? lmax, AnalysisOptions? options, CancellationToken cancellation)
    {
        int limit = SphericalHarmonics.AnalysisLmax(map.Nside, lmax);
        HarmonicCoefficients[] sets = FieldTransforms.Spin2.ToHarmonics([map.Q, map.U], limit, options ?? new(), cancellation);
        return new(map.I?.ToHarmonics(limit, options, cancellation), sets[0], sets[1]);
    }
}
