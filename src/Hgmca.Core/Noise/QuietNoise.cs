using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>
/// Each channel's noise, from the data alone. On data with no noise it is the level of the faintest foreground.
/// </summary>
/// <remarks>
/// The ratios between channels come from a factor analysis of the quieter half of the sky, at the scale with the most modes. The
/// channels share a shape in ℓ, which is white if the other scales allow it and otherwise the most that fits under their moments.
/// They also share a pattern on the sky, which the combinations of channels that hold no signal show.
/// </remarks>
internal sealed class QuietNoise
{
    // Scales are merged up to this many modes. Fewer give noisy eigenvalues, and more blur the noise's shape at low ℓ.
    private const int CoarsestModes = 600;

    // Smaller patches pick out the quiet sky more sharply, but with few pixels they are ranked by their noise itself.
    private const int DeepestLevel = 4, MinPixels = 16;

    // Fewer steps leave the levels and the shape nearer their first guesses. Each costs eigenproblems of the channels.
    private const int FactorSteps = 30, ShapeSteps = 6;

    // A component counts as signal if it stands this far above what chance gives noise.
    private const double SignalOverNoise = 1.2;

    // Noise is uneven if the upper quartile of the sky has this much more than the lower, besides what chance gives.
    private const double UnevenRatio = 1.15;

    private readonly double[][] _spectra;

    /// <summary>Measures those of a sky's channels that a layout's band has.</summary>
    public QuietNoise(
        IReadOnlyList<HarmonicCoefficients> channels, PatchLayout layout, SkyResolution resolution, FitMask mask,
        HealpixMap?[]? inverseHits, CancellationToken cancellation)
    {
        (Band, channels) = (layout.Band, layout.Band.Select(channels));
        MomentTable[] patches = PatchMoments.Measure(channels, layout, filter: null, mask, cancellation);
        (Matrix<double> Moments, double Modes, int[] Patches)[] scales = [.. patches.Zip(layout.Scales, Quiet)];
        int best = scales.Index().MaxBy(scale => scale.Item.Modes).Index;
        Finest = new(Band, layout.Scales[best], patches[best], scales[best].Patches, mask);
        Coarser = best > 0 ? new(Band, layout.Scales[best - 1], patches[best - 1], scales[best - 1].Patches, mask) : null;
        int[] brighter = Ranked(patches[best], layout.Scales[best])[scales[best].Patches.Length..];
        int[] thirdQuarter = brighter[..((brighter.Length + 1) / 2)];
        Brighter = thirdQuarter is [] ? null : new(Band, layout.Scales[best], patches[best], thirdQuarter, mask);
        (Vector<double> found, double[] shape) =
            (Uniquenesses(scales[best].Moments, scales[best].Modes), Beam.None.ToWindow(layout.Band.Lmax));
        for (int step = 0; step < ShapeSteps; step++)
        {
            Vector<double> levels = found.PointwiseDivide(Through(layout.Scales[best]));
            double[] factors = Interpolated(
                shape, layout,
                [.. scales.Zip(
                    layout.Scales, (quiet, scale) =>
                        Factor(quiet.Moments, quiet.Modes, levels.PointwiseMultiply(Through(scale))))]);
            shape = [.. shape.Zip(factors, (power, factor) => Math.Max(1e-30, power * factor))];
        }

        Pattern = PatternOf(patches[best], mask.Coverage(layout.Scales[best]), layout.Scales[best].Modes, found, scales[best]);
        _spectra = [.. found.PointwiseDivide(Through(layout.Scales[best]))
            .Select((level, channel) => MeanOverQuiet(inverseHits?[Band.Channels[channel]]) * level)
            .Select(level => Array.ConvertAll(shape, power => level * power))];

        // A channel's mean variance over that of the quiet patches, as the mask weighs their pixels.
        double MeanOverQuiet(HealpixMap? stated) => stated is null ? Pattern?.Mean() ?? 1 : Finest.MeanOverPatches(stated);

        Vector<double> Through(PatchedScale scale) => CreateVector.Dense(channels.Count, channel =>
            resolution.WhiteNoiseThrough(
                Band.Channels[channel], scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * Math.Sqrt(shape[l])));

        (Matrix<double>, double, int[]) Quiet(MomentTable moments, PatchedScale scale)
        {
            (double[] coverage, int[] ranked) = (mask.Coverage(scale), Ranked(moments, scale));
            int[] quiet = ranked[..((ranked.Length + 1) / 2)];
            double fraction = quiet.Sum(patch => coverage[patch]);
            return (moments.Sum(quiet) / fraction, fraction * scale.Modes, quiet);
        }

        int[] Ranked(MomentTable moments, PatchedScale scale)
        {
            double[] inverses = [.. moments.Sum().Diagonal().Select(power => 1 / power)];
            return PatchTree.Ranked(mask.Coverage(scale), patch => moments.Trace(patch, moments.Size, inverses));
        }
    }

    public ChannelBand Band { get; }

    /// <summary>The channels for which this is the measurement that counts.</summary>
    public required int[] Introduced { get; init; }

    /// <summary>A NESTED map of the variance, at any scale; null if it is even.</summary>
    public HealpixMap? Pattern { get; }

    /// <summary>The quiet sky at the scale with the most modes.</summary>
    public PatchSample Finest { get; }

    /// <summary>The same at the next larger scale, if there is one.</summary>
    public PatchSample? Coarser { get; }

