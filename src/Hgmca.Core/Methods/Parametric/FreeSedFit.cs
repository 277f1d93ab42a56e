using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>
/// Finds how much of the CMB should come from free SEDs, by scale and place. Free SEDs are those of the channels' own covariance
/// on the patch tree, so their weights are the <see cref="AdaptiveWeights"/>.
/// </summary>
/// <remarks>
/// With u = y′ − y and whitened maps, the error of y + γ·u is least at γ = (−⟨y·u⟩ − k) / ⟨u·u⟩. Here k is what the free fit
/// cancels of the CMB by chance, which would otherwise favour it even where the physical SEDs are exact (Stein 1981). It is
/// measured by fitting again with a known draw added to the CMB.
/// </remarks>
internal sealed class FreeSedFit
{
    // The maps whose moments are measured, in turn: u, y, the draw, and the change that the draw makes in y′.
    private const int Difference = 0, Physical = 1, Probe = 2, Response = 3;

    private readonly BandData[] _bands;
    private readonly IReadOnlyList<HarmonicCoefficients> _channels;
    private readonly BandWeights[] _weights;
    private readonly HarmonicCoefficients[] _maps;
    private readonly double[] _whitening;

    private FreeSedFit(BandData[] bands, IReadOnlyList<HarmonicCoefficients> channels, HarmonicCoefficients physical)
    {
        (_bands, _channels, int lmax) = (bands, channels, physical.Lmax);
        double[] spectrum = SpectrumOf(bands);
        _whitening = Array.ConvertAll(spectrum, power => power > 0 ? 1 / Math.Sqrt(power) : 0);
        HarmonicCoefficients probe = HarmonicCoefficients.Sum(
            lmax, (0, physical), (ProbeAmplitude, new PowerSpectrum(spectrum).Draw(ProbeSeed)));

        AdaptiveWeights[] fits = Array.ConvertAll(bands, band => FitBand(band, depth: null));
        _weights = Array.ConvertAll(fits, fit => fit.Weights);
        HarmonicCoefficients free = MapOf(_weights, physical);
        HarmonicCoefficients probed =
            MapOf([.. bands.Zip(fits, (band, fit) => FitBand(With(band, probe), fit.Depth).Weights)], physical);
        _maps =
        [
            HarmonicCoefficients.Sum(lmax, (1, free), (-1, physical)), physical, probe,
            HarmonicCoefficients.Sum(lmax, (1, probed), (-1, free)),
        ];
    }

    private CancellationToken Cancellation => _bands[0].Cancellation;

    /// <summary>Null unless the free SEDs are clearly better at some scale.</summary>
    /// <param name="bands">The data of each band.</param>
    /// <param name="layouts">The scales of the physical fit in each.</param>
    /// <param name="channels">The coefficients of all the channels.</param>
    /// <param name="physical">y, the CMB of the physical SEDs.</param>
    public static FreeSeds? Run(
        BandData[] bands, PatchLayout[] layouts, IReadOnlyList<HarmonicCoefficients> channels, HarmonicCoefficients physical)
    {
        if (!bands.All(HoldsCmb))
        {
            return null;
        }

        var fit = new FreeSedFit(bands, channels, physical);
        (BandData Band, PatchedScale[] Scales)[] ranges =
        [
            (bands[0], [layouts[0].Scales[0]]),
            .. bands.Zip(layouts, (band, layout) => (band, layout.Scales.Skip(band.Index == 0 ? 1 : 0).ToArray())),
        ];
        ScaleWeights[] fractions =
            [.. ranges.Where(range => range.Scales.Length > 0).Select(range => fit.FractionsIn(range.Band, AsOne(range.Scales)))];
        return fractions.Any(scale => scale.Field.Values.Any(fraction => fraction > 0))
            ? new(fit._weights, new(FreeSeds.DifferenceBand(physical.Lmax), fractions), fit.Variances(AsOne(layouts[0].Scales)))
            : null;
    }

