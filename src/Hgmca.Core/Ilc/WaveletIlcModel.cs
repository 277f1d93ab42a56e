namespace Hgmca.Core;

/// <summary>Channel weights that vary smoothly over the sky, for each wavelet scale.</summary>
public sealed class WaveletIlcModel : SeparationModel
{
    private readonly PatchLayout _layout;
    private readonly IReadOnlyList<WeightField> _weights;

    internal WaveletIlcModel(MultiFrequencySky sky, PatchLayout layout, IReadOnlyList<WeightField> weights, Angle window)
        : base(WaveletIlcSolver.Method, sky) => (_layout, _weights, Window) = (layout, weights, window);

    /// <inheritdoc cref="MixingModel.Lmax"/>
    public int Lmax => _layout.Wavelets.Lmax;

    /// <inheritdoc cref="MixingModel.Scales"/>
    public IReadOnlyList<WaveletScale> Scales => _layout.Wavelets.Scales;

    /// <summary>The FWHM of the window that the fit used.</summary>
    public Angle Window { get; }

    /// <summary>The weight of each channel at a point, for one of the <see cref="Scales"/>. They add up to 1.</summary>
    public double[] WeightsAt(int scale, SkyDirection direction)
    {
        double[] weights = new double[ChannelCount];
        _weights[Guard.InRange(scale, 0, Scales.Count - 1)].Interpolate(direction, weights, stride: 1);
        return weights;
    }

    /// <inheritdoc/>
    public override HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        ScaleCombination.Combine(Checked(sky).Harmonics(Lmax, cancellation), _layout, Weigh, cancellation)
            .Synthesize(Nside, cancellation);

    private void Weigh(int scale, int start, int length, Span<double> rows)
    {
        var grid = new HealpixGrid(Scales[scale].Nside, PixelOrdering.Nested);
        for (int i = 0; i < length; i++)
        {
            _weights[scale].Interpolate(grid.DirectionOf(start + i), rows[i..], stride: length);
        }
    }
}