    /// <summary>The quarter of the sky that is next in brightness, at the scale with the most modes, if there is any.</summary>
    public PatchSample? Brighter { get; }

    /// <summary>
    /// The C_ℓ of one of the sky's channels before it is brought to the output beam, up to the band's last ℓ, as a mean over the
    /// sky.
    /// </summary>
    public double[] SpectrumOf(int channel) => _spectra[Band.Channels.ToList().IndexOf(channel)];

    /// <summary>Scales that each have enough modes for a covariance, in patches of 7° where they have the pixels.</summary>
    public static PatchLayout LayoutFor(ChannelBand band, int nside) =>
        Patched(PatchLayout.For(new ScaleDiscretizedKernels(), nside, [band], depth: 0)[0].Merged(CoarsestModes));

    public static PatchLayout Patched(PatchLayout layout) => new(
        layout.Band,
        [
            .. layout.Scales.Select(scale => scale with
            {
                Level = Enumerable.Range(0, DeepestLevel + 1).Last(
                    level => level == 0 || PatchTree.PatchCount(level) * MinPixels <= scale.PixelCount),
            }),
        ]);

    // The factor on some noise that a scale's moments call for. Chance lowers the least eigenvalue, as Marchenko and Pastur
    // found.
    private static double Factor(Matrix<double> moments, double modes, Vector<double> noise)
    {
        double smallest = Whitened(moments, noise).Values[^1];
        double lowerEdge = Math.Pow(1 - Math.Sqrt(Math.Min(0.5, noise.Count / modes)), 2);
        return smallest > 0 ? Math.Clamp(1, smallest, smallest / lowerEdge) : 1;
    }

    // The logarithm runs straight in ℓ² between the centres of the scales' noise, so that a Gaussian smoothing is met exactly.
    private static double[] Interpolated(double[] shape, PatchLayout layout, double[] factors)
    {
        double[] centres = [.. layout.Scales.Select(scale => Moment(scale, 2) / Moment(scale, 0))];
        return [.. shape.Select((_, l) =>
        {
            int next = Math.Clamp(centres.Count(centre => centre < (double)l * l), 1, Math.Max(1, centres.Length - 1));
            if (centres.Length == 1 || !(centres[next] > centres[next - 1]))
            {
                return factors[next - 1];
            }

            double along = Math.Clamp(
                ((double)l * l - centres[next - 1]) / (centres[next] - centres[next - 1]), 0, factors[next] < factors[next - 1]
                    ? 8
                    : 1);
            return factors[next - 1] * Math.Pow(factors[next] / factors[next - 1], along);
        })];

        double Moment(PatchedScale scale, int power) =>
            scale.Wavelet.Window.ToArray().Select((kernel, l) => (2 * l + 1) * kernel * kernel * shape[l] * Math.Pow(l, power))
                .Sum();
    }

    // The middle of the eigenvalues that noise alone makes on the quiet sky. More foregrounds in the plane hardly move it.
    private static HealpixMap? PatternOf(
        MomentTable moments, double[] coverage, double modes, Vector<double> noise,
        (Matrix<double> Moments, double Modes, int[] Patches) quiet)
    {
        if (HealpixGrid.NsideOf(moments.Count) is not int nside || !(noise.Minimum() > 0))
        {
            return null;
        }

        int count = Math.Max(1, Whitened(quiet.Moments, noise).Values.Count(power => power < Edge(noise.Count, quiet.Modes)));
        double[] levels = ParallelLoop
            .Select(moments.Count, patch => Whitened(moments.MeanAround(patch, coverage), noise).Values[^((count + 1) / 2)]);
        (double[] seen, double usual) = ([.. PatchTree.Ranked(coverage, _ => 0).Select(patch => levels[patch])],
            quiet.Patches.Average(patch => levels[patch]));
        double chance = 2 * Math.Sqrt(2 * moments.Count / (4 * modes));
        return seen.Min() > 0 && seen.UpperQuartile() > (UnevenRatio + chance) * seen.LowerQuartile()
            ? new(
                new(nside, PixelOrdering.Nested), Array.ConvertAll(levels, level => (level > 0 ? level : usual) / usual),
                unit: null, CoordinateFrame.Unknown)
            : null;
    }

    private static double Edge(int channels, double modes) => SignalOverNoise * Math.Pow(1 + Math.Sqrt(channels / modes), 2);

    // What the other channels cannot predict of each. It exceeds that one's noise by some of theirs.
    private static Vector<double> Unpredicted(Matrix<double> moments) => 1 / PositiveDefinite.Inverse(moments).Diagonal();

    public static Vector<double> Uniquenesses(Matrix<double> moments, double modes)
    {
        Vector<double> start = Unpredicted(moments), noise = start;
        double edge = Edge(noise.Count, modes);
        for (int step = 0; step < FactorSteps; step++)
        {
            SymmetricEigen parts = Whitened(moments, noise);
            Vector<double> found = parts.Map(power => power < edge ? power : 1 / power).Diagonal();
            Vector<double> expected = parts.Map(power => power < edge ? 1 : 1 / power).Diagonal();
            noise = noise.PointwiseMultiply(found).PointwiseDivide(expected).PointwiseMaximum(1e-3 * start);
        }

        return noise;
    }

    private static SymmetricEigen Whitened(Matrix<double> moments, Vector<double> noise) =>
        new(moments.PointwiseDivide(noise.PointwiseSqrt().OuterProduct(noise.PointwiseSqrt())));
}
