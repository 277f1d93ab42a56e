namespace Hgmca.Core;

/// <summary>
/// Each channel's noise at each wavelet scale, as the quieter half of the sky shows it. On data with no noise it is the level of
/// the faintest foreground there.
/// </summary>
/// <remarks>
/// The ratios between channels come from a factor analysis of the scale with the most modes. The other scales have that white
/// noise if their moments allow it, and otherwise the most that fits under them, so the noise may have any spectrum.
/// </remarks>
internal static class QuietNoise
{
    private const int CoarsestModes = 600, DeepestLevel = 4, LeastPixels = 16, FactorSteps = 30;

    // A component counts as signal if it stands this far above what chance gives noise.
    private const double SignalOverNoise = 1.2;

    /// <summary>Scales that each have enough modes for a covariance, in patches of 7° where they have the pixels.</summary>
    public static PatchLayout LayoutFor(ChannelBand band, int nside) =>
        Patched(PatchLayout.For(new ScaleDiscretizedKernels(), nside, [band], depth: 0)[0].Merged(CoarsestModes));

    public static PatchLayout Patched(PatchLayout layout) => new(
        layout.Band,
        [
            .. layout.Scales.Select(scale => scale with
            {
                Level = Enumerable.Range(0, DeepestLevel + 1).Last(
                    level => level == 0 || PatchTree.PatchCount(level) * LeastPixels <= scale.PixelCount),
            }),
        ]);

    /// <summary>
    /// The C_ℓ of each channel's noise before it is brought to the output beam, at each ℓ up to the layout's last.
    /// </summary>
    /// <param name="channels">All of a sky's, at the output beam.</param>
    /// <param name="layout">From <see cref="LayoutFor"/>, for a band that has them all.</param>
    /// <param name="resolution">The sky's.</param>
    /// <param name="mask">The fit's.</param>
    /// <param name="cancellation">Stops the transforms.</param>
    /// <returns>
    /// That; and the scale with the most modes, with the most that noise can add to each channel's moments there.
    /// </returns>
    public static (Vector<double>[] Spectra, WaveletScale Scale, Vector<double> Ceiling) Measure(
        IReadOnlyList<HarmonicCoefficients> channels, PatchLayout layout, SkyResolution resolution, FitMask mask,
        CancellationToken cancellation)
    {
        (Matrix<double> Moments, double Modes)[] scales =
            [.. PatchMoments.Measure(channels, layout, filter: null, mask, cancellation).Zip(layout.Scales, Quiet)];
        Vector<double>[] white = [.. layout.Scales.Select(scale => CreateVector.Dense(channels.Count, channel =>
            resolution.WhiteNoiseThrough(channel, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l])))];
        int best = scales.Index().MaxBy(scale => scale.Item.Modes).Index;
        Vector<double> levels = Uniquenesses(scales[best].Moments, scales[best].Modes).PointwiseDivide(white[best]);
        double[] factors = [.. scales.Zip(white, (scale, own) =>
        {
            // Marchenko and Pastur: chance lowers the least eigenvalue of pure noise by this much.
            double least = Whitened(scale.Moments, levels.PointwiseMultiply(own)).Values[^1];
            double chance = Math.Pow(1 - Math.Sqrt(Math.Min(0.5, channels.Count / scale.Modes)), 2);
            return least > 0 ? Math.Clamp(1, least, least / chance) : 1;
        })];
        return (
            [.. Enumerable.Range(0, layout.Band.Lmax + 1).Select(l => levels * FactorAt(l))], layout.Scales[best].Wavelet,
            Unpredicted(scales[best].Moments));

        double FactorAt(int l)
        {
            double[] shares = [.. layout.Scales.Select(one => l <= one.Wavelet.Lmax ? Math.Pow(one.Wavelet.Window[l], 2) : 0)];
            return shares.Sum() > 0 ? ShortVector.Dot(shares, factors) / shares.Sum() : factors[^1];
        }

        (Matrix<double>, double) Quiet(MomentTable moments, PatchedScale scale)
        {
            double[] coverage = mask.Coverage(scale), inverses = [.. moments.Sum().Diagonal().Select(power => 1 / power)];
            int[] ranked = PatchTree.Ranked(coverage, patch => moments.Trace(patch, moments.Size, inverses));
            int[] quiet = ranked[..((ranked.Length + 1) / 2)];
            double share = quiet.Sum(patch => coverage[patch]);
            return (moments.Sum(quiet) / share, share * scale.Modes);
        }
    }

    // What the other channels cannot predict of each. It exceeds that one's noise by some of theirs.
    private static Vector<double> Unpredicted(Matrix<double> moments) => 1 / PositiveDefinite.Inverse(moments).Diagonal();

    private static Vector<double> Uniquenesses(Matrix<double> moments, double modes)
    {
        Vector<double> start = Unpredicted(moments), noise = start;
        double edge = SignalOverNoise * Math.Pow(1 + Math.Sqrt(noise.Count / modes), 2);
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
