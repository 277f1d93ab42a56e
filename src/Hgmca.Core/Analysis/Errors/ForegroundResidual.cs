namespace Hgmca.Core;

/// <summary>
/// What a model leaves of the foregrounds of one field, from the data alone: GNILC's foregrounds in every channel, sent through the
/// model (arXiv:2510.20785).
/// </summary>
internal sealed class ForegroundResidual
{
    private readonly SeparationModel _model;
    private readonly MultiFrequencySky _sky;
    private readonly CancellationToken _cancellation;
    private readonly Dictionary<SkyField, ForegroundFilter> _filters = [];

    public ForegroundResidual(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        (_model, _sky, _cancellation) = (model, model.Conform(sky), cancellation);
        Layouts = ForegroundFilter.LayoutsFor([.. model.Bands], _sky.Description);
        JobMemory.Require(model.ApplyBytes + ForegroundFilter.Bytes(Layouts, _sky.Description), _sky.Description);
        Holes = new(_sky, mask: null, maskedWeight: 1);
        Noise = new(_sky, model.ChannelsOf(_sky, cancellation), model.Bands[0], Holes, cancellation);
    }

    /// <summary>The sky, as the model takes it.</summary>
    public MultiFrequencySky Sky => _sky;

    public InstrumentNoise Noise { get; }

    private PatchLayout[] Layouts { get; }

    private FitMask Holes { get; }

    /// <summary>The residual, from ℓ = 2.</summary>
    public HarmonicCoefficients Template() => WithoutLowMultipoles(_model.ApplyToChannels(
        _sky, field => FilterOf(field).Apply(_model.ChannelsOf(new(_sky.Observed, field), _cancellation), _cancellation), _cancellation));

    /// <summary>
    /// A draw of the error that comes from fitting weights to one CMB, which resembles the foregrounds by chance. The ILC that guides
    /// the filter is fitted again with another CMB of the same spectrum in place of its own.
    /// </summary>
    public HarmonicCoefficients ChanceError(int seed)
    {
        IReadOnlyList<HarmonicCoefficients> channels = _model.ChannelsOf(_sky, _cancellation);
        HarmonicCoefficients own = Sum(FilterOf(_sky.Field).Ilc, channels);
        double[] minusOne = [.. Enumerable.Repeat(-1.0, own.Lmax + 1)], one = Beam.None.ToWindow(own.Lmax);
        HarmonicCoefficients other = new PowerSpectrum([.. PowerSpectrum.Of(own).Values.ToArray().Select(power => power / Holes.SkyFraction)]).Draw(seed);
        HarmonicCoefficients[] swapped = [.. channels.Select(channel => channel.Filter(one.AsSpan(0, channel.Lmax + 1)))];
        foreach (HarmonicCoefficients channel in swapped)
        {
            own.AddFilteredTo(minusOne.AsSpan(0, channel.Lmax + 1), channel.Storage, channel.Lmax);
            other.AddFilteredTo(one.AsSpan(0, channel.Lmax + 1), channel.Storage, channel.Lmax);
        }

        HarmonicCoefficients error = Sum([.. Jobs(_sky, swapped).Select(job => AdaptiveWeights.Fit(new(job), depth: null, step: null).Weights)], swapped);
        other.AddFilteredTo(minusOne, error.Storage, error.Lmax);
        return WithoutLowMultipoles(error);
    }

    private static HarmonicCoefficients WithoutLowMultipoles(HarmonicCoefficients field) =>
        field.Filter([.. Enumerable.Range(0, field.Lmax + 1).Select(l => l < ChannelBand.FirstMultipole ? 0.0 : 1)]);

    private HarmonicCoefficients Sum(IReadOnlyList<BandWeights> bands, IReadOnlyList<HarmonicCoefficients> channels)
    {
        HarmonicCoefficients sum = _model.EmptyField(_sky);
        bands.ToList().ForEach(band => band.AddTo(sum, channels, ChannelBand.FirstMultipole, _cancellation));
        return sum;
    }

    private IEnumerable<BandJob> Jobs(MultiFrequencySky sky, IReadOnlyList<HarmonicCoefficients> channels) => Layouts.Select((layout, band) => new BandJob(
        sky, band, layout, layout.Band.Select(channels), new([layout.Band.Channels.Select(_ => 1.0)]), Holes, null, _ => { }, _ => { }, _cancellation));

    private ForegroundFilter FilterOf(SkyField field)
    {
        var sky = new MultiFrequencySky(_sky.Observed, field);
        return _filters.TryGetValue(field, out ForegroundFilter? known) ? known : _filters[field] = new(
            [.. Jobs(sky, _model.ChannelsOf(sky, _cancellation)).Select(job => ForegroundFilter.FitBand(job, Holes, Noise, theory: null))]);
    }
}
