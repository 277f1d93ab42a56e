namespace Hgmca.Healpix;

/// <summary>
/// The <see cref="MasterEstimator"/> of the spectra of T, E and B, with one mask. What the mask turns from E into B is undone in
/// the mean, but still adds to the scatter of BB, unless <see cref="MasterOptions.PureB"/> is set.
/// </summary>
public sealed class PolarizedMasterEstimator
{
    private readonly MasterEngine _engine;

    /// <inheritdoc cref="MasterEstimator(HealpixMap, MasterOptions, CancellationToken)"/>
    public PolarizedMasterEstimator(HealpixMap mask, MasterOptions? options = null, CancellationToken cancellation = default) =>
        _engine = MasterEngine.For(mask, options ?? new(), isPolarized: true, cancellation);

    /// <summary>The bins of every result.</summary>
    public IReadOnlyList<MultipoleBin> Bins => _engine.Bins.Bins;

    /// <summary>The spectra of a map, with its noise.</summary>
    /// <inheritdoc cref="MasterEstimator.Cross" path="/exception"/>
    public BinnedPolarizedSpectra Estimate(StokesMap map, CancellationToken cancellation = default) =>
        Cross(map, map, cancellation);

    /// <summary>The cross spectra of two maps with one beam; see <see cref="PolarizedSpectra.Cross"/>.</summary>
    /// <inheritdoc cref="MasterEstimator.Cross" path="/exception"/>
    public BinnedPolarizedSpectra Cross(StokesMap first, StokesMap second, CancellationToken cancellation = default)
    {
        Bandpowers all = Bandpowers.Of(
            _engine, Guard.NotNull(first).Columns, Guard.NotNull(second).Columns, allNine: false, findsPatterns: false,
            cancellation);
        return Six(all.Names.Contains("TT"), name => all[name]);
    }

    /// <summary>The spectra of a map, or its cross spectra with a second, with errors and windows.</summary>
    /// <param name="first">The map whose field comes first in a spectrum's name.</param>
    /// <param name="second">Another with the same beam; by default the first again.</param>
    /// <param name="allNine">Whether two maps also give ET, BT and BE.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <inheritdoc cref="MasterEstimator.Cross" path="/exception"/>
    public Bandpowers Measure(
        StokesMap first, StokesMap? second = null, bool allNine = false, CancellationToken cancellation = default) =>
        Bandpowers.Of(
            _engine, Guard.NotNull(first).Columns, (second ?? first).Columns, allNine, findsPatterns: true, cancellation);

    /// <inheritdoc cref="MasterEstimator.Expected"/>
    public BinnedPolarizedSpectra Expected(PolarizedSpectra theory) => Six(
        Guard.NotNull(theory).TT is not null,
        name => _engine.Expected(name, source => theory.ByName[source == "BE" ? "EB" : source]));

    private static BinnedPolarizedSpectra Six(bool hasT, Func<string, BinnedSpectrum> of) =>
        new(hasT ? of("TT") : null, of("EE"), of("BB"), hasT ? of("TE") : null, hasT ? of("TB") : null, of("EB"));
}
