namespace Hgmca.Core;

/// <summary>
/// The generalised needlet ILC (Remazeilles, Delabrouille and Cardoso 2011; Planck Collaboration XLVIII, arXiv:1605.09387). At
/// each scale and place it counts the foregrounds that stand above the noise, and keeps them in every channel, with as little CMB
/// and noise as it can. Its CMB map is the hierarchical ILC's.
/// </summary>
public static class GnilcSolver
{
    internal const string Method = "gnilc";

    // A patch and its neighbours then hold about a dozen modes for each channel, and noise does not pass for a foreground.
    private const int ModesPerChannel = 2, DeepestLevel = 5;

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static GnilcModel Fit(
        MultiFrequencySky sky,
        GnilcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        FitMask mask = options.Begin(sky);
        PatchLayout[] layouts = options.LayoutsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, options, layouts[^1].Band.Lmax, mask, progress, cancellation);
        InstrumentNoise noise = calibrated.MeasureNoise(layouts[0].Band, sky.Field);
        PowerSpectrum? theory = options.Theory.GetValueOrDefault(sky.Field);
        calibrated.Choices.Add($"the CMB's spectrum from {(theory is null ? "our own estimate" : "the theory")}");
        (BandWeights Weights, ForegroundSpace[][] Spaces)[] fits = calibrated.FitBands(layouts, "Covariances", FitBand);
        return new(calibrated.Record(Method), [.. fits.Select(fit => fit.Weights)], [.. fits.Select(fit => fit.Spaces)]);

        (BandWeights, ForegroundSpace[][]) FitBand(BandJob job)
        {
            var band = new WhitenedBand(job);
            var cmb = AdaptiveWeights.Fit(band, depth: null, step: null);
            cmb.Choices.ToList().ForEach(job.Report);
            job.Progress?.Report(new("Foregrounds", 0.8));

            // The foregrounds are wanted under a mask too, so only holes are left out.
            WhitenedBand whole = options.Mask is null ? band : new(job with { Mask = new(sky, mask: null, maskedWeight: 1) });
            return (cmb.Weights, [.. cmb.Weights.Fields.Select((ilc, scale) => SpacesIn(whole, scale, ilc, noise, theory))]);
        }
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

        Vector<double> NoiseIn(int patch) => mean.MapIndexed((channel, power) => power * PatchTree.Surroundings(level, patch)
            .Sum(one => one.Share * patterns[channel][one.Patch]) / PatchTree.Surroundings(level, patch).Sum(one => one.Share));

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