    // A simulation of foregrounds alone has nothing to whiten by, but physical SEDs can still be fitted to it.
    private static bool HoldsCmb(BandData band)
    {
        try
        {
            return band.Pilot.Rms > 0;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    private static PatchedScale AsOne(IEnumerable<PatchedScale> scales)
    {
        PatchedScale joined = scales.Aggregate((sum, scale) => sum.Join(scale));
        return joined with { Level = Math.Min(FractionDepth, PatchLayout.DeepestLevel(joined.Nside)) };
    }

    // That of the CMB with its noise, joined from the bands.
    private static double[] SpectrumOf(BandData[] bands)
    {
        double[] spectrum = new double[bands[^1].Band.Lmax + 1];
        foreach (BandData band in bands)
        {
            foreach ((int l, double whitening) in band.Pilot.Whitening.Index().Where(entry => entry.Item > 0))
            {
                spectrum[l] += Math.Pow(band.Band.Window[l] / whitening, 2);
            }
        }

        return spectrum;
    }

    private static AdaptiveWeights FitBand(BandData band, int? depth) =>
        AdaptiveWeights.Fit(band.MeasurePatches(band.Scales(new ScaleDiscretizedKernels(), band.MaxDepth)), depth, step: null);

    private BandData With(BandData band, HarmonicCoefficients probe)
    {
        HarmonicCoefficients[] channels = [.. _channels.Select((alm, channel) =>
            band.Band.Channels.Contains(channel) ? HarmonicCoefficients.Sum(band.Band.Lmax, (1, alm), (1, probe)) : alm)];
        return new(band.Sky, band.Band, channels, band.Mask, band.Noise, Cancellation) { Index = band.Index, Lmax = band.Lmax };
    }

    private HarmonicCoefficients MapOf(BandWeights[] weights, HarmonicCoefficients like)
    {
        var sum = HarmonicCoefficients.Sum(like.Lmax, (0, like));
        Array.ForEach(weights, band => band.AddTo(sum, _channels, ChannelBand.FirstMultipole, Cancellation));
        return sum;
    }

    private ScaleWeights FractionsIn(BandData band, PatchedScale scale)
    {
        MomentTable moments =
            PatchMoments.Measure(_maps, new(band.Band, [scale]), l => _whitening[l], band.Mask, Cancellation)[0];
        double[] precisions = Entries(Difference, Difference);
        double[] scores = [.. Entries(Physical, Difference)
            .Zip(Entries(Probe, Response), (cross, chance) => chance / (ProbeAmplitude * ProbeAmplitude) - cross)];

        // ⟨u·u⟩ is also the variance of the score.
        double logOdds = scores.Sum() - precisions.Sum() / 2;
        return new(
            scale, logOdds > MinDeviations * Math.Sqrt(precisions.Sum())
                ? WeightField.Blend(Spread(OnTree(scores, precisions), precisions))
                : WeightField.Uniform([0]));

        double[] Entries(int first, int second) =>
            [.. Enumerable.Range(0, moments.Count).Select(patch => moments[patch][first * moments.Size + second])];
    }

    // The posterior mean of γ in each patch. The root's prior is as wide as γ's range, and the size of the steps is learned.
    private double[] OnTree(double[] scores, double[] precisions)
    {
        var tree = new PatchTree(PatchTree.LevelWith(scores.Length));
        MomentTable likelihoods = MomentTable.Tabulate(scores.Length, 2, (patch, entries) =>
            Regression.Write(CreateMatrix.Dense(1, 1, precisions[patch]), CreateVector.Dense(1, scores[patch]), entries));
        var regression =
            new TreeRegression(tree, MomentTable.ByNode(tree, [likelihoods]), (level, step) => level == 0 ? 1 : step);
        Vector<double>[] nodes =
            regression.Solve(regression.BestStep(firstDecade: -2, lastDecade: -1, Cancellation), Cancellation);
        return [.. PatchTree.NodesAt(tree.Depth).Select(node => Math.Clamp(nodes[node][0], 0, 1))];
    }

    // Interpolation would let a bright misfit through, so a patch with one passes its γ on to its neighbours.
    private static NodeTable Spread(double[] fractions, double[] precisions)
    {
        (int level, double[] weighted) = (PatchTree.LevelWith(fractions.Length), [.. fractions.Zip(precisions, (a, b) => a * b)]);
        return NodeTable.Tabulate(fractions.Length, 1, (patch, _) =>
            PatchTree.MeanAround(level, patch, precisions) is > 0 and var precision
                ? Math.Clamp(PatchTree.MeanAround(level, patch, weighted) / precision, 0, 1)
                : fractions[patch]);
    }

    // The noise through the free weights, and what chance correlations with the CMB do to them.
    private NodeTable Variances(PatchedScale whole)
    {
        (BandData band, SkyResolution resolution) = (_bands[0], _bands[0].Sky.Description.Resolution);
        MomentTable chance =
            PatchMoments.Measure([_maps[Response]], new(band.Band, [whole]), resolution.ToWidest, band.Mask, Cancellation)[0];
        (double[] coverage, NoiseModel noise) = (band.Mask.Coverage(whole), band.Noise.Model);
        double[][] patterns = [.. band.Band.Channels.Select(channel => noise.Pattern(channel, whole.Level))];
        Vector<double>[] powers = [.. _weights[0].Layout.Scales.Select(
            scale => noise.Through(band.Band, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * resolution.ToWidest(l)))];
        return NodeTable.Tabulate(chance.Count, 1, (patch, _) =>
        {
            SkyDirection center = PatchTree.GridAt(Math.Max(1, whole.Level)).DirectionOf(patch);
            double ofNoise = _weights[0].Fields
                .SelectMany((field, j) => field.At(center).Select((w, i) => w * w * powers[j][i] * patterns[i][patch])).Sum();
            double ofChance = chance.MeanAround(patch, coverage)[0, 0] / (ProbeAmplitude * ProbeAmplitude);
            return (ofNoise + ofChance) / (4 * Math.PI);
        });
    }
}
