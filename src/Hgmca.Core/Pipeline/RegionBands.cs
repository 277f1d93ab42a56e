namespace Hgmca.Core;

/// <summary>
/// Chooses from which multipole a region is worth a fit of its own, and up to which the wider channels are worth a place in it.
/// Below its bands, a region takes its parent's weights.
/// </summary>
/// <remarks>
/// Weights that are fitted to n channels cancel about n − 1 modes of the CMB by chance, and on a patch that is a large error. It
/// outweighs all that deep channels can add where the wider ones already see the CMB clearly, as Planck does in T up to ℓ of some
/// hundreds; and all that shallow ones can add to a deep survey's E. So channels are used where they lower χ² by clearly more.
/// </remarks>
internal static class RegionBands
{
    // Narrower bins place the start of a channel's use more finely, but each has fewer modes to show a gain.
    private const double BinRatio = 1.5;

    // The gain in χ² that is needed for each free weight, beyond what chance gives it.
    private const double GainPerWeight = 2;

    // With fewer modes for each channel, a bin's gain is all chance.
    private const double MinModesPerChannel = 3;

    // The monopole and the dipole of a temperature always come from the parent, so that zero levels make no step.
    private const int FirstOfTemperature = 3;

    /// <returns>None if the region's further channels add nothing.</returns>
    public static ChannelBand[] Choose(FieldFit fit, RegionChannels region, int lmax)
    {
        SkyDescription sky = fit.Sky.Description;
        if (sky.Footprints?.ParentOf(region.Index) is not int index)
        {
            return region.Split(sky.Resolution.Lmin, lmax);
        }

        RegionChannels parent = sky.Resolution.Regions[index];
        WeightedBin[] bins =
        [
            .. BinPatches.Measure(
                    [region], [fit.ChannelsIn(region.Index)], region.Channels, BinPatches.Spaced(BinRatio), fit.Mask,
                    fit.Cancellation)
                .SelectMany(all => all).Where(bin => bin.Channels.Except(parent.Channels).Any())
                .Select(bin => WeightedBin.Of(bin, MinModesPerChannel)).OfType<WeightedBin>(),
        ];
        return Start(fit, region, parent, bins, lmax) is int start
            ? WithUsefulChannels(fit, region, parent, bins, (start, lmax)).Split(start, lmax)
            : [];
    }

    private static int? Start(FieldFit fit, RegionChannels region, RegionChannels parent, WeightedBin[] bins, int lmax)
    {
        // The parent's weights serve a whole band, so they are those of all bins with the same channels.
        int[] Shared(WeightedBin bin) => [.. bin.Patches.Channels.Intersect(parent.Channels)];
        double[] gains = Array.ConvertAll(bins, bin =>
            Gain(fit, bin, Shared(bin), bins.Where(other => Shared(other).SequenceEqual(Shared(bin))))
            - (bin.Patches.Channels.Length - 1));

        // The chance errors of a band lie in about its first two bins.
        int first = Enumerable.Range(0, bins.Length).FirstOrDefault(
            i => gains[i] > 0 && gains.Skip(i).Take(2).Sum() > GainPerWeight * (bins[i].Patches.Channels.Length - 1), -1);
        if (first < 0 && parent.Lmax >= lmax)
        {
            return null;
        }

        int start = first switch
        {
            < 0 => int.MaxValue,
            0 => 0,
            _ => bins[first].Patches.Scale.Wavelet.Window.IndexOfAnyExcept(0.0),
        };
        int firstSeen = region.Channels.Except(parent.Channels).Min(channel => region.Firsts[channel]);
        int lastStart = RegionChannels.LastStartBefore(Math.Min(parent.Lmax, lmax));
        start = Math.Min(Math.Max(start, firstSeen), lastStart);

        // A band cannot begin within the sky's own fade-in, so there it takes all multipoles.
        int lmin = fit.Sky.Description.Resolution.Lmin, fadeInEnd = RegionChannels.TransferFrom(lmin)?.Factors.Length ?? 0;
        int lowest = fadeInEnd == 0 && fit.Sky.Field == SkyField.T ? FirstOfTemperature : lmin;
        return start > fadeInEnd ? start : lowest;
    }

    // The region without its parent's channels, if its own can separate all of a range and those add nothing to them. B has too
    // little CMB for chance to matter, and keeps them for the shallow edge of a survey.
    private static RegionChannels WithUsefulChannels(
        FieldFit fit, RegionChannels region, RegionChannels parent, WeightedBin[] bins, (int First, int Last) range)
    {
        int[] further = [.. region.Channels.Except(parent.Channels)];
        int throughout = further.Count(channel => region.Firsts[channel] <= range.First && region.Lasts[channel] >= range.Last);
        if (fit.Sky.Field == SkyField.B || throughout < Math.Max(RegionChannels.MinOwnChannels, fit.Options.Spectra.Count() + 2))
        {
            return region;
        }

        (double gain, double freeWeights) = (0, 0);
        foreach (WeightedBin bin in bins.Where(bin => bin.Patches.Scale.Wavelet.Lmax > range.First))
        {
            int[] alone = [.. bin.Patches.Channels.Intersect(further)];
            gain += Gain(fit, bin, alone, [bin]);
            freeWeights += bin.Patches.Channels.Length - alone.Length;
        }

        return gain >= GainPerWeight * freeWeights ? region : region with { Channels = further };
    }

    // ν·ln(σ² of the ILC of some channels, as fitted to some bins / σ² of the ILC of all).
    private static double Gain(FieldFit fit, WeightedBin bin, int[] some, IEnumerable<WeightedBin> fitted)
    {
        double[][] spectra = [.. fit.Options.Spectra.Select(fit.Sky.Description.ResponsesTo)];
        if (some.Length < spectra.Length)
        {
            return double.PositiveInfinity;
        }

        (Vector<double> ofSome, Vector<double> ofAll) = (Ilc(some, fitted), Ilc(bin.Patches.Channels, [bin]));
        return bin.Modes * Math.Log(ofSome * bin.Among(some) * ofSome / (ofAll * bin.Moments * ofAll));

        Vector<double> Ilc(int[] channels, IEnumerable<WeightedBin> bins) =>
            new Constraints(spectra.Select(sed => channels.Select(i => sed[i])))
                .LeastVariance(bins.Select(other => other.Among(channels)).Aggregate((a, b) => a + b));
    }
}
