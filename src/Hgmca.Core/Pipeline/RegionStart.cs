namespace Hgmca.Core;

/// <summary>Finds from which multipole a region's further channels are worth a fit of its own. Below, it takes its parent's.</summary>
/// <remarks>
/// Weights that are fitted to n channels cancel about n − 1 modes of the CMB by chance, and on a patch that is a large error. It
/// outweighs all that deep channels can add where the wider ones already see the CMB clearly, as Planck does in T up to ℓ of some
/// hundreds. So a region begins at the first bin in which its channels lower χ² by clearly more.
/// </remarks>
internal static class RegionStart
{
    private const double BinRatio = 1.5;

    // The gain in χ² that a bin needs for each free weight, beyond what chance gives it.
    private const double GainPerWeight = 2;

    // With fewer modes for each channel, a bin's gain is all chance.
    private const double MinModesPerChannel = 3;

    // The monopole and the dipole of a temperature always come from the parent, so that zero levels make no step.
    private const int FirstOfTemperature = 3;

    /// <returns>Null if the region's further channels add nothing.</returns>
    public static int? Find(FieldFit fit, RegionChannels region)
    {
        SkyDescription sky = fit.Sky.Description;
        if (sky.Footprints?.ParentOf(region.Index) is not int index)
        {
            return sky.Resolution.Lmin;
        }

        (RegionChannels parent, int lmax) = (sky.Resolution.Regions[index], Math.Min(fit.Bands[^1].Lmax, region.Lmax));
        BinPatches[] bins =
        [
            .. BinPatches.Measure([region], [fit.Channels[fit.Sky.Field]], region.Channels, BinRatio, fit.Mask, fit.Cancellation)
                .SelectMany(all => all).Where(bin => bin.Channels.Except(parent.Channels).Any()
                    && bin.Modes * bin.Coverage.Sum() >= MinModesPerChannel * bin.Channels.Length),
        ];
        int first = Array.FindIndex(bins, bin => Gain(fit, bin, parent) > GainPerWeight * (bin.Channels.Length - 1));
        if (first < 0 && parent.Lmax >= lmax)
        {
            return null;
        }

        int start = first < 0 ? int.MaxValue : first == 0 ? 0 : bins[first].Scale.Wavelet.Window.IndexOfAnyExcept(0.0);
        start = Math.Max(start, region.Channels.Except(parent.Channels).Min(channel => region.Firsts[channel]));
        start = Math.Min(start, RegionChannels.LastStartBefore(Math.Min(parent.Lmax, lmax)));
        int wholeFrom = RegionChannels.TransferFrom(sky.Resolution.Lmin)?.Factors.Length ?? 0;
        return start > wholeFrom ? start : wholeFrom == 0 && fit.Sky.Field == SkyField.T ? FirstOfTemperature : sky.Resolution.Lmin;
    }

    // ν·ln(σ² of the parent's ILC / σ² of the region's), less the number of further weights.
    private static double Gain(FieldFit fit, BinPatches bin, RegionChannels parent)
    {
        double[] weights = bin.Moments.WeightsAgainstGlare(bin.Coverage);
        Matrix<double> moments = bin.Moments.WeightedSum(weights);
        int[] all = [.. Enumerable.Range(0, bin.Channels.Length)], shared = Array.FindAll(all, i => parent.Channels.Contains(bin.Channels[i]));
        double[][] spectra = [.. fit.Options.Spectra.Select(fit.Sky.Description.ResponsesTo)];
        return shared.Length < spectra.Length
            ? double.PositiveInfinity
            : bin.Modes * SpanMath.Dot(weights, bin.Coverage) * Math.Log(Variance(shared) / Variance(all)) - (all.Length - shared.Length);

        double Variance(int[] rows)
        {
            Matrix<double> part = CreateMatrix.Dense(rows.Length, rows.Length, (i, j) => moments[rows[i], rows[j]]);
            Vector<double> ilc = new Constraints(spectra.Select(responses => rows.Select(i => responses[bin.Channels[i]]))).LeastVariance(part);
            return ilc * part * ilc;
        }
    }
}
