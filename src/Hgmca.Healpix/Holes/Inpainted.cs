namespace Hgmca.Healpix;

/// <summary>A map whose holes were filled with a Gaussian field, and how.</summary>
/// <typeparam name="TMap"><see cref="HealpixMap"/> or <see cref="StokesMap"/>.</typeparam>
public sealed class Inpainted<TMap>
{
    internal Inpainted(TMap map, ConstrainedDraw draw)
    {
        (Map, Spectra, FilledFraction) = (map, draw.Spectra, draw.FilledFraction);
        (Iterations, Cards, Warnings) = (draw.Iterations, draw.Cards, draw.Warnings);
    }

    /// <summary>The whole sky, with the input's grid, unit and frame. Kept pixels have the bits that they had.</summary>
    public TMap Map { get; }

    /// <summary>
    /// The C_ℓ that were assumed, by names such as "TT" and "TE", with beam and noise and up to ℓ = 3·nside − 1. There are none
    /// if nothing was to be filled.
    /// </summary>
    public IReadOnlyDictionary<string, PowerSpectrum> Spectra { get; }

    /// <summary>The fraction of the pixels that were filled, in the map that had the most.</summary>
    public double FilledFraction { get; }

    /// <summary>The iterations of the solve.</summary>
    public int Iterations { get; }

    /// <summary>Cards for the map's header, which record what was done.</summary>
    public IReadOnlyList<FitsCard> Cards { get; }

    /// <summary>Why the holes may be wrong, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
