namespace Hgmca.Core;

/// <summary>
/// A first CMB estimate, from one plain internal linear combination. Its amplitude is the unit of all defaults, and its
/// spectrum is the noise against which foreground weights are estimated.
/// </summary>
internal sealed class PilotCmb
{
    // Beyond a band limit or far down a beam there is only noise. Whitening must not let modes that hold none of the
    // map's variance steer weights that serve all scales.
    private const double FloorOverMeanPower = 0.2;

    // A CMB may have no B. If the foregrounds then cancel exactly, this fraction of the faintest channel stands in for it.
    private const double StandInAmplitude = 0.01;

    private PilotCmb(Matrix<double> covariance, double rms, double[] whitening) =>
        (Covariance, Rms, Whitening) = (covariance, rms, whitening);

    /// <summary>The covariance of the channels within the band, from ℓ = 2.</summary>
    public Matrix<double> Covariance { get; }

    public required ChannelSpectra Spectra { get; init; }

    /// <summary>The rms of the estimate over the same multipoles, in the sky's unit.</summary>
    public double Rms { get; }

    /// <summary>1/√C_ℓ of the smoothed spectrum, and zero below the band and <see cref="ChannelBand.FirstMultipole"/>.</summary>
    public double[] Whitening { get; }

    /// <remarks>
    /// Holes are filled with next to no power, so the spectra are scaled up to those of a whole sky. But shallow sky and
    /// continued channels have more noise than the sky that is fitted, so there the estimate is masked.
    /// </remarks>
    /// <exception cref="InvalidInputException">The estimate is flat, and is not of B.</exception>
    public static PilotCmb Estimate(BandData data)
    {
        (ChannelBand band, MultiFrequencySky sky) = (data.Band, data.Sky);
        var spectra = new ChannelSpectra(data.Channels, band.Lmax);
        Matrix<double> total = spectra.Covariance(band.Window, ChannelBand.FirstMultipole);
        Vector<double> weights = data.Constraints.LeastVariance(total);
        if (!HoldsSignal(weights, total, spectra.Covariance(band.Window, 0).Diagonal(), sky.Field))
        {
            int faintest = total.Diagonal().MinimumIndex();
            weights = CreateVector.Dense(weights.Count, channel => channel == faintest ? StandInAmplitude : 0);
        }

        weights /= Math.Sqrt(sky.Observed.SkyFraction);
        int firstL = Math.Max(ChannelBand.FirstMultipole, band.Lmin);
        double[] whitening = Whiten(spectra.Of(weights), firstL, data.FirstShared);
        if (!data.Mask.IsNarrowed)
        {
            return new(total, Math.Sqrt(weights * total * weights), whitening) { Spectra = spectra };
        }

        // Weights for the whole sky spend their freedom on the Galactic plane, and would overstate a clean patch's faint modes.
        weights = sky.Field != SkyField.T && sky.Description.Footprints?.ParentOf(band.Region) is not null
            ? data.Constraints.LeastVariance(MaskedCovariance(data, whitening))
            : weights * Math.Sqrt(sky.Observed.SkyFraction);
        var estimate = HarmonicCoefficients.Sum(band.Lmax, [.. weights.Zip(data.Channels)]);
        double[] masked = data.Mask.SpectrumOf(estimate, whitening, data.Cancellation);
        double variance = band.Window.ToArray().Select((fade, l) => (2 * l + 1) * fade * fade * masked[l]).Sum() / (4 * Math.PI);
        return new(total, Math.Sqrt(variance), Whiten(masked, firstL, firstL)) { Spectra = spectra };
    }

    /// <summary>Whether the map of some channel weights is more than rounding, which the channels' mean squares set.</summary>
    /// <exception cref="InvalidInputException">It is not, and the field is not B.</exception>
    public static bool HoldsSignal(Vector<double> weights, Matrix<double> covariance, Vector<double> meanSquares, SkyField field)
    {
        Vector<double> rounding = (1e-14 * covariance.Diagonal()).PointwiseMaximum(1e-15 * meanSquares);
        bool holds = weights * covariance * weights > weights.PointwisePower(2) * rounding;
        return holds || (field == SkyField.B && covariance.Diagonal().Minimum() > 0)
            ? holds
            : throw new InvalidInputException(
                "The maps share no fluctuations that could be a CMB, or whatever is to be preserved: one is flat, or a "
                + "multiple of another. Check that each file is a sky map, and that all are in one thermodynamic unit.");
    }

    private static Matrix<double> MaskedCovariance(BandData data, double[] whitening)
    {
        var scale = new PatchedScale(new(data.Band.Window.ToArray(), PatchLayout.SamplingNside(data.Band.Lmax + 1)), 0);
        return PatchMoments.Measure(data.Channels, new(data.Band, [scale]), l => whitening[l], data.Mask, data.Cancellation)[0]
            .Sum();
    }

    // ℓ(ℓ + 1)C_ℓ is nearly flat, so that is what is averaged, over ℓ ± (4 + 5 %) as far down as the spectrum is known.
    private static double[] Whiten(double[] spectrum, int firstL, int knownFrom)
    {
        double[] flat = [.. spectrum.Select((power, l) => l * (l + 1.0) * power)];
        double mean = flat.Skip(firstL).Average(), sumSoFar = 0;
        double[] whitening = new double[flat.Length];
        for (int l = firstL; l < flat.Length; l++)
        {
            int reach = 4 + l / 20;
            double smooth = flat[Math.Max(knownFrom, l - reach)..Math.Min(flat.Length, l + reach + 1)].Average();

            // The floor is for a spectrum that has fallen. One that is yet to rise, as those of E and B are, is faint where
            // the foregrounds are best measured.
            sumSoFar += flat[l];
            double floor = FloorOverMeanPower * Math.Min(mean, sumSoFar / (l + 1 - firstL));
            whitening[l] = Math.Sqrt(l * (l + 1.0) / Math.Max(smooth, floor));
        }

        return whitening;
    }
}
