namespace Hgmca.Core;

/// <summary>
/// What an <see cref="IWeightEstimator"/> is given: one band of T, E or B after the stages, which it can cut into cells.
/// </summary>
/// <remarks>
/// The moments of cells are whitened. They are taken after a filter in ℓ that gives each mode of a first estimate of the result
/// unit variance, so that all modes count alike, and with the fit's mask, the sky's holes, and the channels' footprints and
/// hits as weights.
/// </remarks>
public sealed class BandData
{
    private PilotCmb? _pilot;

    internal BandData(
        MultiFrequencySky sky, ChannelBand band, IReadOnlyList<HarmonicCoefficients> channels, FitMask mask, FieldNoise noise,
        CancellationToken cancellation)
    {
        (Sky, Band, Channels, Mask, Noise, Cancellation) =
            (sky, band, band.Select(channels).AsReadOnly(), mask.For(band.Channels), noise, cancellation);
        (Constraints, Lmax) = (new([band.Channels.Select(_ => 1.0)]), band.Lmax);
    }

    /// <summary>The sky, which tells the field and describes all the channels.</summary>
    public MultiFrequencySky Sky { get; }

    /// <summary>The multipoles, and the channels that see them. Every list of channels here has these alone.</summary>
    public ChannelBand Band { get; }

    /// <summary>The coefficients of those channels at the output beam, in the sky's unit.</summary>
    public IReadOnlyList<HarmonicCoefficients> Channels { get; }

    /// <summary>What the weights must keep and null.</summary>
    public Constraints Constraints { get; internal set; }

    /// <summary>The fraction of the sky that counts: all but the holes, and what the mask gives no weight.</summary>
    public double SkyFraction => Mask.SkyFraction;

    /// <summary>The deepest level of patches that is worth trying with this many channels: 6 at most.</summary>
    public int MaxDepth => PatchLayout.DeepestTrial(depth: null, Sky.ChannelCount);

    /// <summary>Stops the fit.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>Takes the progress of this band, from 0 to 1; null if nobody is watching.</summary>
    public IProgress<FitProgress>? Progress { get; internal init; }

    /// <summary>Its place among the bands, from 0.</summary>
    internal int Index { get; init; }

    /// <summary>The band limit of the last band.</summary>
    internal int Lmax { get; init; }

    /// <summary>The first multipole at which all its channels hold the sky.</summary>
    internal int FirstShared => Math.Max(ChannelBand.FirstMultipole, Band.Select(Sky.Description.Resolution.ChannelLmin).Max());

    internal FitMask Mask { get; private set; }

    internal FieldNoise Noise { get; }

    internal Action<Note>? Notes { get; init; }

    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    internal PilotCmb Pilot => _pilot ??= PilotCmb.Estimate(this);

    /// <summary>Adds a note to the model.</summary>
    public void Report(Note note) => Notes?.Invoke(Guard.NotNull(note));

    /// <summary>Cuts the band into scales, from the coarsest. The squares of their windows add up to the band's.</summary>
    /// <param name="kernels">The wavelets or needlets.</param>
    /// <param name="depth">The level of the patches, or less at a scale whose patches would have under 256 pixels.</param>
    /// <param name="minModes">Neighbouring scales are joined until each has this many modes, or one is left.</param>
    public IReadOnlyList<PatchedScale> Scales(IKernelFamily kernels, int depth = 0, double minModes = 0) =>
        [.. PatchLayout.For(Guard.NotNull(kernels), Sky.Nside, [Band], Guard.AtLeast(depth, 0), Lmax)[0].Merged(minModes).Scales];

    /// <summary>Measures the channels' moments in each patch of each of some of its <see cref="Scales"/>.</summary>
    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    public IReadOnlyList<ScaleCells> MeasurePatches(IEnumerable<PatchedScale> scales)
    {
        var layout = new PatchLayout(Band, [.. Guard.NotNull(scales)]);
        return [.. PatchMoments.Measure(Channels, layout, Whitening, Mask, Cancellation)
            .Zip(layout.Scales, (moments, scale) => new ScaleCells(this, scale, moments, Mask.Coverage(scale)))];
    }

    /// <summary>Measures them at one scale in Gaussian windows, around the points of a grid that is fine enough.</summary>
    /// <param name="scale">One of its <see cref="Scales"/>.</param>
    /// <param name="fwhm">That of the windows, which is raised to three of the scale's pixels; null for the whole sky.</param>
    /// <exception cref="InvalidInputException">The maps hold nothing to keep.</exception>
    public ScaleCells MeasureWindows(PatchedScale scale, Angle? fwhm) =>
        WindowMoments.Measure(this, Guard.NotNull(scale), fwhm, Whitening);

    /// <summary>
    /// What to add to each scale's weights of least variance, to draw them towards those of all scales together by as much as a
    /// footprint leaves them to chance. On a whole sky it is zero.
    /// </summary>
    /// <param name="wholeSky">The <see cref="ScaleCells.WholeSky"/> of each scale.</param>
    public IReadOnlyList<Vector<double>> FootprintShifts(IEnumerable<Cell> wholeSky) =>
        FootprintShrinkage.Shifts(this, [.. Guard.NotNull(wholeSky).Select(cell => (cell.Scale, cell.Covariance))]);

    /// <summary>
    /// Turns weights of least variance into those of the splits' cross-covariance, which leave less foreground and more noise.
    /// If the sky has no splits, they stay as they are.
    /// </summary>
    public IReadOnlyList<ScaleWeights> ToCrossWeights(IEnumerable<ScaleWeights> weights) =>
        CrossCovariances.Apply(this, [.. Guard.NotNull(weights)], whiten: true);

    /// <summary><see cref="MeasurePatches"/>, by way of the far smaller blocks that classes are made of.</summary>
    internal ScaleCells[] MeasureBlocks(PatchLayout layout) =>
        [.. BlockMoments.Measure(Channels, layout, Whitening, Mask, Cancellation)
            .Zip(layout.Scales, (blocks, scale) => new ScaleCells(
                this, scale, blocks.Trusted.Pool(scale.Level), Mask.Coverage(scale)) { Blocks = blocks })];

    /// <summary><see cref="MeasurePatches"/> at depth 0, which needs no maps unless there is a mask.</summary>
    internal IReadOnlyList<ScaleCells> MeasureWholeSky(PatchLayout layout)
    {
        if (layout.Scales.Any(scale => Mask.On(new(scale.Nside, PixelOrdering.Nested)) is not null))
        {
            return MeasurePatches(layout.Scales);
        }

        ChannelSpectra whitened = Pilot.Spectra.Filtered(Pilot.Whitening);
        return [.. layout.Scales.Select(scale => new ScaleCells(this, scale, MomentsOf(scale), Mask.Coverage(scale)))];

        MomentTable MomentsOf(PatchedScale scale) => MomentTable.Tabulate(1, Channels.Count, (_, moments) =>
            (4 * Math.PI * whitened.Covariance(scale.Wavelet.Window, firstL: 0)).ToColumnMajorArray().CopyTo(moments));
    }

    /// <summary>The same band under another mask.</summary>
    internal BandData With(FitMask mask)
    {
        var copy = (BandData)MemberwiseClone();
        copy.Mask = mask.For(Band.Channels);
        return copy;
    }

    /// <summary>A scale's window times the whitening.</summary>
    internal Func<int, double> FilterOf(PatchedScale scale) => l => scale.Wavelet.Window[l] * Whitening(l);

    private double Whitening(int l) => Pilot.Whitening[l];
}
