namespace Hgmca.Core;

/// <summary>Runs an ILC that works scale by scale on each band of a sky in turn.</summary>
internal static class ScaleIlc
{
    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold nothing to keep.</exception>
    public static ScaleIlcModel Run(
        string method,
        MultiFrequencySky sky,
        ScaleIlcOptions options,
        Func<IlcJob, BandWeights> solve,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        FitWeights factors = options.Begin(sky);
        PatchLayout[] layouts = options.LayoutsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, options, layouts[^1].Band.Lmax, factors, progress, cancellation);
        IReadOnlyList<HarmonicCoefficients> harmonics = calibrated.Harmonics;

        FitChoices choices = calibrated.BeginChoices(layouts.Length);
        BandWeights[] weights = [.. layouts.Select((layout, band) =>
        {
            ProgressStep? share = ProgressStep.ForBand(progress, band, layouts.Length);
            share?.Report(new("Covariances", 0));
            Constraints constraints = options.ConstraintsIn(layout.Band, sky.Description);
            return solve(new(sky, harmonics, layout, constraints, factors, share, choice => choices.Add(band, choice)));
        })];
        progress?.Report(new("Fitted", 1));
        return new(calibrated.Record(method, choices), weights);
    }
}

/// <summary>What the ILC of one band is given.</summary>
/// <param name="Sky">The sky.</param>
/// <param name="Harmonics">The coefficients of all the sky's channels.</param>
/// <param name="Layout">The band and its scales.</param>
/// <param name="Constraints">What the weights must do.</param>
/// <param name="Factors">The factors of the mask and the holes.</param>
/// <param name="Progress">Takes the band's progress, from 0 to 1.</param>
/// <param name="Report">Takes each choice that was made, with its reason.</param>
internal sealed record IlcJob(
    MultiFrequencySky Sky,
    IReadOnlyList<HarmonicCoefficients> Harmonics,
    PatchLayout Layout,
    Constraints Constraints,
    FitWeights Factors,
    IProgress<FitProgress>? Progress,
    Action<string> Report)
{
    public HarmonicCoefficients[] Channels => Layout.Band.Select(Harmonics);

    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    public PilotCmb Pilot() => PilotCmb.Estimate(Channels, Layout.Band, Constraints, Sky);

    /// <summary>Solves every scale in Gaussian windows.</summary>
    /// <param name="windowOf">The FWHM at a scale; null for the whole sky.</param>
    /// <param name="whiten">
    /// Whether the modes of a scale count alike, which also allows a <see cref="FootprintShrinkage"/>.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    public BandWeights InWindows(Func<PatchedScale, Angle?> windowOf, bool whiten, CancellationToken cancellation)
    {
        // The pilot also refuses flat maps.
        double[] whitening = Pilot().Whitening;
        var moments = new Matrix<double>[Layout.Scales.Count];
        using var synthesis = new ScaleSynthesis(Channels, Layout.Scales);
        WeightField[] fields = [.. Layout.Scales.Select((scale, i) =>
        {
            Progress?.Report(new($"Scale {i + 1}", (double)i / Layout.Scales.Count));
            ScaleMaps maps = synthesis.Run(scale, l => whiten ? whitening[l] : 1, Factors, cancellation);
            moments[i] = PatchMoments.OfScale(maps).Sum() / (4 * Math.PI);
            return LocalIlc.Solve(maps, moments[i], Constraints, windowOf(scale), cancellation);
        })];
        return new(
            Layout,
            whiten ? [.. fields.Zip(FootprintShrinkage.Shifts(this, moments), (own, shift) => own.Shifted(shift))] : fields);
    }
}
