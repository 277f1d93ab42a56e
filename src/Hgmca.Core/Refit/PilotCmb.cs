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

    private PilotCmb(double rms, double[] whitening) => (Rms, Whitening) = (rms, whitening);

    /// <summary>The rms of the estimate from ℓ = 2, in the sky's unit.</summary>
    public double Rms { get; }

    /// <summary>1/√C_ℓ of the smoothed spectrum, and zero below <see cref="FirstMultipole"/>.</summary>
    public double[] Whitening { get; }

    /// <exception cref="InvalidInputException">The estimate is flat.</exception>
    public static PilotCmb Estimate(IReadOnlyList<HarmonicCoefficients> channels)
    {
        int count = channels.Count, lmax = channels[0].Lmax;
        var spectra = new PowerSpectrum[count, count];
        ParallelLoop.For(count * count, pair =>
        {
            (int i, int j) = Math.DivRem(pair, count);
            if (i <= j)
            {
                spectra[i, j] = spectra[j, i] = PowerSpectrum.Cross(channels[i], channels[j]);
            }
        });

        Matrix<double>[] covariances =
            [.. Enumerable.Range(0, lmax + 1).Select(l => CreateMatrix.Dense(count, count, (i, j) => spectra[i, j][l]))];
        Matrix<double> total = SumOverModes(covariances, FirstMultipole);
        Vector<double> weights = LeastVarianceWeights(total, SumOverModes(covariances, 0).Trace());
        double[] spectrum = [.. covariances.Select(covariance => weights * covariance * weights)];
        return new(Math.Sqrt(weights * total * weights), Whiten(spectrum));
    }

    /// <summary>The channel weights that keep the CMB and give the least variance.</summary>
    /// <param name="covariance">The covariance of the channels.</param>
    /// <param name="meanSquares">The sum of the channels' mean squares, which sets the level of rounding.</param>
    /// <exception cref="InvalidInputException">The estimate is flat.</exception>
    public static Vector<double> LeastVarianceWeights(Matrix<double> covariance, double meanSquares)
    {
        var differences = new ChannelDifferences(covariance.RowCount);
        Vector<double> weights = differences.Weights(differences.Regress(covariance));
        return weights * covariance * weights > Math.Max(1e-14 * covariance.Trace(), 1e-15 * meanSquares)
            ? weights
            : throw new InvalidInputException(
                "The maps share no fluctuations that could be a CMB: one is flat, or a multiple of another. "
                + "Check that each file is a sky map, and that all are in one thermodynamic unit.");
    }

    private static Matrix<double> SumOverModes(Matrix<double>[] covariances, int firstL) =>
        covariances.Select((covariance, l) => covariance * ((2 * l + 1) / (4 * Math.PI))).Skip(firstL).Aggregate((a, b) => a + b);

    // ℓ(ℓ + 1)C_ℓ is nearly flat, so that is what is averaged, over ℓ ± (4 + 5 %).
    private static double[] Whiten(double[] spectrum)
    {
        double[] flat = [.. spectrum.Select((power, l) => l * (l + 1.0) * power)];
        double floor = FloorOverMeanPower * flat.Skip(FirstMultipole).Average();
        double[] whitening = new double[flat.Length];
        for (int l = FirstMultipole; l < flat.Length; l++)
        {
            int reach = 4 + l / 20;
            double smooth = flat[Math.Max(FirstMultipole, l - reach)..Math.Min(flat.Length, l + reach + 1)].Average();
            whitening[l] = Math.Sqrt(l * (l + 1.0) / Math.Max(smooth, floor));
        }

        return whitening;
    }
}
