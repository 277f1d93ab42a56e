namespace Hgmca.Core;

/// <summary>
/// The step that continues each channel past its footprint with what wider channels predict of it. Only the error of that
/// prediction is left to a smooth fill, so the edge turns no E into B, and rings through no filter or beam.
/// </summary>
/// <remarks>
/// The prediction is p = Σ a(ℓ)·d over the wider channels, with Σ a = 1, so that it holds the whole CMB. The channel arrives as
/// Fill(d), and filling is linear. So adding p − Fill(p) gives p + Fill(d − p).
/// </remarks>
/// <param name="sky">The fitted sky, with its footprints.</param>
/// <param name="coefficients">For each channel, the a(ℓ) of each of the sky's channels; or none, if it is not continued.</param>
internal sealed class FootprintContinuation(SkyDescription sky, double[][][] coefficients) : FittedStage
{
    // With fewer modes for each channel, a regression is worse than the mean of the channels.
    private const int MinModesPerChannel = 10;

    // Patches of 7°, or larger ones at a coarse scale.
    private const int PatchLevel = 4;

    public double[][][] Coefficients => coefficients;

    /// <summary>Regresses each channel on wider ones, where both observed.</summary>
    /// <param name="sky">The sky.</param>
    /// <param name="channels">Its channels, with their gaps filled smoothly.</param>
    /// <param name="calibration">What makes their responses to the CMB equal; null if they are.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>Null if no channel is continued.</returns>
    public static FootprintContinuation? Fit(
        SkyDescription sky, FieldChannels channels, FittedStage? calibration, FitMask mask, CancellationToken cancellation)
    {
        channels = calibration?.Apply(channels, cancellation) ?? channels;
        int[] lasts = [.. channels[channels.Components[0]].Select(alm => alm.Lmax)];
        double[][][] coefficients = [.. lasts.Select(_ => (double[][])[])];
        foreach (Footprint footprint in sky.Footprints?.All ?? [])
        {
            if (sky.Footprints!.ContinuationOf(footprint)?.Channels is not { } wider)
            {
                continue;
            }

            Array.ForEach(footprint.Channels, target => coefficients[target] = [.. lasts.Select(_ => new double[lasts[target] + 1])]);
            var predictors = new RegionChannels(0, wider, sky.Resolution.ChannelLmin, lasts);
            foreach (ChannelBand band in predictors.Split(predictors.Lmin, predictors.Lmax))
            {
                foreach (IGrouping<(int First, int Last), int> targets in footprint.Channels
                    .GroupBy(target => (Math.Max(band.Lmin, sky.Resolution.ChannelLmin[target]), Math.Min(band.Lmax, lasts[target]))))
                {
                    Vector<double>[] slopes = Regress(
                        channels, band, [.. targets], targets.Key, mask.For([.. wider, .. footprint.Channels]), cancellation);
                    targets.Zip(slopes).ToList().ForEach(pair => Add(band, pair.First, pair.Second));
                }
            }
        }

        return coefficients.Any(target => target is not []) ? new(sky, coefficients) : null;

        // The step acts on the channels as they were observed, before any calibration.
        void Add(ChannelBand band, int target, Vector<double> slopes)
        {
            foreach ((int predictor, double slope) in band.Channels.Zip(slopes))
            {
                for (int l = 0; l <= Math.Min(band.Lmax, lasts[target]); l++)
                {
                    double gains = calibration is null ? 1 : calibration.FactorAt(predictor, l) / calibration.FactorAt(target, l);
                    coefficients[target][predictor][l] += band.Window[l] * band.Window[l] * slope * gains;
                }
            }
        }
    }

