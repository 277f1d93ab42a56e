using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>The maps that a parametric model makes of a sky besides its CMB. They have the widest of the beams.</summary>
internal sealed class ParametricMaps
{
    // A channel sees a component if its response is above this fraction of the largest.
    private const double MinResponse = 1e-3;

    private readonly ParametricModel _model;
    private readonly MultiFrequencySky _sky;
    private readonly FieldChannels _channels;
    private readonly MixingSeds _output;
    private readonly Frequency[] _frequencies;
    private readonly LeafEstimates _estimates;
    private readonly CancellationToken _cancellation;

    public ParametricMaps(ParametricModel model, MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation)
    {
        (_model, _sky, _cancellation) = (model, sky, cancellation);
        _channels = model.ApplyStages(sky, cancellation);
        _channels = model.Record.LowMultipoles is { } rule ? new(rule.AsFitted(_channels[sky.Field]).Chunk(1)) : _channels;
        (ComponentSed Sed, Frequency At)[] seen = Array.ConvertAll(Leaves.Seds.Components, sed => SeenAt(sed, frequency));
        (_output, _frequencies) = (new([.. seen.Select(output => output.Sed)]), [.. seen.Select(output => output.At)]);
        double[] filter = ParametricModel.AtWidestBeam(model.FirstLayout.Scales[0], model.Record.Sky);
        _estimates = new(Leaves, _output, LeafMaps.Synthesize(_channels, filter, Leaves.Nside, cancellation), cancellation);
    }

    private LeafModel Leaves => _model.Leaves;

    private int ComponentCount => _output.Components.Length;

    /// <summary>The coefficients of each foreground, and a map of each free parameter.</summary>
    public Product[] Foregrounds(Func<HarmonicCoefficients> emptyField)
    {
        HarmonicCoefficients[] sums = [.. _output.Components.Skip(1).Select(_ => emptyField())];
        foreach ((int i, HarmonicCoefficients sum) in sums.Index())
        {
            HealpixMap[] parts = [.. _channels.Components.Select((_, part) =>
                LeafMaps.Tabulate(Leaves.Nside, leaf => _estimates.Brightness[leaf][part * ComponentCount + i + 1]))];
            LeafMaps.AddTo(parts, _sky.Field, [.. _model.FirstLayout.Scales[0].Wavelet.Window], sum, _cancellation);
        }

        double[] smoothing = [.. Enumerable.Range(0, _model.Bands[0].Lmax + 1).Select(_model.Record.Sky.Resolution.ToWidest)];
        HarmonicCoefficients[] smoothed = _model.Fine is []
            ? []
            : [.. _channels[_sky.Field].Select(alm => alm.Filter(smoothing))];
        foreach ((FineScale fine, PatchedScale scale) in _model.Fine.Zip(_model.FirstLayout.Scales.Skip(1)))
        {
            NodeTable responses = ResponsesIn(fine);
            BandWeights.AddEach(
                sums, i => fine.FieldOf(i + 1, patch => responses[patch][i + 1]), scale, smoothed, ChannelBand.FirstMultipole,
                _cancellation);
        }

        if (_model.Free is { } free)
        {
            AddCorrection(sums, free, smoothing);
        }

        return
        [
            .. sums.Select((sum, i) => new Product(_output.Components[i + 1].Name) { Field = sum, Cards = CardsOf(i + 1) }),
            .. _output.Parameters.Where(_ => _sky.Field != SkyField.B)
                .Select((parameter, j) =>
                    Parameter(parameter.Name, parameter.Prior.Unit, leaf => parameter.Prior.ValueAt(Leaves.Departures[leaf][j]))),
        ];
    }

    /// <summary>The standard error of each component and of each free parameter, and χ².</summary>
    public IEnumerable<Product> Errors()
    {
        (NodeTable Variances, NodeTable Responses)[] fine =
            [.. _model.Fine.Select(scale => (scale.Variances, ResponsesIn(scale)))];
        double[]? fractions = _model.Free?.FractionsIn(Leaves.Count);
        int size = _output.OwnerOf.Length, freedom = _channels.Components.Count * (_model.ChannelCount - ComponentCount);
        return
        [
            .. _output.Components.Select((sed, k) => new Product($"sigma_{sed.Name}")
            {
                Maps =
                    [.. _channels.Components.Select((_, part) => OnSky(_sky.Unit, leaf => Math.Sqrt(Variance(leaf, part, k))))],
                Cards = CardsOf(k),
            }),
            .. _output.Parameters.Select((parameter, j) => Parameter($"sigma_{parameter.Name}", parameter.Prior.Unit, leaf =>
                parameter.Prior.SlopeAt(Leaves.Departures[leaf][j])
                    * Math.Sqrt(_estimates.Posterior[leaf][size + j * (size + 1)] + WithinLeaf * WithinLeaf))),
            Parameter(
                "chi2", unit: null, leaf =>
                    _estimates.ChiSquared[leaf][0]) with { Cards = [new("DOF", freedom, "degrees of freedom of a pixel")] },
        ];

        // Free SEDs make up γ·(2 − γ) of the CMB's variance, and the foregrounds follow the CMB. Their own variance lacks what
        // they leave of the foregrounds, so it may raise an error but not lower one.
        double Variance(int leaf, int part, int k)
        {
            if (fractions is null)
            {
                return PhysicalVariance(leaf, part, k);
            }

            NodeTable free = _model.Free!.Variances;
            double excess = Math.Max(0, free[(int)((long)leaf * free.Count / Leaves.Count)][0] - PhysicalVariance(leaf, part, 0));
            double slope = _estimates.SlopeOnCmb(leaf, k);
            return PhysicalVariance(leaf, part, k) + fractions[leaf] * (2 - fractions[leaf]) * slope * slope * excess;
        }

        double PhysicalVariance(int leaf, int part, int k)
        {
            double sum = _estimates.Variances[leaf][part * ComponentCount + k];
            foreach ((NodeTable variances, NodeTable responses) in fine)
            {
                int patch = (int)((long)leaf * variances.Count / Leaves.Count);
                sum += variances[patch][k] * responses[patch][k] * responses[patch][k];
            }

            return Math.Max(0, sum);
        }
    }

