using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>GNILC's linear filter, which gives the foregrounds of every channel.</summary>
/// <param name="bands">
/// For each band, the weights of the ILC that guides it, and the foregrounds of each patch of each scale.
/// </param>
internal sealed class ForegroundFilter((BandWeights Ilc, ForegroundSpace[][] Spaces)[] bands)
{
    // A patch and its neighbours then hold about a dozen modes for each channel, and noise does not pass for a foreground.
    private const int ModesPerChannel = 2, DeepestLevel = 5;

    public BandWeights[] Ilc { get; } = [.. bands.Select(band => band.Ilc)];

    public ForegroundSpace[][][] Spaces { get; } = [.. bands.Select(band => band.Spaces)];

    public static PatchLayout[] LayoutsFor(ChannelBand[] bands, SkyDescription sky) =>
        PatchLayout.For(
            new ScaleDiscretizedKernels(), sky.Nside, bands, AdaptiveWeights.DeepestTrial(depth: null, sky.Maps.Count));

    /// <summary>The memory that a fit and its foregrounds take, beside the channels.</summary>
    public static double Bytes(PatchLayout[] layouts, SkyDescription sky) =>
        layouts.Max(AdaptiveWeights.Bytes) + 2 * JobMemory.ForHarmonics(sky, layouts[^1].Band.Lmax);

    /// <summary>Fits the ILC under the job's mask, and the foregrounds under another.</summary>
    public static (BandWeights, ForegroundSpace[][]) FitBand(
        BandJob job, FitMask holes, InstrumentNoise noise, PowerSpectrum? theory)
    {
        var band = new WhitenedBand(job);
        var cmb = AdaptiveWeights.Fit(band, depth: null, step: null);
        cmb.Choices.ToList().ForEach(job.Report);
        job.Progress?.Report(new("Foregrounds", 0.8));
        WhitenedBand whole = holes == job.Mask ? band : new(job with { Mask = holes });
        return (cmb.Weights, [.. cmb.Weights.Fields.Select((ilc, scale) => SpacesIn(whole, scale, ilc, noise, theory))]);
    }

    /// <summary>The foregrounds of some channels from ℓ = 2, each as far as it reaches.</summary>
    public HarmonicCoefficients[] Apply(IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sums =
            [.. channels.Select(own => new HarmonicCoefficients(new Complex[own.Storage.Length], own.Lmax, own.Unit, own.Frame))];
        foreach ((PatchLayout layout, ForegroundSpace[][] spaces) in Ilc.Select(band => band.Layout).Zip(Spaces))
        {
            foreach ((PatchedScale scale, ForegroundSpace[] patches) in layout.Scales.Zip(spaces))
            {
                BandWeights.AddEach(
                    layout.Band.Select(sums),
                    channel => WeightField.Blend([.. patches.Select(own => own.WeightsFor(channel, layout.Band.Channels.Count))]),
                    scale, layout.Band.Select(channels), ChannelBand.FirstMultipole, cancellation);
            }
        }

        return sums;
    }

    private static ForegroundSpace[] SpacesIn(
        WhitenedBand band, int index, WeightField ilc, InstrumentNoise noise, PowerSpectrum? theory)
    {
        (BandJob job, PatchedScale scale) = (band.Job, band.Job.Layout.Scales[index]);
        int level = Enumerable.Range(0, Math.Min(scale.Level, DeepestLevel) + 1)
            .Last(own => own == 0 || PatchTree.PatchCount(own) * ModesPerChannel * job.Channels.Length <= scale.Modes);
        (MomentTable moments, double[] coverage) =
            (band.Moments[index].Pool(level), job.Mask.Coverage(scale with { Level = level }));
        Vector<double> mean = noise.Through(job.Layout.Band, scale.Wavelet.Lmax, Filter);
        if (mean.Minimum() <= 0)
        {
            return [new([], [])];
        }

        double[][] patterns = [.. job.Layout.Band.Channels.Select(channel => noise.Pattern(channel, level))];
        Vector<double>[] weights = [.. coverage.Select((_, patch) => CreateVector.Dense(
            level == 0 ? ilc.Mean() : ilc.At(new HealpixGrid(1 << (level - 1), PixelOrdering.Nested).DirectionOf(patch))))];
        double cmb = theory?.Lmax >= scale.Wavelet.Lmax ? TheoryPower() : EstimatedPower();
        return ParallelLoop.Select(
            coverage.Length,
            patch => ForegroundSpace.Find(moments.MeanAround(patch, coverage), NoiseIn(patch), cmb, weights[patch]),
            job.Cancellation);

        double Filter(int l) => scale.Wavelet.Window[l] * band.Pilot.Whitening[l];

        Vector<double> NoiseIn(int patch) =>
            mean.MapIndexed((channel, power) => power * PatchTree.MeanAround(level, patch, patterns[channel]));

        double TheoryPower() => Enumerable.Range(0, scale.Wavelet.Lmax + 1)
            .Sum(l => (2 * l + 1) * Math.Pow(Filter(l) * job.Sky.Description.Resolution.Output[l], 2) * theory[l]);

        // The median patch, because residual foregrounds raise a few.
        double EstimatedPower()
        {
            int[] ranked = PatchTree.Ranked(coverage, Excess);
            return Math.Max(0, Excess(ranked[ranked.Length / 2]) / coverage[ranked[ranked.Length / 2]]);
        }

        double Excess(int patch) => moments.MomentOf(patch, weights[patch].AsArray())
            - coverage[patch] * (weights[patch].PointwisePower(2) * NoiseIn(patch));
    }
}
