namespace Hgmca.Healpix;

/// <summary>
/// The transforms of a field of any spin s, which is −Σ (G + iC)_ℓm·ₛY_ℓm as in healpy. At spin 2 its parts are Q and U, the
/// gradient G is E and the curl C is B. Any other spin costs about 2s + 2 scalar transforms.
/// </summary>
public static class SpinTransforms
{
    /// <summary>The largest spin. Rounding errors grow as 2ˢ.</summary>
    public static int MaxSpin => 12;

    /// <summary>Evaluates the field at the pixel centres (healpy's alm2map_spin). It is exact at any nside.</summary>
    /// <param name="gradient">G. Multipoles below the spin are ignored.</param>
    /// <param name="curl">C, with the band limit, the unit and the frame of G; null for zero.</param>
    /// <param name="spin">From 1 to <see cref="MaxSpin"/>.</param>
    /// <param name="nside">That of the maps.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>RING maps.</returns>
    public static (HealpixMap Real, HealpixMap Imaginary) SynthesizeSpin(
        this HarmonicCoefficients gradient,
        HarmonicCoefficients? curl,
        int spin,
        int nside,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(gradient);
        curl ??= HarmonicCoefficients.Sum(gradient.Lmax, (0, gradient));
        if (curl.Lmax != gradient.Lmax || curl.Unit != gradient.Unit || curl.Frame.ConflictsWith(gradient.Frame))
        {
            throw new ArgumentException(
                "The gradient and the curl share their band limit, unit and frame. "
                + $"These are [{gradient}, {gradient.Frame}] and [{curl}, {curl.Frame}].",
                nameof(curl));
        }

        HealpixMap[] maps = TransformsOf(spin).Synthesize([gradient, curl], nside, cancellation);
        return (maps[0], maps[1]);
    }

    /// <summary>Finds the coefficients whose synthesis is closest to a field (healpy's map2alm_spin).</summary>
    /// <param name="real">The field's real part. Missing pixels count as zero, which mixes G and C.</param>
    /// <param name="imaginary">Its imaginary part, with the same nside, unit and frame.</param>
    /// <param name="spin">From 1 to <see cref="MaxSpin"/>.</param>
    /// <param name="lmax">The band limit, at most 4·nside; by default <see cref="SphericalHarmonics.DefaultLmax"/>.</param>
    /// <param name="options">When to stop iterating. healpy makes no iterations here.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static (HarmonicAnalysis Gradient, HarmonicAnalysis Curl) AnalyzeSpin(
        this HealpixMap real,
        HealpixMap imaginary,
        int spin,
        int? lmax = null,
        AnalysisOptions? options = null,
        CancellationToken cancellation = default)
    {
        if (Guard.NotNull(real).Nside != Guard.NotNull(imaginary).Nside
            || real.Unit != imaginary.Unit
            || real.Frame.ConflictsWith(imaginary.Frame))
        {
            throw new ArgumentException(
                "The parts of a field share their nside, unit and frame. "
                + $"These are [{real}, {real.Frame}] and [{imaginary}, {imaginary.Frame}].",
                nameof(imaginary));
        }

        int limit = SphericalHarmonics.AnalysisLmax(real.Nside, lmax);
        HarmonicAnalysis[] sets = TransformsOf(spin).Analyze([real, imaginary], limit, options ?? new(), cancellation);
        return (sets[0], sets[1]);
    }

    private static FieldTransforms TransformsOf(int spin) => FieldTransforms.ForSpin(Guard.InRange(spin, 1, MaxSpin));
}
