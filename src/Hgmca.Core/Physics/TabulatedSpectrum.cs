using MathNet.Numerics.Interpolation;

namespace Hgmca.Core;

/// <summary>A positive spectrum that is known from a few values of D_ℓ.</summary>
/// <param name="Multipoles">Where it is known, from ℓ = 2.</param>
/// <param name="Power">D_ℓ there, in µK².</param>
/// <param name="TailLength">Beyond the table it goes on with no peaks, falling by e in this many multipoles.</param>
internal sealed record TabulatedSpectrum(double[] Multipoles, double[] Power, double TailLength)
{
    /// <summary>C_ℓ in µK², with no monopole or dipole.</summary>
    /// <param name="lmax">The band limit.</param>
    /// <param name="trend">A function of ℓ that is taken out of D_ℓ for the interpolation; by default none.</param>
    public double[] Evaluate(int lmax, Func<double, double>? trend = null)
    {
        trend ??= _ => 1;
        double last = Multipoles[^1];
        var logPower =
            CubicSpline.InterpolateNatural(Multipoles, Power.Zip(Multipoles, (power, l) => Math.Log(power / trend(l))));
        return [.. Enumerable.Range(0, lmax + 1).Select(l => l < 2 ? 0 : Math.Tau / (l * (l + 1.0)) * At(l, Math.Min(l, last)))];

        double At(int l, double inside) => Math.Exp(logPower.Interpolate(inside) - (l - inside) / TailLength) * trend(inside);
    }
}
