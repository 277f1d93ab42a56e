namespace Hgmca.Simulation;

/// <summary>A <see cref="SimulatedSky"/> as maps of I, Q and U.</summary>
public sealed class SimulatedPolarization
{
    private readonly SimulatedSky _sky;
    private PolarizedSky? _observed;

    internal SimulatedPolarization(SimulatedSky sky, IEnumerable<HealpixMap[]> maps, HealpixMap[] cmb) =>
        (_sky, Maps, Cmb) = (sky, [.. maps.Select(StokesMap.Of)], StokesMap.Of(cmb));

    /// <inheritdoc cref="SimulatedSky.Maps"/>
    public IReadOnlyList<StokesMap> Maps { get; }

    /// <inheritdoc cref="SimulatedSky.Cmb"/>
    public StokesMap Cmb { get; }

    /// <inheritdoc cref="SimulatedSky.Component"/>
    public IReadOnlyList<StokesMap> Component(string name, CancellationToken cancellation = default) =>
        [.. _sky.AllChannels(name, polarized: true, cancellation).Select(StokesMap.Of)];

    /// <inheritdoc cref="SimulatedSky.ToSky"/>
    public PolarizedSky ToSky() => _observed ??= _sky.Described(
        new PolarizedSky(Maps, _sky.SkyOptions), sky => sky.WithSplits(ToAllSplits()), sky => sky.WithHits(_sky.Hits));

    /// <inheritdoc cref="SimulatedSky.ToSplits"/>
    public (PolarizedSky First, PolarizedSky Second) ToSplits(CancellationToken cancellation = default) =>
        _sky.Pair(() => ToAllSplits(cancellation));

    /// <inheritdoc cref="SimulatedSky.ToAllSplits"/>
    public IReadOnlyList<PolarizedSky> ToAllSplits(CancellationToken cancellation = default) =>
        _sky.SplitsAs(polarized: true, (maps, options) => new PolarizedSky(maps.Select(StokesMap.Of), options), cancellation);
}
