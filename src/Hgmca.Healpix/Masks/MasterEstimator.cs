namespace Hgmca.Healpix;

/// <summary>
/// Binned spectra of a masked sky, with the coupling of multipoles undone: the MASTER method (Hivon et al. 2002). It is
/// immutable, and all the slow work is done once, when it is created.
/// </summary>
/// <remarks>
/// The multipoles below and above the bins are solved for too, so that their power does not leak in. The monopole and the
/// dipole that fit the kept sky are removed, so the result does not depend on a map's own.
/// </remarks>
public sealed class MasterEstimator
{
    /// <summary>The most bins.</summary>
    public const int MaxBins = 2000;

    private readonly MasterEngine _engine;

    /// <summary>Works out how a mask couples the multipoles. The time grows as the cube of the band limit.</summary>
    /// <param name="mask">
    /// The weight of each pixel at any scale, such as hit counts, at the maps' nside; see <see cref="Apodization.Apodize"/>.
    /// </param>
    /// <param name="options">The bins, the beam and the pixel window.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask, the beam or the pixels do not allow these bins.</exception>
    public MasterEstimator(HealpixMap mask, MasterOptions? options = null, CancellationToken cancellation = default) =>
        _engine = MasterEngine.For(mask, options ?? new(), isPolarized: false, cancellation);

    /// <summary>The bins of every result.</summary>
    public IReadOnlyList<MultipoleBin> Bins => _engine.Bins.Bins;

    /// <summary>The spectrum of a map, with its noise.</summary>
    /// <inheritdoc cref="Cross" path="/exception"/>
    public BinnedSpectrum Estimate(HealpixMap map, CancellationToken cancellation = default) =>
        Cross(map, map, cancellation);

    /// <summary>The cross spectrum of two maps with one beam. Noise that they do not share drops out of its mean.</summary>
    /// <exception cref="InvalidInputException">
    /// A map has another nside or frame, or lacks a pixel that the mask keeps.
    /// </exception>
    public BinnedSpectrum Cross(HealpixMap first, HealpixMap second, CancellationToken cancellation = default) =>
        Bandpowers.Of(_engine, [Guard.NotNull(first)], [Guard.NotNull(second)], false, findsPatterns: false, cancellation)["TT"];

    /// <summary>The spectrum of a map, or its cross spectrum with a second, with errors and windows.</summary>
    /// <inheritdoc cref="Cross" path="/exception"/>
    public Bandpowers Measure(HealpixMap first, HealpixMap? second = null, CancellationToken cancellation = default) =>
        Bandpowers.Of(_engine, [Guard.NotNull(first)], [second ?? first], allNine: false, findsPatterns: true, cancellation);

    /// <summary>
    /// The mean estimate for skies with a given spectrum. It differs a little from that spectrum's mean D_ℓ in each bin, unless
    /// D_ℓ is flat there, so this is what to compare an estimate with.
    /// </summary>
    /// <param name="theory">C_ℓ with no beam, which counts as zero beyond its end.</param>
    public BinnedSpectrum Expected(PowerSpectrum theory) => _engine.Expected("TT", _ => Guard.NotNull(theory));
}
