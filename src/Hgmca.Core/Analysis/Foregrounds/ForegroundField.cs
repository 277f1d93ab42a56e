namespace Hgmca.Core;

/// <summary>One field's channels without the CMB, at the widest of their beams, and with zero in the faintest sky.</summary>
internal sealed class ForegroundField
{
    private readonly double[] _smoothing;
    private readonly CancellationToken _cancellation;

    /// <exception cref="InvalidInputException">The sky does not match the model, or memory is short.</exception>
    public ForegroundField(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        (Sky, _cancellation) = (model.Conform(sky), cancellation);
        SkyResolution resolution = Sky.Description.Resolution;
        IReadOnlyList<ChannelBand> bands =
            Sky.Description.Footprints is null ? model.Bands : Sky.Description.Bands(model.Bands[^1].Lmax);
        ChannelBand band = bands.FirstOrDefault(first => first.Lmin == 0 && first.Channels.Count == Sky.ChannelCount)
            ?? throw new InvalidInputException(
                "Foreground maps need channels that all hold the largest scales, and that overlap. Fit them without the filtered "
                + "ones.");
        JobMemory.Require(
            model.ApplyBytes + model.WholeScaleBytes + 2 * JobMemory.ForHarmonics(Sky.Description, band.Lmax), Sky.Description);
        Beam = resolution.Widest;
        _smoothing = [.. band.Window.ToArray().Select((fade, l) => fade * fade * resolution.ToWidest(l))];
        Mask = new FitMask(Sky).For(band.Channels);
        ChannelBand whole = new([.. _smoothing.Select(_ => 1.0)], [.. band.Channels]);
        (Scales, Whole) = (QuietNoise.LayoutFor(whole, Sky.Nside), QuietNoise.Patched(PatchLayout.Whole(whole, Sky.Nside)));

        IReadOnlyList<HarmonicCoefficients> channels = model.ChannelsOf(Sky, cancellation);
        NoiseModel noise = model.NoiseOf(Sky, cancellation).Model;
        Noise = [.. Scales.Scales.Select(
            scale => noise.EvenLevel * noise.Through(whole, scale.Wavelet.Lmax, l => scale.Wavelet.Window[l] * _smoothing[l]))];
        HarmonicCoefficients cmb = model.ApplyToHarmonics(Sky, cancellation).Filter(_smoothing);
        Channels = [.. channels.Select(alm => HarmonicCoefficients.Sum(band.Lmax, (1, alm.Filter(_smoothing)), (-1, cmb)))];
        if (Sky.Field == SkyField.T)
        {
            var offsets = new ChannelOffsets(Sky, whole, channels, new([whole.Channels.Select(_ => 1.0)]), cancellation);
            Vector<double> levels = ZeroLevels.Remove(Channels, offsets.HasForeignDipole, Mask, cancellation);
            Floor = ZeroLevels.AreOwn(Sky, offsets) ? levels : null;
        }
    }

    public MultiFrequencySky Sky { get; }

    /// <summary>Null if no beams were given.</summary>
    public Beam? Beam { get; }

    public HarmonicCoefficients[] Channels { get; }

    /// <summary>The foregrounds of the faintest sky in each channel; null if offsets hide them, or there are none.</summary>
    public Vector<double>? Floor { get; }

    /// <summary>The wavelet scales, and all multipoles as one scale.</summary>
    public PatchLayout Scales { get; }

    /// <inheritdoc cref="Scales"/>
    public PatchLayout Whole { get; }

    /// <summary>What each channel's noise adds to the whole-sky moments of each of the <see cref="Scales"/>.</summary>
    public Vector<double>[] Noise { get; }

    private FitMask Mask { get; }

    /// <summary>
    /// For each scale of a layout, the channels' moments in each patch, and each patch's observed fraction of the sky.
    /// </summary>
    public IEnumerable<(MomentTable Moments, double[] Coverage)> MomentsIn(PatchLayout layout) =>
        PatchMoments.Measure(Channels, layout, filter: null, Mask, _cancellation).Zip(layout.Scales.Select(Mask.Coverage));
}
