namespace Hgmca.Core;

/// <summary>
/// What the parametric fit learns: the spectral parameters in each pixel, and so the weights of every component.
/// <see cref="ForegroundMaps"/> gives its foregrounds and parameters, and <see cref="MethodProducts"/> their errors and χ².
/// </summary>
public sealed class ParametricModel : SeparationModel
{
    // The weights of the leaves follow from their parameters, and stand here as zeros.
    private readonly BandWeights[] _fineWeights;
    private readonly Lazy<BandWeights[]> _physicalWeights;
    private readonly ParametricOutcome _outcome;

    internal ParametricModel(
        FitRecord record, BandWeights[] fineWeights, LeafModel leaves, FineScale[] fine, ParametricOutcome outcome,
        FreeSeds? free)
        : this(record, fineWeights, new(() => WithLeaves(fineWeights, leaves)), leaves, fine, outcome, free)
    {
    }

    private ParametricModel(
        FitRecord record, BandWeights[] fineWeights, Lazy<BandWeights[]> physical, LeafModel leaves, FineScale[] fine,
        ParametricOutcome outcome, FreeSeds? free)
        : base(record, fineWeights.Select(band => band.Layout.Band), () => free?.Beside(physical.Value) ?? physical.Value) =>
        (_fineWeights, _physicalWeights, Leaves, Fine, _outcome, Free) = (fineWeights, physical, leaves, fine, outcome, free);

    /// <summary>The names of the components, with "cmb" first.</summary>
    public IReadOnlyList<string> Components => [.. Leaves.Seds.Components.Select(component => component.Name)];

    /// <summary>The parameters that were free.</summary>
    public IReadOnlyList<FittedParameter> Parameters => field ??= [.. Leaves.Departures.MeanOver(1).Values.Select(Summary)];

    /// <summary>The Gauss-Newton iterations that were made.</summary>
    public int Iterations => _outcome.Iterations;

    /// <summary>Whether the last of them moved the parameters by less than a tenth of their errors.</summary>
    public bool HasConverged => _outcome.HasConverged;

    /// <summary>For each channel, the fraction of its foregrounds that the SEDs miss. The fit counts it as noise.</summary>
    public IReadOnlyList<double> LawErrors => _outcome.LawErrors.AsReadOnly();

    /// <summary>
    /// The fraction of the CMB map that comes from free SEDs: its mean over the sky, at the scales where that is largest. It is
    /// zero if the physical SEDs describe the data.
    /// </summary>
    public double FreeFraction => Free?.MeanFractions.Max() ?? 0;

    internal LeafModel Leaves { get; }

    /// <summary>What takes up the misfit of the physical SEDs; null if nothing does.</summary>
    internal FreeSeds? Free { get; }

    /// <summary>The scales of the first band after that of the leaves.</summary>
    internal FineScale[] Fine { get; }

    internal PatchLayout FirstLayout => _fineWeights[0].Layout;

    internal override double ApplyBytes =>
        base.ApplyBytes + LeafFit.Bytes(Leaves.Count, ChannelCount, Leaves.Seds.OwnerOf.Length);

    /// <summary>A scale's window, with the factor that takes the output beam to the widest.</summary>
    internal static double[] AtWidestBeam(PatchedScale scale, SkyDescription sky) =>
        [.. scale.Wavelet.Window.ToArray().Select((kernel, l) => kernel * sky.Resolution.ToWidest(l))];

    internal static ParametricModel Decode(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        BandWeights[] weights = WeightTables.DecodeAll(file, record.Sky.Nside, bands);
        LeafModel leaves = ParametricTables.DecodeLeaves(file, weights[0].Layout, record.Sky);
        return new(
            record, weights, leaves, ParametricTables.DecodeFine(file, weights[0].Layout, leaves.Seds),
            ParametricOutcome.Decode(file, leaves.Seds), FreeSeds.Decode(file, record.Sky.Nside, bands));
    }

    /// <summary>The same fit with free SEDs, and the record that tells of them.</summary>
    internal ParametricModel With(FitRecord record, FreeSeds? free) =>
        new(record, _fineWeights, _physicalWeights, Leaves, Fine, _outcome, free);

    /// <summary>The CMB of the physical SEDs alone.</summary>
    internal HarmonicCoefficients PhysicalCmb(MultiFrequencySky sky, FieldChannels field, CancellationToken cancellation)
    {
        if (field.Spin == 0)
        {
            return base.Sum(sky, field, _physicalWeights.Value, LowMultipoles, cancellation);
        }

        // The SEDs hold for Q and U in a pixel, and not for maps of E and B, which mix the pixels.
        (double[] window, NodeTable weights) = ([.. FirstLayout.Scales[0].Wavelet.Window], LeafWeights.Of(Leaves));
        NodeTable data = LeafMaps.Synthesize(field, window, Leaves.Nside, cancellation);
        HarmonicCoefficients sum = base.Sum(sky, field, _fineWeights, LowMultipoles, cancellation);
        LeafMaps.AddTo([Part(0), Part(1)], sky.Field, window, sum, cancellation);
        return sum;

        HealpixMap Part(int part) =>
            LeafMaps.Tabulate(Leaves.Nside, leaf => SpanMath.ShortDot(weights[leaf], data[leaf][(part * ChannelCount)..]));
    }

