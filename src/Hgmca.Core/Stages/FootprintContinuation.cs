namespace Hgmca.Core;

/// <summary>
/// The step that continues each channel past its footprint with what wider channels predict of it. Only the error of that
/// prediction is left to a smooth fill, so the edge turns no E into B, and rings through no filter or beam.
/// </summary>
/// <remarks>
/// The prediction p = Σ a(ℓ)·d is a regression on the wider channels, and so a Wiener filter. One that kept the whole CMB would
/// put a shallow survey's noise beside a deep patch, from where E and B carry it inside. The channel arrives as Fill(d), and
/// filling is linear, so adding p − Fill(p) gives p + Fill(d − p).
/// </remarks>
/// <param name="sky">The fitted sky, with its footprints.</param>
/// <param name="slopes">
/// For each channel, a(ℓ) for each of its components and each of the sky's channels; none if it is not continued.
/// </param>
internal sealed class FootprintContinuation(SkyDescription sky, double[][][][] slopes) : FittedStage
{
    // With fewer modes for each channel, the errors of a regression would add more than it predicts.
    private const int MinModesPerChannel = 20;

    // Patches of 7°, or larger ones at a coarse scale.
    private const int PatchLevel = 4;

    public double[][][][] Slopes => slopes;

    /// <summary>Regresses each channel on wider ones, where both observed.</summary>
    /// <returns>Null if no channel is continued.</returns>
    public static FootprintContinuation? Fit(
        SkyDescription sky, FieldChannels channels, FitMask mask, CancellationToken cancellation)
    {
        int[] lasts = [.. channels[channels.Components[0]].Select(alm => alm.Lmax)], firsts = sky.Resolution.ChannelLmin;
        double[][][][] slopes = [.. lasts.Select(_ => (double[][][])[])];
        foreach (Footprint footprint in sky.Footprints?.All ?? [])
        {
            if (sky.Footprints!.ContinuationOf(footprint)?.Channels is not { } wider)
            {
                continue;
            }

            Array.ForEach(footprint.Channels, target => slopes[target] =
                [.. channels.Components.Select(_ => Array.ConvertAll(lasts, _ => new double[lasts[target] + 1]))]);
            (var predictors, FitMask overlap) =
                (new RegionChannels(0, wider, firsts, lasts), mask.For([.. wider, .. footprint.Channels]));
            double minModes = MinModesPerChannel * wider.Length / overlap.SkyFraction;
            var regressions =
                from layout in PatchLayout.For(
                    new ScaleDiscretizedKernels(), sky.Nside, predictors.Split(predictors.Lmin, predictors.Lmax), depth: 0)
                from scale in layout.Merged(minModes).Scales
                from targets in footprint.Channels.GroupBy(target => (
                    First: Math.Max(ChannelBand.FirstMultipole, firsts[target]),
                    Last: Math.Min(scale.Wavelet.Lmax, lasts[target])))
                let window = scale.Wavelet.Window[..(targets.Key.Last + 1)].ToArray()
                let seen = window.Select((kernel, l) => l < targets.Key.First ? 0 : kernel).ToArray()
                where seen.Select((kernel, l) => (2 * l + 1) * kernel * kernel).Sum() >= minModes
                from part in channels.Components.Index()
                from fitted in targets.Zip(Regress(channels[part.Item], layout.Band, [.. targets], seen, overlap, cancellation))
                from term in layout.Band.Channels.Zip(fitted.Second)
                select (Sum: slopes[fitted.First][part.Index][term.First], Slope: term.Second, Window: window);
            foreach ((double[] sum, double slope, double[] window) in regressions)
            {
                SpanMath.AddScaled(Array.ConvertAll(window, kernel => kernel * kernel), slope, sum.AsSpan(0, window.Length));
            }
        }

        return slopes.Any(target => target is not []) ? new(sky, slopes) : null;
    }

