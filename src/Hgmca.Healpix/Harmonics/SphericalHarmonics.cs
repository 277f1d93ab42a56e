using System.ComponentModel;

namespace Hgmca.Healpix;

/// <summary>
/// Spherical harmonic transforms between maps and coefficients. Maps may be in either ordering, and missing pixels
/// count as zero. Several maps in one call share the Legendre recurrence, and each gets the result it would get alone.
/// </summary>
public static class SphericalHarmonics
{
    /// <summary>The largest band limit at which analysis is well conditioned: 2.5·nside.</summary>
    public static int DefaultLmax(int nside) => 5 * Guard.InRange(nside, 1, HealpixMap.MaxNside) / 2;

    /// <summary>Evaluates Σ a_ℓm Y_ℓm at the pixel centres (healpy's alm2map). It is exact at any nside.</summary>
    /// <returns>A RING map.</returns>
    public static HealpixMap Synthesize(
        this HarmonicCoefficients coefficients, int nside, CancellationToken cancellation = default) =>
        SynthesizeAll([coefficients], nside, cancellation)[0];

    /// <summary><see cref="Synthesize"/> for several sets of one band limit.</summary>
    public static IReadOnlyList<HealpixMap> SynthesizeAll(
        IReadOnlyList<HarmonicCoefficients> coefficients, int nside, CancellationToken cancellation = default)
    {
        Shared(coefficients, set => set.Lmax, "band limit", nameof(coefficients));
        return FieldTransforms.Scalar.Synthesize([.. coefficients], nside, cancellation);
    }

    /// <summary>
    /// The adjoint of synthesis: Σ map(p)·Y*_ℓm(p) over the pixels. Times the pixel area it is plain quadrature, which
    /// is healpy's map2alm with no iterations.
    /// </summary>
    public static HarmonicCoefficients Adjoint(HealpixMap map, int lmax, CancellationToken cancellation = default) =>
        AdjointAll([map], lmax, cancellation)[0];

    /// <summary><see cref="Adjoint"/> for several maps of one nside.</summary>
    public static IReadOnlyList<HarmonicCoefficients> AdjointAll(
        IReadOnlyList<HealpixMap> maps, int lmax, CancellationToken cancellation = default)
    {
        Shared(maps, map => map.Nside, "nside", nameof(maps));
        return FieldTransforms.Scalar.Adjoint([.. maps], lmax, cancellation);
    }

    /// <summary>Finds the coefficients whose synthesis is closest to a map (healpy's map2alm).</summary>
    /// <param name="map">The map.</param>
    /// <param name="lmax">The band limit, at most 4·nside; by default <see cref="DefaultLmax"/>.</param>
    /// <param name="options">When to stop iterating.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HarmonicAnalysis Analyze(
        this HealpixMap map, int? lmax = null, AnalysisOptions? options = null, CancellationToken cancellation = default) =>
        AnalyzeAll([map], lmax, options, cancellation)[0];

    /// <summary><see cref="Analyze"/> for several maps of one nside.</summary>
    public static IReadOnlyList<HarmonicAnalysis> AnalyzeAll(
        IReadOnlyList<HealpixMap> maps,
        int? lmax = null,
        AnalysisOptions? options = null,
        CancellationToken cancellation = default)
    {
        int limit = AnalysisLmax(Shared(maps, map => map.Nside, "nside", nameof(maps)), lmax);
        return FieldTransforms.Scalar.Analyze([.. maps], limit, options ?? new(), cancellation);
    }

    /// <summary>
    /// How to analyse a map for its spectrum. Where the pixels barely determine the coefficients, a converged fit would amplify
    /// whatever lies beyond them.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static AnalysisOptions StableOptions(int nside, int lmax) =>
        lmax > DefaultLmax(nside) ? AnalysisOptions.Healpy() : new();

    /// <summary>Refuses, before any map is read, spectra of some skies that their pixels or the memory cannot carry.</summary>
    /// <exception cref="InvalidInputException">They cannot. The message begins with the given name.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static void CheckSpectra(string name, int nside, int lmax, int skies, bool polarized)
    {
        CheckedAnalysisLmax(name, nside, lmax);
        double bytes = skies * (2 * MemoryBudget.MapBytes(nside) + MemoryBudget.HarmonicBytes(lmax))
            + MemoryBudget.MapBytes(nside) + IterativeAnalysis.WorkingBytes(nside, lmax, maps: 1);
        MemoryBudget.Require((polarized ? 3 : 1) * bytes, $"{name}: its spectrum", "Downgrade the map");
    }

    /// <summary>The coefficients of <see cref="Analyze"/>, without the synthesis that measures the residual.</summary>
    internal static HarmonicCoefficients ToHarmonics(
        this HealpixMap map, int? lmax, AnalysisOptions? options, CancellationToken cancellation) =>
        FieldTransforms.Scalar.ToHarmonics([map], AnalysisLmax(map.Nside, lmax), options ?? new(), cancellation)[0];

    /// <summary>The band limit of maps that are to be made at an nside: a user's choice, or the default.</summary>
    /// <exception cref="InvalidInputException">The pixels cannot carry it.</exception>
    internal static int BandLimitFor(int nside, int? lmax) => lmax >= 3 * nside
        ? throw new InvalidInputException(
            $"Maps of nside {nside} do not reach lmax {lmax}. Choose at most {3 * nside - 1}; up to {DefaultLmax(nside)} is "
            + "the most accurate.")
        : lmax ?? DefaultLmax(nside);

    /// <summary>A user's band limit for the analysis of a named map.</summary>
    /// <exception cref="InvalidInputException">It is beyond what an analysis takes.</exception>
    internal static int CheckedAnalysisLmax(string name, int nside, int lmax) => lmax <= MaxAnalysisLmax(nside)
        ? lmax
        : throw new InvalidInputException(
            $"{name}: nside {nside} does not reach lmax {lmax}. Choose at most {MaxAnalysisLmax(nside)}.");

    internal static int AnalysisLmax(int nside, int? lmax) =>
        Guard.InRange(lmax ?? DefaultLmax(nside), 0, MaxAnalysisLmax(nside), nameof(lmax));

    private static int MaxAnalysisLmax(int nside) => 4 * nside;

    internal static int Shared<T>(IReadOnlyList<T> items, Func<T, int> property, string propertyName, string name)
    {
        ArgumentNullException.ThrowIfNull(items, name);
        int[] values = [.. items.Select(item => property(item ?? throw new ArgumentNullException(name))).Distinct()];
        return values is [int only]
            ? only
            : throw new ArgumentException(
                $"One call needs one {propertyName}, but it was given [{string.Join(", ", values)}].", name);
    }
}
