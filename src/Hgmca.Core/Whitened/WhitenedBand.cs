namespace Hgmca.Core;

/// <summary>
/// The second moments of a band's channels in each patch of each scale, after a filter that gives every mode of a pilot
/// estimate unit variance. For weights w, wᵀMw is then the χ² of their map.
/// </summary>
internal sealed class WhitenedBand
{
    private readonly FitWeights _weights;

    /// <exception cref="InvalidInputException">The pilot estimate is flat.</exception>
    public WhitenedBand(
        MultiFrequencySky sky,
        IReadOnlyList<HarmonicCoefficients> harmonics,
        PatchLayout layout,
        Constraints constraints,
        FitWeights weights,
        CancellationToken cancellation)
    {
        (Sky, Layout, Constraints, _weights) = (sky.Description, layout, constraints, weights);
        Channels = layout.Band.Select(harmonics);
        Pilot = PilotCmb.Estimate(Channels, layout.Band, constraints, sky);
        Moments = PatchMoments.Measure(Channels, layout, l => Pilot.Whitening[l], weights, cancellation);
    }

    public SkyDescription Sky { get; }

    public PatchLayout Layout { get; }

    public Constraints Constraints { get; }

    public HarmonicCoefficients[] Channels { get; }

    public PilotCmb Pilot { get; }

    /// <summary>For each scale, a channels × channels matrix for each of its patches.</summary>
    public MomentTable[] Moments { get; }

    /// <summary>
    /// For each scale, each patch's share of the sky, counted with the squares of the mask's and holes' factors.
    /// </summary>
    public double[][] Coverage => field ??= [.. Layout.Scales.Select(_weights.Coverage)];

    /// <summary>The patches of a scale from the faintest to the brightest, without those that are mostly masked.</summary>
    public static int[] Ranked(double[] coverage, Func<int, double> momentOf)
    {
        double least = coverage.Max() / 2;
        int[] patches = [.. Enumerable.Range(0, coverage.Length).Where(patch => coverage[patch] > least)];
        Array.Sort(Array.ConvertAll(patches, patch => momentOf(patch) / coverage[patch]), patches);
        return patches;
    }

    /// <summary>What white noise of unit C_ℓ in each channel would add to the moments of a whole scale.</summary>
    public Vector<double> WhiteNoiseIn(PatchedScale scale) => CreateVector.DenseOfEnumerable(
        from channel in Layout.Band.Channels
        select Sky.Resolution.WhiteNoiseThrough(channel, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * Pilot.Whitening[l]));
}
