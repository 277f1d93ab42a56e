namespace Hgmca.Wavelets;

/// <summary>One scale of a <see cref="WaveletTransform"/>: its harmonic window and the resolution of its maps.</summary>
public sealed class WaveletScale
{
    private readonly double[] _window;

    internal WaveletScale(double[] window, int nside) => (_window, Nside) = (window, nside);

    /// <summary>The window κ(ℓ), from ℓ = 0 to <see cref="Lmax"/>.</summary>
    public ReadOnlySpan<double> Window => _window;

    /// <summary>The first multipole at which the window is not zero.</summary>
    public int Lmin => Window.IndexOfAnyExcept(0.0);

    /// <summary>The last multipole at which the window is not zero.</summary>
    public int Lmax => _window.Length - 1;

    /// <summary>The nside of this scale's maps.</summary>
    public int Nside { get; }

    /// <summary>The multipoles and the nside.</summary>
    public override string ToString() => $"ℓ {Lmin}–{Lmax} at nside {Nside}";
}
