namespace Hgmca.Core;

/// <summary>
/// What a model leaves of the foregrounds of one field, from the data alone: GNILC's foregrounds in every channel, sent through
/// the model (arXiv:2510.20785).
/// </summary>
internal sealed class ForegroundResidual
{
    // Keeps the other CMB apart from the draws of any simulation.
    private const int Stream = -3;

    // Up to this multipole the chance error lies in a few modes, so that it takes several draws to measure it.
    private const int LargeScales = 40, Draws = 8;

    private readonly CancellationToken _cancellation;
    private readonly Dictionary<SkyField, ForegroundFilter> _filters = [];

    public ForegroundResidual(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        (Model, Sky, _cancellation) = (model, model.Conform(sky), cancellation);
        Layouts = ForegroundFilter.LayoutsFor([.. model.Bands], Sky.Description);
        JobMemory.Require(
            model.ApplyBytes + model.WholeScaleBytes + ForegroundFilter.Bytes(Layouts, Sky.Description), Sky.Description);
        Holes = new(Sky, mask: null, maskedWeight: 1);
        Noise = new(Sky, model.ChannelsOf(Sky, cancellation), model.Bands[0], Holes, cancellation);
    }

    public SeparationModel Model { get; }

    /// <summary>The sky, as the model takes it.</summary>
    public MultiFrequencySky Sky { get; }

    public InstrumentNoise Noise { get; }

    private PatchLayout[] Layouts { get; }

    private FitMask Holes { get; }

    /// <summary>The residual, from ℓ = 2.</summary>
    public HarmonicCoefficients Template()
    {
        return WithoutLowMultipoles(Model.ApplyToChannels(Sky, Foregrounds, _cancellation));

        HarmonicCoefficients[] Foregrounds(SkyField field) =>
            FilterOf(field).Apply(Model.ChannelsOf(new(Sky.Observed, field), _cancellation), _cancellation);
    }

    /// <summary>
    /// Draws of the error that comes from fitting weights to one CMB, which resembles the foregrounds by chance. The ILC that
    /// guides the filter is fitted again with another CMB of the same spectrum in place of its own.
    /// </summary>
    /// <remarks>Small scales have so many modes that all draws share them.</remarks>
    public IEnumerable<HarmonicCoefficients> ChanceErrors()
    {
        IReadOnlyList<HarmonicCoefficients> channels = Model.ChannelsOf(Sky, _cancellation);
        HarmonicCoefficients own = Sum(FilterOf(Sky.Field).Ilc, channels), fine = Draw(0, Layouts);
        int last = Math.Min(2 * LargeScales, own.Lmax);
        PatchLayout[] coarse =
            ForegroundFilter.LayoutsFor(ChannelBand.Split(Sky.Description.Resolution.ChannelLmax, last), Sky.Description);
        double[] large = [.. Enumerable.Range(0, last + 1).Select(l => l <= LargeScales ? 1.0 : 0)];
        return Enumerable.Range(1, Draws).Select(index =>
        {
            HarmonicCoefficients sum =
                fine.Filter([.. Enumerable.Range(0, fine.Lmax + 1).Select(l => l <= LargeScales ? 0.0 : 1)]);
            Draw(index, coarse).AddFilteredTo(large, sum.Storage, sum.Lmax);
            return WithoutLowMultipoles(sum);
        });

        HarmonicCoefficients Draw(int index, PatchLayout[] layouts)
        {
            double[] one = Beam.None.ToWindow(layouts[^1].Band.Lmax), minusOne = Array.ConvertAll(one, value => -value);
            HarmonicCoefficients other = new PowerSpectrum(
                [.. PowerSpectrum.Of(own.Filter(one)).Values.ToArray().Select(power => power / Holes.SkyFraction)])
                .Draw(KeyedRandom.Seed(index, Stream, (int)Sky.Field));
            HarmonicCoefficients[] swapped = [.. channels.Select(channel => channel.Filter(one))];
            foreach (HarmonicCoefficients channel in swapped)
            {
                own.AddFilteredTo(minusOne.AsSpan(0, channel.Lmax + 1), channel.Storage, channel.Lmax);
                other.AddFilteredTo(one.AsSpan(0, channel.Lmax + 1), channel.Storage, channel.Lmax);
            }

            HarmonicCoefficients error =
                Sum([.. Jobs(Sky, layouts, swapped)
                    .Select(job => AdaptiveWeights.Fit(new(job), depth: null, step: null).Weights)], swapped);
            other.AddFilteredTo(minusOne, error.Storage, error.Lmax);
            return error;
        }
    }

    // Weights that vary over the sky make a monopole and a dipole even of channels that have none.
    private static HarmonicCoefficients WithoutLowMultipoles(HarmonicCoefficients field) =>
        field.Filter([.. Enumerable.Range(0, field.Lmax + 1).Select(l => l < ChannelBand.FirstMultipole ? 0.0 : 1)]);

    private HarmonicCoefficients Sum(IReadOnlyList<BandWeights> bands, IReadOnlyList<HarmonicCoefficients> channels)
    {
        HarmonicCoefficients sum = Model.EmptyField(Sky);
        bands.ToList().ForEach(band => band.AddTo(sum, channels, ChannelBand.FirstMultipole, _cancellation));
        return sum;
    }

    private IEnumerable<BandJob> Jobs(
        MultiFrequencySky sky, PatchLayout[] layouts, IReadOnlyList<HarmonicCoefficients> channels) =>
        layouts.Select((layout, band) => new BandJob(
        sky, band, layout, layout.Band.Select(channels), new([layout.Band.Channels.Select(_ => 1.0)]), Holes, null,
            _ => { }, _ => { }, _cancellation));

    private ForegroundFilter FilterOf(SkyField field)
    {
        var sky = new MultiFrequencySky(Sky.Observed, field);
        return _filters.TryGetValue(field, out ForegroundFilter? known) ? known : _filters[field] = new(
            [.. Jobs(sky, Layouts, Model.ChannelsOf(sky, _cancellation))
                .Select(job => ForegroundFilter.FitBand(job, Holes, Noise, theory: null))]);
    }
}
