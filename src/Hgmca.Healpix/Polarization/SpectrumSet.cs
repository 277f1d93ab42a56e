namespace Hgmca.Healpix;

/// <summary>The six spectra of T, E and B, or the three of E and B alone. A set is immutable.</summary>
/// <typeparam name="TSpectrum">The form of each spectrum.</typeparam>
public abstract class SpectrumSet<TSpectrum>
    where TSpectrum : class
{
    private protected SpectrumSet(TSpectrum? tt, TSpectrum ee, TSpectrum bb, TSpectrum? te, TSpectrum? tb, TSpectrum eb) =>
        (TT, EE, BB, TE, TB, EB) = (tt, ee, bb, te, tb, eb);

    /// <summary>T with T; null if there is no temperature.</summary>
    public TSpectrum? TT { get; }

    /// <summary>E with E.</summary>
    public TSpectrum EE { get; }

    /// <summary>B with B.</summary>
    public TSpectrum BB { get; }

    /// <summary>T with E; null if there is no temperature.</summary>
    public TSpectrum? TE { get; }

    /// <summary>T with B; null if there is no temperature.</summary>
    public TSpectrum? TB { get; }

    /// <summary>E with B.</summary>
    public TSpectrum EB { get; }

    /// <summary>The spectra that there are, by their names, such as "TE".</summary>
    public IReadOnlyDictionary<string, TSpectrum> ByName => Named.ToDictionary();

    /// <summary>The spectra that there are, in the order of HEALPix's files.</summary>
    internal (string Name, TSpectrum Spectrum)[] Named => TT is null
        ? [("EE", EE), ("BB", BB), ("EB", EB)]
        : [("TT", TT), ("EE", EE), ("BB", BB), ("TE", TE!), ("TB", TB!), ("EB", EB)];

    /// <summary>The spectra that there are.</summary>
    public override string ToString() => $"{string.Join(", ", Named.Select(spectrum => spectrum.Name))}: each a {EE}";
}
