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
            new ScaleDiscretizedKernels(), sky.Nside, bands, PatchLayout.DeepestTrial(depth: null, sky.Maps.Count));

    /// <summary>The memory that a fit and its foregrounds take, beside the channels.</summary>
    public static double Bytes(PatchLayout[] layouts, SkyDescription sky) =>
        layouts.Max(AdaptiveWeights.Bytes) + 2 * JobMemory.ForHarmonics(sky, layouts[^1].Band.Lmax);

    /// <summary>The patches of the ILC that guides it.</summary>
    public static IReadOnlyList<ScaleCells> CellsOf(BandData band) =>
        band.MeasurePatches(band.Scales(new ScaleDiscretizedKernels(), band.MaxDepth));

    /// <summary>Fits the ILC under the band's mask, and the foregrounds under another.</summary>
    public static (BandWeights, ForegroundSpace[][]) FitBand(BandData band, FitMask holes, PowerSpectrum? theory)
    {
        IReadOnlyList<ScaleCells> cells = CellsOf(band);
        var ilc = new BandWeights(band.Band, cells.WeighOnTree());
        band.Progress?.Report(new("Foregrounds", 0.8));
        return (ilc, [.. (holes.For(band.Band.Channels) == band.Mask ? cells : CellsOf(band.With(holes)))
            .Zip(ilc.Fields, (scale, weights) => SpacesIn(scale, weights, theory))]);
    }

    /// <summary>The foregrounds of some channels from ℓ = 2, each as far as it reaches.</summary>
    public HarmonicCoefficients[] Apply(IReadOnlyList<HarmonicCoefficients> channels, CancellationToken cancellation)
    {
        HarmonicCoefficients[] sums =
            [.. channels.Select(alm => new HarmonicCoefficients(new Complex[alm.Storage.Length], alm.Lmax, alm.Unit, alm.Frame))];
        foreach ((PatchLayout layout, ForegroundSpace[][] spaces) in Ilc.Select(band => band.Layout).Zip(Spaces))
        {
            foreach ((PatchedScale scale, ForegroundSpace[] patches) in layout.Scales.Zip(spaces))
            {
                BandWeights.AddEach(
                    layout.Band.Select(sums),
                    channel =>
                        WeightField.Blend([.. patches.Select(space => space.WeightsFor(channel, layout.Band.Channels.Count))]),
                    scale, layout.Band.Select(channels), ChannelBand.FirstMultipole, cancellation);
            }
        }

        return sums;
    }

    private static ForegroundSpace[] SpacesIn(ScaleCells cells, WeightField ilc, PowerSpectrum? theory)
    {
        (BandData band, PatchedScale scale, NoiseModel noise) = (cells.Band, cells.Scale, cells.Band.Noise.Model);
        Func<int, double> filter = band.FilterOf(scale);
        int level = Enumerable.Range(0, Math.Min(scale.Level, DeepestLevel) + 1)
            .Last(trial => trial == 0 || PatchTree.PatchCount(trial) * ModesPerChannel * band.Channels.Count <= scale.Modes);
        (MomentTable moments, double[] coverage) =
            (cells.Moments.Pool(level), band.Mask.Coverage(scale with { Level = level }));
        Vector<double> mean = noise.Through(band.Band, scale.Wavelet.Lmax, filter);
        if (mean.Minimum() <= 0)
        {
            return [new([], [])];
        }

        double[][] patterns = [.. band.Band.Channels.Select(channel => noise.Pattern(channel, level))];
        Vector<double>[] weights = [.. coverage.Select((_, patch) => CreateVector.Dense(
            level == 0 ? ilc.Mean() : ilc.At(PatchTree.GridAt(level).DirectionOf(patch))))];
        double cmb = theory?.Lmax >= scale.Wavelet.Lmax ? TheoryPower() : EstimatedPower();
        return ParallelLoop.Select(
            coverage.Length,
            patch => ForegroundSpace.Find(moments.MeanAround(patch, coverage), NoiseIn(patch), cmb, weights[patch]),
            band.Cancellation);

        Vector<double> NoiseIn(int patch) =>
            mean.MapIndexed((channel, power) => power * PatchTree.MeanAround(level, patch, patterns[channel]));

        double TheoryPower() => Enumerable.Range(0, scale.Wavelet.Lmax + 1)
            .Sum(l => (2 * l + 1) * Math.Pow(filter(l) * band.Sky.Description.Resolution.Output[l], 2) * theory[l]);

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
