namespace Hgmca.Core;

/// <summary>One method's map less another's. It is immutable.</summary>
public sealed class MapDifference
{
    private readonly Func<HealpixMap[]> _maps;

    internal MapDifference(
        string first, string second, Func<HealpixMap[]> maps, RmsError rms, IReadOnlyDictionary<string,
        BinnedSpectrum> spectra) =>
        (First, Second, _maps, Rms, Spectra) = (first, second, maps, rms, spectra);

    /// <summary>The method from whose map the other's is taken.</summary>
    public string First { get; }

    /// <summary>The other method.</summary>
    public string Second { get; }

    /// <summary>Its rms over the observed sky and over the confidence mask, in the maps' unit. Q and U are pooled.</summary>
    public RmsError Rms { get; }

    /// <summary>Its "TT", or its "EE" and "BB", on the confidence mask by the MASTER method. No beam is removed.</summary>
    public IReadOnlyDictionary<string, BinnedSpectrum> Spectra { get; }

    /// <summary>
    /// Makes the RING map of its temperature, less the monopole and dipole of the kept sky; or those of its Q and U.
    /// </summary>
    public HealpixMap[] ToMaps() => _maps();

    /// <summary>The two methods.</summary>
    public override string ToString() => $"{First} - {Second}";
}
