namespace Hgmca.Core;

/// <summary>Channel weights that vary smoothly over the sky, for each wavelet scale.</summary>
public sealed class WaveletIlcModel : SeparationModel
{
    internal WaveletIlcModel(FitRecord record, IReadOnlyList<WaveletIlcBand> parts, Angle window)
        : base(record, parts.Select(part => part.Layout.Band)) =>
        (Parts, Window, Scales) =
            (parts, window, [.. parts.SelectMany(part => part.Layout.Scales).Select(scale => scale.Wavelet)]);

    /// <inheritdoc cref="MixingModel.Lmax"/>
    public int Lmax => Bands[^1].Lmax;

    /// <inheritdoc cref="MixingModel.Scales"/>
    public IReadOnlyList<WaveletScale> Scales { get; }

    /// <summary>The FWHM of the window that the fit used.</summary>
    public Angle Window { get; }

    internal IReadOnlyList<WaveletIlcBand> Parts { get; }

    /// <summary>
    /// The weight of each channel at a point, for one of the <see cref="Scales"/>. They add up to 1, and that of a channel
    /// which has left is zero.
    /// </summary>
    public double[] WeightsAt(int scale, SkyDirection direction)
    {
        (ChannelBand band, WeightField field) = Parts
            .SelectMany(part => part.Weights.Select(field => (part.Layout.Band, field)))
            .ElementAt(Guard.InRange(scale, 0, Scales.Count - 1));
        double[] weights = new double[band.Channels.Count];
        field.Interpolate(direction, weights, stride: 1);
        return band.Spread(weights, ChannelCount);
    }

    /// <inheritdoc/>
    public override HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) => Combine(
        sky,
        (band, channels, sum) => ScaleCombination.AddTo(sum, channels, Parts[band].Layout, Parts[band].Weigh, cancellation),
        cancellation);

    private protected override IEnumerable<FitsCard> OutcomeCards() =>
        [.. base.OutcomeCards(), new("WINDOW", Window.Degrees, "[deg] FWHM of the window")];
}

/// <summary>The weights of each scale of one band.</summary>
internal sealed record WaveletIlcBand(PatchLayout Layout, IReadOnlyList<WeightField> Weights)
{
    /// <inheritdoc cref="ScaleCombination.RunWeights"/>
    public void Weigh(int scale, int start, int length, Span<double> weights)
    {
        var grid = new HealpixGrid(Layout.Scales[scale].Nside, PixelOrdering.Nested);
        for (int i = 0; i < length; i++)
        {
            Weights[scale].Interpolate(grid.DirectionOf(start + i), weights[i..], stride: length);
        }
    }
}
