namespace Hgmca.Simulation;

/// <summary>The spectrum of a Gaussian field: D_ℓ = power·(1 + knee/ℓ)⁻²·(1 + ℓ/knee)^slope, through a Gaussian beam.</summary>
/// <param name="Power">The scale of D_ℓ, in the square of the field's unit.</param>
/// <param name="Knee">The multipole below which the field is white noise.</param>
/// <param name="Slope">The logarithmic slope of D_ℓ above it.</param>
/// <param name="FwhmArcminutes">The beam.</param>
internal sealed record FieldShape(double Power, double Knee, double Slope, double FwhmArcminutes)
{
    /// <summary>White noise through a beam, with a given standard deviation.</summary>
    public static FieldShape SmoothedNoise(double deviation, double fwhmArcminutes)
    {
        // With slope 2 and knee 1, D_ℓ = power·ℓ², and the variance is power / 2σ².
        double sigma = Beam.SigmaOf(Angle.FromArcminutes(fwhmArcminutes));
        return new(2 * sigma * sigma * deviation * deviation, Knee: 1, Slope: 2, fwhmArcminutes);
    }

    /// <summary>Draws a RING map. One seed gives the same large scales at any nside.</summary>
    public double[] Draw(int seed, int nside, CancellationToken cancellation) =>
        Draw(seed, nside).Synthesize(nside, cancellation).Storage;

    /// <summary>The coefficients of that map.</summary>
    public HarmonicCoefficients Draw(int seed, int nside)
    {
        double[] beam = Beam.Gaussian(Angle.FromArcminutes(FwhmArcminutes)).ToWindow(SphericalHarmonics.DefaultLmax(nside));
        IEnumerable<double> spectrum = beam.TakeWhile(factor => factor > 1e-6).Select((factor, l) => l == 0
            ? 0
            : Math.Tau / (l * (l + 1.0)) * Power * Math.Pow(1 + l / Knee, Slope) * Math.Pow(factor / (1 + Knee / l), 2));
        return new PowerSpectrum([.. spectrum]).Draw(seed);
    }
}