    /// <remarks>Footprints go from the widest, so a channel that predicts others has been continued itself.</remarks>
    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default)
    {
        HarmonicCoefficients[][] continued = [.. Enumerable.Range(0, channels.Count).Select(i => channels.Channel(i).ToArray())];
        var transforms = FieldTransforms.Of(channels.Components.Count);
        foreach (Footprint footprint in sky.Footprints!.All)
        {
            foreach (int[] targets in footprint.Channels.Where(target => slopes[target] is not [])
                .GroupBy(target => sky.Maps[target].Nside).SelectMany(alike => alike.Chunk(HarmonicEngine.MapsPerPass / 2)))
            {
                (int nside, int lmax) = (sky.Maps[targets[0]].Nside, targets.Max(target => continued[target][0].Lmax));
                HealpixMap[] predicted = transforms.Synthesize(
                    [.. targets.SelectMany(target => Prediction(target, continued, lmax))], nside, cancellation);
                HealpixMap[] missed = ParallelLoop.Select(
                    predicted.Length, i => Missed(targets[i / transforms.Parts], predicted[i], footprint.Gap), cancellation);
                foreach ((int target, HarmonicCoefficients[] added) in
                    targets.Zip(ChannelAnalysis.Analyze(transforms, missed, lmax, cancellation).Chunk(transforms.Parts)))
                {
                    continued[target] = [.. continued[target].Zip(added, (alm, more) => HarmonicCoefficients.Sum(
                        alm.Lmax, (1, alm), (1, more.Filter(sky.Resolution.Transfer(target, alm.Lmax)))))];
                }
            }
        }

        return new(continued);

        // p − Fill(p), with the filling that the channel itself has had.
        HealpixMap Missed(int target, HealpixMap predicted, PixelSet gap)
        {
            HoleFilling filling =
                channels.Spin == 0 ? sky.Resolution.FillingOf(target, HoleFilling.AboutDipole) : HoleFilling.Plain;
            return predicted.Subtract(SkyHoles.Fill(gap.CutFrom(predicted), filling, present: null, cancellation));
        }
    }

    public override string ToString() => "the continuation of channels past their footprints";

    // For each target, its slopes on a band's channels at one scale.
    private static IEnumerable<Vector<double>> Regress(
        IReadOnlyList<HarmonicCoefficients> channels, ChannelBand band, int[] targets, double[] window, FitMask mask,
        CancellationToken cancellation)
    {
        (int count, int nside) = (band.Channels.Count, PatchLayout.SamplingNside(window.Length));
        var scale = new PatchedScale(new(window, nside), Math.Min(PatchLevel, PatchLayout.DeepestLevel(nside)));
        HarmonicCoefficients[] all = [.. band.Channels.Concat(targets).Select(channel => channels[channel])];
        MomentTable patches = PatchMoments.Measure(all, new(band, [scale]), l => l + 1, mask, cancellation)[0];
        Matrix<double> moments = patches.WeightedSum(patches.WeightsAgainstGlare(mask.Coverage(scale)));
        Matrix<double> precision = PositiveDefinite.Inverse(moments.SubMatrix(0, count, 0, count));
        return (precision * moments.SubMatrix(0, count, count, targets.Length)).EnumerateColumns();
    }

    // What the target's own map would show, with its beam and its filter.
    private IEnumerable<HarmonicCoefficients> Prediction(int target, HarmonicCoefficients[][] channels, int lmax) =>
        channels[target].Select((alm, part) =>
        {
            (HarmonicCoefficients sum, double[] observed) =
                (HarmonicCoefficients.Sum(lmax, (0, alm)), sky.Resolution.ToObserved(target, alm.Lmax));
            foreach ((double[] factors, HarmonicCoefficients[] predictor) in slopes[target][part].Zip(channels))
            {
                if (factors.AsSpan().ContainsAnyExcept(0.0))
                {
                    predictor[part].AddFilteredTo(
                        [.. factors.Zip(observed, (slope, gain) => slope * gain).Take(predictor[part].Lmax + 1)],
                        sum.Storage, lmax);
                }
            }

            return sum;
        });
}