    /// <remarks>Footprints go from the widest, so a channel that predicts others has been continued itself.</remarks>
    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default)
    {
        HarmonicCoefficients[][] continued = [.. Enumerable.Range(0, channels.Count).Select(i => channels.Channel(i).ToArray())];
        var transforms = FieldTransforms.Of(channels.Components.Count);
        foreach (Footprint footprint in sky.Footprints!.All)
        {
            foreach (int[] targets in footprint.Channels.Where(target => coefficients[target] is not [])
                .GroupBy(target => sky.Maps[target].Nside).SelectMany(alike => alike.Chunk(HarmonicEngine.MapsPerPass / 2)))
            {
                (int nside, int lmax) = (sky.Maps[targets[0]].Nside, targets.Max(target => continued[target][0].Lmax));
                HealpixMap[] predicted = transforms.Synthesize(
                    [.. targets.SelectMany(target => Prediction(target, continued, lmax))], nside, cancellation);
                HoleFilling filling = transforms.Parts == 1 ? HoleFilling.AboutDipole : HoleFilling.Plain;
                HealpixMap[] missed = Array.ConvertAll(
                    predicted, map => map.Subtract(SkyHoles.Fill(footprint.Gap.CutFrom(map), filling, present: null, cancellation)));
                foreach ((int target, HarmonicCoefficients[] added) in
                    targets.Zip(ChannelAnalysis.Analyze(transforms, missed, lmax, cancellation).Chunk(transforms.Parts)))
                {
                    continued[target] = [.. continued[target].Zip(added, (alm, more) => HarmonicCoefficients.Sum(
                        alm.Lmax, (1, alm), (1, more.Filter(sky.Resolution.Transfer(target, alm.Lmax)))))];
                }
            }
        }

        return new(continued);
    }

    public override string ToString() => "the continuation of channels past their footprints";

    // For each target, the slopes on a band's channels. E and B share them, which keeps the prediction local in Q and U.
    private static Vector<double>[] Regress(
        FieldChannels channels, ChannelBand band, int[] targets, (int First, int Last) range, FitMask mask,
        CancellationToken cancellation)
    {
        int count = band.Channels.Count;
        double[] window = [.. band.Window[..(range.Last + 1)].ToArray()
            .Select((fade, l) => l < Math.Max(range.First, ChannelBand.FirstMultipole) ? 0 : fade)];
        if (count == 1 || mask.SkyFraction * window.Select((h, l) => (2 * l + 1) * h * h).Sum() < MinModesPerChannel * count)
        {
            return [.. targets.Select(_ => CreateVector.Dense(count, 1.0 / count))];
        }

        int nside = PatchLayout.SamplingNside(range.Last);
        var scale = new PatchedScale(new(window, nside), Math.Min(PatchLevel, PatchLayout.DeepestLevel(nside)));
        MomentTable[] byComponent = [.. channels.Components.Select(part => PatchMoments.Measure(
            [.. band.Channels.Concat(targets).Select(channel => channels[part][channel])], new(band, [scale]), l => l + 1, mask,
            cancellation)[0])];
        double[] weights = byComponent[0].WeightsAgainstGlare(mask.Coverage(scale));
        Matrix<double> moments = byComponent.Select(patches => patches.WeightedSum(weights)).Aggregate((a, b) => a + b);
        var constraints = new Constraints([[.. new double[count], 1], Enumerable.Repeat(1.0, count + 1)]);
        return [.. targets.Select((_, i) => -constraints.LeastVariance(CreateMatrix.Dense(
            count + 1, count + 1, (row, column) => moments[row < count ? row : count + i, column < count ? column : count + i]))
            .SubVector(0, count))];
    }

    // What the target's own map would show, with its beam and its filter.
    private IEnumerable<HarmonicCoefficients> Prediction(int target, HarmonicCoefficients[][] channels, int lmax) =>
        channels[target].Select((alm, part) =>
        {
            (HarmonicCoefficients sum, double[] observed) =
                (HarmonicCoefficients.Sum(lmax, (0, alm)), sky.Resolution.ToObserved(target, alm.Lmax));
            foreach ((double[] slopes, HarmonicCoefficients[] predictor) in coefficients[target].Zip(channels))
            {
                if (slopes.AsSpan().ContainsAnyExcept(0.0))
                {
                    predictor[part].AddFilteredTo(
                        [.. slopes.Zip(observed, (slope, gain) => slope * gain).Take(predictor[part].Lmax + 1)], sum.Storage, lmax);
                }
            }

            return sum;
        });
}
