namespace Hgmca.Core;

/// <summary>
/// The second moments of a band's channels in each patch of each scale, after a filter that gives every mode of a pilot
/// estimate unit variance. For weights w, wᵀMw is then the χ² of their map.
/// </summary>
internal sealed class WhitenedBand
{
    /// <exception cref="InvalidInputException">The pilot estimate is flat.</exception>
    public WhitenedBand(BandJob job, bool withBlocks = false)
    {
        (Job, Pilot) = (job, PilotCmb.Estimate(job));
        Blocks = withBlocks ? BlockMoments.Measure(job.Channels, job.Layout, Whitening, job.Mask, job.Cancellation) : [];
        Moments = withBlocks
            ? [.. Blocks.Zip(job.Layout.Scales, (blocks, scale) => blocks.Trusted.Pool(scale.Level))]
            : PatchMoments.Measure(job.Channels, job.Layout, Whitening, job.Mask, job.Cancellation);

        double Whitening(int l) => Pilot.Whitening[l];
    }

    public BandJob Job { get; }

    public PilotCmb Pilot { get; }

    /// <summary>For each scale, a channels × channels matrix for each of its patches.</summary>
    public MomentTable[] Moments { get; }

    /// <summary>The same in each scale's blocks, if they were asked for.</summary>
    public BlockMoments[] Blocks { get; }

    /// <summary>
    /// For each scale, each patch's share of the sky, counted with the squares of the mask's and holes' factors.
    /// </summary>
    public double[][] Coverage => field ??= [.. Job.Layout.Scales.Select(Job.Mask.Coverage)];

    /// <summary>What white noise of unit C_ℓ in each channel would add to the moments of a whole scale.</summary>
    public Vector<double> WhiteNoiseIn(PatchedScale scale) => CreateVector.DenseOfEnumerable(
        from channel in Job.Layout.Band.Channels
        select Job.Sky.Description.Resolution.WhiteNoiseThrough(
            channel, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * Pilot.Whitening[l]));
}