    /// <summary>What some free SEDs add to the <see cref="PhysicalCmb"/>.</summary>
    internal HarmonicCoefficients Correction(
        FreeSeds free, MultiFrequencySky sky, FieldChannels field, HarmonicCoefficients physical, CancellationToken cancellation)
    {
        (HarmonicCoefficients difference, HarmonicCoefficients correction) = (EmptyField(sky), EmptyField(sky));
        IReadOnlyList<HarmonicCoefficients> channels = field[sky.Field];
        Array.ForEach(free.Weights, band => band.AddTo(difference, channels, ChannelBand.FirstMultipole, cancellation));
        difference = HarmonicCoefficients.Sum(physical.Lmax, [(1, difference), (-1, physical), .. LowTerms(free, channels)]);
        free.Fractions.AddTo(correction, [difference], firstL: 0, cancellation);
        return correction;
    }

    internal override IEnumerable<StoredTable> Encode() =>
    [
        _outcome.Encode(), .. ParametricTables.Encode(Leaves, Fine), .. WeightTables.EncodeAll(_fineWeights),
        .. Free?.Encode() ?? [],
    ];

    internal override IEnumerable<(string, ResultTable)> NamedTables() => Record.Field == SkyField.B || Parameters is [] ? [] :
    [
        (Record.Field == SkyField.T ? "parameters" : "parameters_pol", new(
            $"Spectral parameters{(Record.Field == SkyField.T ? "" : " of Q and U")}",
            ["parameter", "unit", "mean", "spread", "resolution_deg"],
            [.. Parameters.Select(parameter => new object?[] { parameter.Name, parameter.Unit, parameter.Mean, parameter.Spread,
                parameter.Resolution.Degrees })])),
    ];

    internal override IEnumerable<Product> Products(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        sky.Field == SkyField.B ? [] : new ParametricMaps(this, sky, frequency, cancellation).Errors();

    internal override Product[] OwnForegrounds(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        new ParametricMaps(this, Conform(sky), frequency, cancellation).Foregrounds(() => EmptyField(sky));

    // The weights by band only describe this model, so it makes its map from its own parts.
    private protected override HarmonicCoefficients Sum(
        MultiFrequencySky sky, FieldChannels field, IReadOnlyList<BandWeights> bands,
        LowMultipoleRule? low, CancellationToken cancellation)
    {
        HarmonicCoefficients physical = PhysicalCmb(sky, field, cancellation);
        return Free is null
            ? physical
            : HarmonicCoefficients.Sum(physical.Lmax, (1, physical), (1, Correction(Free, sky, field, physical, cancellation)));
    }

    private protected override string OutcomeSummary() =>
        $"{string.Join(" ", Components)}, {Iterations} iterations, {(HasConverged ? "" : "not ")}converged, lmax "
            + $"{Bands[^1].Lmax}";

    private static BandWeights[] WithLeaves(BandWeights[] fine, LeafModel leaves) =>
        [fine[0] with { Fields = [WeightField.Blend(LeafWeights.Of(leaves)), .. fine[0].Fields.Skip(1)] }, .. fine.Skip(1)];

    // The monopole and the dipole of the free SEDs' map. The foregrounds' own take its weights. Offsets take those that they
    // have in the physical map, so that the difference has none for γ to turn into structure.
    private IEnumerable<(double, HarmonicCoefficients)> LowTerms(FreeSeds free, IReadOnlyList<HarmonicCoefficients> channels)
    {
        if (LowMultipoles is not { } rule)
        {
            return [];
        }

        (double[] ofPhysical, double[] ofFree) = (rule.WeightsFor(_physicalWeights.Value[0]), rule.WeightsFor(free.Weights[0]));
        double[] toQuadrupole = Beam.None.ToWindow(LowMultipoleRule.Quadrupole), toDipole = Beam.None.ToWindow(1);
        HarmonicCoefficients[] ofForegrounds = rule.AsFitted([.. channels.Select(alm => alm.Filter(toQuadrupole))]);
        return
        [
            .. channels.Select((alm, i) => (ofPhysical[i], alm.Filter(toDipole))),
            .. ofForegrounds.Select((alm, i) => (ofFree[i] - ofPhysical[i], alm.Filter(toDipole))),
        ];
    }

    private FittedParameter Summary(double departure, int j)
    {
        (string name, SpectralParameter prior) = Leaves.Seds.Parameters[j];
        return new(
            name, prior.Unit, prior.ValueAt(departure),
            prior.SlopeAt(departure) * Math.Sqrt(Leaves.Steps.Skip(1).Sum(level => level[j])),
            Angle.FromRadians(Math.Sqrt(4 * Math.PI / Math.Max(1, _outcome.Measured[j]))));
    }
}
