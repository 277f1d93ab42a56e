namespace Hgmca.Healpix;

/// <summary>A converted map, and what the conversion did to it.</summary>
/// <typeparam name="TMap">The kind of map, such as <see cref="HealpixMap"/> or <see cref="StokesMap"/>.</typeparam>
public sealed class Converted<TMap>
{
    internal Converted(TMap map, int? lmax, IReadOnlyList<string> warnings) => (Map, Lmax, Warnings) = (map, lmax, warnings);

    /// <summary>The map.</summary>
    public TMap Map { get; }

    /// <summary>Its band limit, or null if it did not pass through harmonic space.</summary>
    public int? Lmax { get; }

    /// <summary>Sentences that tell of power that was dropped, or of noise that was raised.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal Converted<TOther> With<TOther>(TOther map) => new(map, Lmax, Warnings);
}
