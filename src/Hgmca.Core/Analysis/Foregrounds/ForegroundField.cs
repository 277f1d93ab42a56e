using static Hgmca.Core.ForegroundTuning;

namespace Hgmca.Core;

/// <summary>One field's channels without the CMB, at the widest of their beams, and with zero in the faintest sky.</summary>
internal sealed class ForegroundField
{
    private const int CoarseNside = 16;

    private readonly double[] _smoothing;
    private readonly CancellationToken _cancellation;

    /// <exception cref="InvalidInputException">The sky does not match the model, or memory is short.</exception>
    public ForegroundField(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        (Sky, _cancellation) = (model.Conform(sky), cancellation);
        (ChannelBand band, SkyResolution resolution) = (model.Bands[0], Sky.Description.Resolution);
        JobMemory.Require(model.ApplyBytes + 2 * JobMemory.ForHarmonics(Sky.Description, band.Lmax), Sky.Description);
        Beam = Sky.Options.Channels.Select(channel => channel.Beam).Append(Sky.OutputBeam).MaxBy(beam => beam?.Fwhm.Radians);
        _smoothing = [.. band.Window.ToArray().Select((fade, l) => fade * fade * (Beam?[l] / resolution.Output[l] ?? 1))];
        Mask = new(Sky, mask: null, maskedWeight: 1);
        ChannelBand whole = new([.. _smoothing.Select(_ => 1.0)], [.. band.Channels]);
        PatchLayout scales =
            PatchLayout.For(new ScaleDiscretizedKernels(), Sky.Nside, [whole], depth: 0)[0].Merged(CoarsestModes);
        (Scales, Whole) = (Patched(scales), Patched(PatchLayout.Whole(whole, Sky.Nside)));

        HarmonicCoefficients[] observed = [.. model.ChannelsOf(Sky, cancellation).Select(channel => channel.Filter(_smoothing))];
        Noise = NoiseOf(observed);
        HarmonicCoefficients cmb = model.ApplyToHarmonics(Sky, cancellation).Filter(_smoothing);
        double[] minusOne = [.. _smoothing.Select(_ => -1.0)];
        Array.ForEach(observed, channel => cmb.AddFilteredTo(minusOne, channel.Storage, channel.Lmax));
        Channels = observed;
        if (Sky.Field == SkyField.T)
        {
            RemoveZeroLevels(new(Sky, model.ChannelsOf(Sky, cancellation), new([whole.Channels.Select(_ => 1.0)]), cancellation));
        }
    }

    public MultiFrequencySky Sky { get; }

    /// <summary>Null if no beams were given.</summary>
    public Beam? Beam { get; }

    public HarmonicCoefficients[] Channels { get; }

    /// <summary>The foregrounds of the faintest sky in each channel; null if offsets hide them, or there are none.</summary>
    public Vector<double>? Floor { get; private set; }

    /// <summary>The wavelet scales, and all multipoles as one scale.</summary>
    public PatchLayout Scales { get; }

    /// <inheritdoc cref="Scales"/>
    public PatchLayout Whole { get; }

    /// <summary>What each channel's noise adds to the whole-sky moments of each of the <see cref="Scales"/>.</summary>
    public Vector<double>[] Noise { get; }

    private FitMask Mask { get; }

    /// <summary>
    /// For each scale of a layout, the channels' moments in each patch, and each patch's observed share of the sky.
    /// </summary>
    public IEnumerable<(MomentTable Moments, double[] Coverage)> MomentsIn(PatchLayout layout) =>
        PatchMoments.Measure(Channels, layout, filter: null, Mask, _cancellation).Zip(layout.Scales.Select(Mask.Coverage));

    private static PatchLayout Patched(PatchLayout layout) => new(
        layout.Band,
        [
            .. layout.Scales.Select(scale => scale with
            {
                Level = Enumerable.Range(0, DeepestLevel + 1).Last(
                    level => level == 0 || PatchTree.PatchCount(level) * LeastPixels <= scale.PixelCount),
            }),
        ]);

