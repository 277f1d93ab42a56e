namespace Hgmca.Core;

/// <summary>The weights that a region takes from its parent, at the multipoles below its own bands.</summary>
internal static class BorrowedWeights
{
    /// <summary>The fitted bands, and after them those that are borrowed. Each region's then cover all multipoles.</summary>
    public static IReadOnlyList<BandWeights> Complete(IReadOnlyList<BandWeights> fitted, Footprints? footprints)
    {
        List<BandWeights> all = [.. fitted];
        IEnumerable<int> regions = Enumerable.Range(0, footprints?.Regions.Length ?? 0);
        foreach (int region in regions.OrderBy(index => footprints!.Regions[index].Length))
        {
            ChannelBand? first = In(region, fitted).FirstOrDefault()?.Layout.Band;
            if (footprints!.ParentOf(region) is int parent && In(parent, all) is [{ } lowest, ..] lent
                && !(first?.Lmin <= lowest.Layout.Band.Lmin))
            {
                double[]? fade = first is null ? null : FadeBelow(first);
                all.AddRange(
                    lent.Where(band => !(band.Layout.Band.Lmin >= fade?.Length)).Select(band => Faded(band, fade, region)));
            }
        }

        return all;
    }

    /// <summary>
    /// Those of some fitted bands that a region's weights are made of: its own, and those that it borrows from.
    /// </summary>
    public static ChannelBand[] SourcesOf(int region, IReadOnlyList<ChannelBand> bands, Footprints? footprints)
    {
        ChannelBand[] ofRegion = [.. bands.Where(band => band.Region == region)];
        IEnumerable<ChannelBand> lent = footprints?.ParentOf(region) is int parent ? SourcesOf(parent, bands, footprints) : [];
        return [.. lent.Where(band => ofRegion is [] || band.Lmin < FadeBelow(ofRegion[0]).Length), .. ofRegion];
    }

    /// <summary>Those of some bands that belong to a region, from the lowest.</summary>
    public static BandWeights[] In(int region, IEnumerable<BandWeights> bands) =>
        [.. bands.Where(band => band.Layout.Band.Region == region).OrderBy(band => band.Layout.Band.Lmin)];

    // A parent's weights fade out as a region's first band fades in.
    private static double[] FadeBelow(ChannelBand first) =>
        [.. first.Window.ToArray().TakeWhile(rise => rise < 1).Select(rise => Math.Sqrt(1 - rise * rise))];

    private static BandWeights Faded(BandWeights weights, double[]? fade, int region)
    {
        ScaleWeights[] scales =
        [
            .. from scale in weights.ByScale
               let window = Times(scale.Scale.Wavelet.Window)
               where window.Length > 0
               select new ScaleWeights(new PatchedScale(new(window, scale.Scale.Nside), scale.Scale.Level), scale.Field),
        ];
        ChannelBand band = weights.Layout.Band;
        return new(new(Times(band.Window), [.. band.Channels], region), scales) { Whitening = weights.Whitening };

        double[] Times(ReadOnlySpan<double> window) =>
            fade is null
                ? [.. window]
                : [.. window.ToArray().Zip(fade, (kernel, left) => kernel * left).ToArray().AsSpan().TrimEnd(0.0)];
    }
}
