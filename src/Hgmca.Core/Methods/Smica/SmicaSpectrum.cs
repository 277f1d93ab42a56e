namespace Hgmca.Core;

/// <summary>The table of the CMB's spectrum in one band, from SMICA's fit there.</summary>
/// <remarks>
/// The fit weights the multipoles of a bin by their whitening, which would give a sloping spectrum's mean at another ℓ. So the
/// bins are measured again with the weights of a plain mean of D_ℓ.
/// <para>
/// Once a few smooth SEDs are nulled, what is left of the next is nearly the CMB's. So a foreground that is too faint to detect
/// can still pass for several errors' worth of CMB. As for any truncated series, the neighbouring terms tell how much: the error
/// includes the change in C with the rank, among the ranks that fit.
/// </para>
/// </remarks>
internal static class SmicaSpectrum
{
    /// <param name="match">The fit.</param>
    /// <param name="neighbors">Those of other ranks.</param>
    /// <param name="spectra">What its bins were made of.</param>
    /// <param name="beam">The beam to divide out.</param>
    /// <param name="gain">The gain to which the map is relative.</param>
    public static SmicaBandpower[] Of(
        SpectralMatch match, SpectralMatch[] neighbors, MaskedSpectra spectra, Beam beam, double gain)
    {
        (SpectralBin Bin, double ToDl)[] means = [.. match.Bins.Select(bin => MeanOfDl(bin, spectra, beam))];
        SpectralBin[] data = [.. means.Select(mean => mean.Bin)];
        (double Power, double Error)[] estimates = match.UnboundedCmb(data);
        double[][] byRank = [.. neighbors.Where(other => !other.IsPoor).Select(VariancesFrom)];
        return [.. match.Bins.Select((bin, i) =>
        {
            double factor = gain * gain * means[i].ToDl;
            double variance = Math.Pow(estimates[i].Error, 2) + byRank.Select(variances => variances[i]).Append(0).Max();
            return new SmicaBandpower(
                bin.Data.Lmin, bin.Data.Lmax, factor * estimates[i].Power, factor * Math.Sqrt(variance),
                Math.Max(0, bin.ChiSquared), bin.DegreesOfFreedom);
        })];

        // The worse a rank fits, the further the foreground that it lacks stands above one that could go undetected.
        double[] VariancesFrom(SpectralMatch other)
        {
            double misfit = Math.Max(1, other.Bins.Average(bin => bin.Misfit));
            double gainRatio = other.Gains.L2Norm() / match.Gains.L2Norm();
            return [.. other.UnboundedCmb(data).Zip(estimates, (alternative, chosen) =>
            {
                // Nested fits differ by chance with the difference of their variances. Two deviations are let pass.
                double change = gainRatio * gainRatio * alternative.Power - chosen.Power;
                double chance = Math.Abs(alternative.Error * alternative.Error - chosen.Error * chosen.Error);
                return (change * change - 4 * chance) / (misfit * misfit);
            })];
        }
    }

    // The weights have a mean of 1, so that the fitted powers stay near those of the new bin.
    private static (SpectralBin Bin, double ToDl) MeanOfDl(BinMatch match, MaskedSpectra spectra, Beam beam)
    {
        (int lmin, int lmax) = (match.Data.Lmin, match.Data.Lmax);
        int[] multipoles = [.. Enumerable.Range(lmin, lmax + 1 - lmin)];
        double[] toDl = [.. multipoles.Select(
            l => PowerSpectrum.Flattening(l) / (Math.Pow(beam[l] * spectra.Filter[l], 2) * spectra.Retained(l)))];
        double meanToDl = multipoles.Sum(l => (2 * l + 1) * ToDl(l)) / multipoles.Sum(l => 2 * l + 1);

        // Uneven terms leave fewer independent modes. The square of a measured C_ℓ is too high by 2/(2ℓ + 1).
        double[] measured = spectra.Of(match.Weights);
        double sum = multipoles.Sum(l => (2 * l + 1) * ToDl(l) * measured[l]);
        double squares = multipoles.Sum(l => Math.Pow((2 * l + 1) * ToDl(l) * measured[l], 2) / (2 * l + 3));
        double modes = squares > 0 ? Math.Min(match.Data.Modes, spectra.ModeFraction * sum * sum / squares) : match.Data.Modes;
        return (new(lmin, lmax, modes, spectra.Mean(lmin, lmax, l => ToDl(l) / meanToDl)), meanToDl);

        double ToDl(int l) => toDl[l - lmin];
    }
}
