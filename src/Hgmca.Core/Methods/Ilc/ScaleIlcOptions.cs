namespace Hgmca.Core;

/// <summary>The settings of the ILC methods that work scale by scale.</summary>
public abstract record ScaleIlcOptions : ConstrainedOptions
{
    private protected ScaleIlcOptions()
    {
    }

    /// <summary>The scales of each band. It costs no transform.</summary>
    /// <exception cref="InvalidInputException">The settings do not suit the sky.</exception>
    internal abstract PatchLayout[] LayoutsFor(SkyDescription sky);

    internal sealed override double BytesFor(SkyDescription sky)
    {
        PatchLayout[] layouts = LayoutsFor(sky);
        return JobMemory.ForTransforms(
            sky,
            [.. layouts.Select(layout => layout.Band)],
            band => JobMemory.ForScale(sky, layouts[band].Band) + BytesIn(layouts[band], sky));
    }

    /// <summary>Fits each band of a sky in turn.</summary>
    /// <exception cref="InvalidInputException">The settings do not suit the sky, or the maps hold nothing to keep.</exception>
    internal ScaleIlcModel Fit(
        string method, MultiFrequencySky sky, Func<BandJob, BandWeights> fitBand, IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        FitMask mask = Begin(sky);
        PatchLayout[] layouts = LayoutsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, this, layouts[^1].Band.Lmax, mask, progress, cancellation);
        BandWeights[] weights =
            calibrated.FitBands(layouts, "Covariances", job => calibrated.SplitNoiseIn(job.Layout.Band) is { } noise
            ? CrossCovariances.Apply(fitBand(job), job, noise, whiten: !FitsLowMultipoles || FootprintShrinkage.IsSmall(mask))
            : fitBand(job));
        return new(calibrated.Record(method), weights);
    }

    internal sealed override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        new ScaleIlcModel(record, WeightTables.DecodeAll(file, record.Sky.Nside, bands));

    /// <summary>What the fit of one band holds besides the channels' maps at one scale.</summary>
    private protected abstract double BytesIn(PatchLayout layout, SkyDescription sky);
}
