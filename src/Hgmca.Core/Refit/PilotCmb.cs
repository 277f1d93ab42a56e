namespace Hgmca.Core;

/// <summary>
/// A first CMB estimate, from one plain internal linear combination. Its amplitude is the unit of all defaults, and its
/// spectrum is the noise against which foreground weights are estimated.
/// </summary>
internal sealed class PilotCmb
{
    /// <summary>The monopole and dipole are set by calibration and zero levels, so they carry no weight.</summary>
    public const int FirstMultipole = 2;

    // Beyond a band limit or far down a beam there is only noise. Whitening must not let modes that hold none of the
    // map's variance steer weights that serve all scales.
    private const double FloorOverMeanPower = 0.2;

    private PilotCmb(Matrix<double> covariance, double rms, double[] whitening) =>
        (Covariance, Rms, Whitening) = (covariance, rms, whitening);

    /// <summary>The covariance of the channels within the band, from ℓ = 2.</summary>
    public Matrix<double> Covariance { get; }

    /// <summary>The rms of the estimate over the same multipoles, in the sky's unit.</summary>
    public double Rms { get; }

    /// <summary>1/√C_ℓ of the smoothed spectrum, and zero below the band and <see cref="FirstMultipole"/>.</summary>
    public double[] Whitening { get; }

    /// <exception cref="InvalidInputException">The estimate is flat.</exception>
    public static PilotCmb Estimate(IReadOnlyList<HarmonicCoefficients> channels, ChannelBand band, Constraints constraints)
    {
        var spectra = new ChannelSpectra(channels, band.Lmax);
        Matrix<double> total = spectra.Covariance(band.Window, FirstMultipole);
        Vector<double> weights = LeastVarianceWeights(total, spectra.Covariance(band.Window, 0).Diagonal(), constraints);
        return new(total, Math.Sqrt(weights * total * weights), Whiten(spectra.Of(weights), Math.Max(FirstMultipole, band.Lmin)));
    }

    /// <summary>The channel weights that give the least variance.</summary>
    /// <param name="covariance">The covariance of the channels.</param>
    /// <param name="meanSquares">The channels' mean squares, which set the level of rounding.</param>
    /// <param name="constraints">What the weights must do.</param>
    /// <exception cref="InvalidInputException">The estimate is flat.</exception>
    public static Vector<double> LeastVarianceWeights(
        Matrix<double> covariance, Vector<double> meanSquares, Constraints constraints)
    {
        Vector<double> weights = constraints.LeastVariance(covariance);
        Vector<double> rounding = (1e-14 * covariance.Diagonal()).PointwiseMaximum(1e-15 * meanSquares);
        return weights * covariance * weights > weights.PointwisePower(2) * rounding
            ? weights
            : throw new InvalidInputException(
                "The maps share no fluctuations that could be a CMB, or whatever is to be preserved: one is flat, or a "
                + "multiple of another. Check that each file is a sky map, and that all are in one thermodynamic unit.");
    }

    // ℓ(ℓ + 1)C_ℓ is nearly flat, so that is what is averaged, over ℓ ± (4 + 5 %).
    private static double[] Whiten(double[] spectrum, int firstL)
    {
        double[] flat = [.. spectrum.Select((power, l) => l * (l + 1.0) * power)];
        double floor = FloorOverMeanPower * flat.Skip(firstL).Average();
        double[] whitening = new double[flat.Length];
        for (int l = firstL; l < flat.Length; l++)
        {
            int reach = 4 + l / 20;
            double smooth = flat[Math.Max(FirstMultipole, l - reach)..Math.Min(flat.Length, l + reach + 1)].Average();
            whitening[l] = Math.Sqrt(l * (l + 1.0) / Math.Max(smooth, floor));
        }

        return whitening;
    }
}