    // As for the CMB's weights: the ratios are those of what the other channels cannot predict of each, at the scale where that
    // is least, and each scale has the most noise that fits under the moments of its quieter half.
    private Vector<double>[] NoiseOf(HarmonicCoefficients[] observed)
    {
        Matrix<double>[] precisions =
            [.. PatchMoments.Measure(observed, Scales, filter: null, Mask, _cancellation).Zip(Scales.Scales, QuietPrecision)];
        Vector<double>[] white = [.. Scales.Scales.Select(scale => WhiteNoiseIn(scale.Wavelet))];
        Vector<double> levels = 1 / precisions.Zip(white, (precision, own) => precision.Diagonal().PointwiseMultiply(own))
            .Aggregate((a, b) => a.PointwiseMaximum(b));
        return [.. precisions.Zip(white, (precision, own) =>
        {
            Vector<double> shape = levels.PointwiseMultiply(own), root = shape.PointwiseSqrt();
            return shape / new SymmetricEigen(precision.PointwiseMultiply(root.OuterProduct(root))).Values[0];
        })];
    }

    private Vector<double> WhiteNoiseIn(WaveletScale scale) => CreateVector.Dense(Sky.ChannelCount, channel =>
        Sky.Description.Resolution.WhiteNoiseThrough(channel, scale.Lmax, l => scale.Window[l] * _smoothing[l]));

    private Matrix<double> QuietPrecision(MomentTable moments, PatchedScale scale)
    {
        double[] coverage = Mask.Coverage(scale), inverses = [.. moments.Sum().Diagonal().Select(power => 1 / power)];
        int[] ranked = WhitenedBand.Ranked(coverage, patch => moments.Trace(patch, moments.Size, inverses));
        int[] quiet = ranked[..((ranked.Length + 1) / 2)];
        return PositiveDefinite.Inverse(moments.Sum(quiet) / quiet.Sum(patch => coverage[patch]));
    }

    // Laws cannot be fitted through offsets. The faintest sky is found by rank, which offsets in the level do not change.
    private void RemoveZeroLevels(ChannelOffsets offsets)
    {
        int lmax = Math.Min(2 * CoarseNside, Channels[0].Lmax);
        double[] window = Beam.Gaussian(Angle.FromDegrees(10)).ToWindow(lmax);
        HealpixMap[] coarse = [.. Channels.Select(channel => channel.Filter(window).Synthesize(CoarseNside, _cancellation))];
        double[] present = Mask.On(coarse[0].Grid) ?? [.. coarse[0].Storage.Select(_ => 1.0)];
        HealpixMap faint = Faintest(offsets.HasForeignDipole ? [.. coarse.Select(map => map.RemoveDipole())] : coarse, 1);
        if (offsets.HasForeignDipole)
        {
            faint = Faintest([.. coarse.Select(map => map.Subtract(map.FitLeastDipole(faint)))], DipoleShare);
            faint = Faintest([.. coarse.Select(map => map.Subtract(map.FitLeastDipole(faint)))], DipoleShare);
            foreach ((int i, HealpixMap dipole) in coarse.Select(map => map.FitLeastDipole(faint)).Index().ToArray())
            {
                dipole.ToHarmonics(lmax: 1, options: null, _cancellation)
                    .AddFilteredTo([-1, -1], Channels[i].Storage, Channels[i].Lmax);
                coarse[i] = coarse[i].Subtract(dipole);
            }
        }

        faint = Faintest(coarse, FaintShare);
        Vector<double> levels = CreateVector.DenseOfEnumerable(coarse.Select(map => map.Mask(faint).Mean()));
        foreach ((HarmonicCoefficients channel, double level) in Channels.Zip(levels))
        {
            channel.Storage[0] -= Math.Sqrt(4 * Math.PI) * level;
        }

        Floor = offsets is { HasForeignMonopole: false, HasForeignDipole: false } && Sky.Options.Remove == default
            ? levels
            : null;

        HealpixMap Faintest(HealpixMap[] maps, double share)
        {
            double[] scales = [.. maps.Select(map => 1 / Math.Max(double.Epsilon, map.StandardDeviation()))];
            int[] ranked = WhitenedBand.Ranked(
                present, pixel => present[pixel] * maps.Zip(scales, (map, scale) => scale * map[pixel]).Sum());
            double[] chosen = new double[present.Length];
            Array.ForEach(ranked[..(int)Math.Ceiling(share * ranked.Length)], pixel => chosen[pixel] = 1);
            return maps[0].WithStorage(chosen).WithUnit(null);
        }
    }
}
