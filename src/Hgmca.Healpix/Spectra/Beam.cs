namespace Hgmca.Healpix;

/// <summary>An immutable axisymmetric beam, known by its transfer function B(ℓ).</summary>
public sealed class Beam
{
    private readonly Func<int, double> _transfer;

    private Beam(Func<int, double> transfer) => _transfer = transfer;

    /// <summary>The amplitude B(ℓ), with no unit. A spectrum is multiplied by its square.</summary>
    public double this[int l] => _transfer(Guard.AtLeast(l, 0));

    /// <summary>The beam B(ℓ) = exp(−ℓ(ℓ + 1)σ²/2), with σ = FWHM/√(8 ln 2).</summary>
    /// <param name="fwhm">The full width at half maximum, zero or more.</param>
    public static Beam Gaussian(Angle fwhm)
    {
        double sigma = SigmaOf(fwhm);
        return new(l => Math.Exp(-0.5 * l * (l + 1.0) * sigma * sigma));
    }

    /// <summary>B(ℓ) for ℓ = 0 to <paramref name="lmax"/>.</summary>
    public double[] ToWindow(int lmax) =>
        [.. Enumerable.Range(0, Guard.InRange(lmax, 0, HarmonicCoefficients.MaxLmax) + 1).Select(_transfer)];

    /// <summary>The σ of a Gaussian, in radians.</summary>
    internal static double SigmaOf(Angle fwhm) => Guard.AtLeast(fwhm.Radians, 0, nameof(fwhm)) / Math.Sqrt(8 * Math.Log(2));
}