    // What the free SEDs take out of the CMB belongs to the foregrounds, each of which gets its Gaussian conditional mean.
    private void AddCorrection(HarmonicCoefficients[] sums, FreeSeds free, double[] smoothing)
    {
        FieldChannels channels = _model.ApplyStages(_sky, _cancellation);
        HarmonicCoefficients physical = _model.PhysicalCmb(_sky, channels, _cancellation);
        HarmonicCoefficients correction = _model.Correction(free, _sky, channels, physical, _cancellation).Filter(smoothing);
        BandWeights.AddEach(
            sums, i => WeightField.Blend(NodeTable.Tabulate(Leaves.Count, 1, (leaf, _) => _estimates.SlopeOnCmb(leaf, i + 1))),
            _model.FirstLayout.Scales[0], [correction], firstL: 0, _cancellation);
    }

    // A model cannot store a user's code, and lines have no brightness between them. Those are given as the nearest channel sees
    // them.
    private (ComponentSed, Frequency) SeenAt(ComponentSed sed, Frequency frequency)
    {
        (IReadOnlyList<Channel> channels, double[] responses) = (_model.SkyOptions.Channels, sed.Curve.Central);
        double[] means = ComponentSed.ValuesOf(sed.Parameters, new double[sed.Free.Length]);
        SkyComponent? known = SkyComponent.BuiltIn.Concat(SkyComponent.Superseded)
            .Where(component => component.Key == sed.Key && component != SkyComponent.CarbonMonoxide).MinBy(Mismatch);
        if (known is not null)
        {
            double scale = ResponsesTo(known).Max(Math.Abs);
            if (ResponseCurve.Through(
                sed.Free.Length, at =>
                    [known.ResponseAt(frequency, null, ComponentSed.ValuesOf(sed.Parameters, at)) / scale]) is { } curve)
            {
                return (sed with { Curve = curve }, frequency);
            }
        }

        int nearest =
            Enumerable.Range(0, responses.Length).Where(i => Math.Abs(responses[i]) >= MinResponse * responses.Max(Math.Abs))
            .MinBy(i => Math.Abs(Math.Log(channels[i].Frequency!.Gigahertz / frequency.Gigahertz)));
        return (sed with { Curve = sed.Curve.Of(nearest) }, channels[nearest].Frequency!);

        double[] ResponsesTo(SkyComponent component) =>
            [.. channels.Select(channel => component.ResponseAt(channel.Frequency!, channel.Bandpass, means))];

        // The stored responses tell which version of an SED was fitted.
        double Mismatch(SkyComponent component)
        {
            double[] expected = ResponsesTo(component);
            double scale = expected.Max(Math.Abs);
            return expected.Zip(responses, (response, stored) => Math.Abs(response / scale - stored)).Sum();
        }
    }

    // Each component's brightness for an amplitude of 1, in each patch.
    private NodeTable ResponsesIn(FineScale scale)
    {
        NodeTable departures = Leaves.Departures.MeanOver(scale.Weights.Count);
        return new(
            departures.Count, ComponentCount,
            [.. Enumerable.Range(0, departures.Count).SelectMany(patch => _output.At(departures[patch]).Mixing.Row(0))]);
    }

    private FitsCard?[] CardsOf(int component) =>
    [
        component == 0 ? null : new("FREQ", _frequencies[component].Gigahertz, "[GHz]"),
        SkyFiles.BeamCard(_model.Record.Sky.Resolution.Widest, "this map"),
    ];

    private Product Parameter(string name, string? unit, Func<int, double> valueOf) =>
        new(name) { Maps = [OnSky(unit, valueOf)], IsParameter = true };

    private HealpixMap OnSky(string? unit, Func<int, double> valueOf) =>
        _sky.Flag(LeafMaps.Tabulate(Leaves.Nside, valueOf).OnGrid(new(_sky.Nside)).WithUnit(unit).WithFrame(_sky.Frame));
}
