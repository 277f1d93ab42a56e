namespace Hgmca.Core;

/// <summary>
/// Finds from which multipole a region's further channels are worth a fit of its own. Below, it takes its parent's.
/// </summary>
/// <remarks>
/// Weights that are fitted to n channels cancel about n − 1 modes of the CMB by chance, and on a patch that is a large error. It
/// outweighs all that deep channels can add where the wider ones already see the CMB clearly, as Planck does in T up to ℓ of some
/// hundreds. So a region begins at the first bin in which its channels lower χ² by clearly more.
/// </remarks>
internal static class RegionStart
{
    private const double BinRatio = 1.5;

    // The gain in χ² that is needed for each free weight, beyond what chance gives it.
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
        WeightedBin[] bins =
        [
            .. BinPatches.Measure([region], [fit.Channels[fit.Sky.Field]], region.Channels, BinRatio, fit.Mask, fit.Cancellation)
                .SelectMany(all => all).Where(bin => bin.Channels.Except(parent.Channels).Any())
                .Select(bin => WeightedBin.Of(bin, MinModesPerChannel)).OfType<WeightedBin>(),
        ];

        // The chance errors of a band lie in about its first two bins.
        double[] gains = Array.ConvertAll(bins, bin => Gain(fit, bin, bins, parent));
        int first = Enumerable.Range(0, bins.Length).FirstOrDefault(
            i => gains[i] > 0 && gains.Skip(i).Take(2).Sum() > GainPerWeight * (bins[i].Patches.Channels.Length - 1), -1);
        if (first < 0 && parent.Lmax >= lmax)
        {
            return null;
        }

        int start = first < 0 ? int.MaxValue : first == 0 ? 0 : bins[first].Patches.Scale.Wavelet.Window.IndexOfAnyExcept(0.0);
        start = Math.Max(start, region.Channels.Except(parent.Channels).Min(channel => region.Firsts[channel]));
        start = Math.Min(start, RegionChannels.LastStartBefore(Math.Min(parent.Lmax, lmax)));
        int wholeFrom = RegionChannels.TransferFrom(sky.Resolution.Lmin)?.Factors.Length ?? 0;
        return start > wholeFrom
            ? start
            : wholeFrom == 0 && fit.Sky.Field == SkyField.T ? FirstOfTemperature : sky.Resolution.Lmin;
    }

    // ν·ln(σ² of the parent / σ² of the region), less what chance gives the region's weights. The parent's weights serve a whole
    // band, so they are those of all bins with the same channels.
    private static double Gain(FieldFit fit, WeightedBin bin, WeightedBin[] all, RegionChannels parent)
    {
        int[] channels = bin.Patches.Channels, shared = [.. channels.Intersect(parent.Channels)];
        double[][] spectra = [.. fit.Options.Spectra.Select(fit.Sky.Description.ResponsesTo)];
        if (shared.Length < spectra.Length)
        {
            return double.PositiveInfinity;
        }

        Vector<double> ofParent =
            Ilc(shared, all.Where(other => other.Patches.Channels.Intersect(parent.Channels).SequenceEqual(shared)));
        Vector<double> ofRegion = Ilc(channels, [bin]);
        double ratio = ofParent * bin.Among(shared) * ofParent / (ofRegion * bin.Moments * ofRegion);
        return bin.Modes * Math.Log(ratio) - (channels.Length - 1);

        Vector<double> Ilc(int[] some, IEnumerable<WeightedBin> bins) =>
            new Constraints(spectra.Select(sed => some.Select(i => sed[i])))
                .LeastVariance(bins.Select(other => other.Among(some)).Aggregate((a, b) => a + b));
    }
}
