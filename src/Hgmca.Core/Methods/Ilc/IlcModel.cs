using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>One set of channel weights for the whole sky, in each band.</summary>
public sealed class IlcModel : SeparationModel
{
    private readonly IReadOnlyList<double[]> _weights;

    /// <param name="record">The fit.</param>
    /// <param name="bands">The bands.</param>
    /// <param name="weights">The weights of each band's channels.</param>
    /// <param name="isLimited">False if the maps are added pixel by pixel, with no transform.</param>
    internal IlcModel(FitRecord record, IReadOnlyList<ChannelBand> bands, IReadOnlyList<double[]> weights, bool isLimited)
        : base(record, bands, () => [.. bands.Select((band, i) =>
            new BandWeights(PatchLayout.Whole(band, record.Sky.Nside), [WeightField.Uniform(weights[i])]))]) =>
        (_weights, Lmax) = (weights, isLimited ? bands[^1].Lmax : null);

    /// <summary>The weight of each channel in the first band. For the CMB they add up to 1.</summary>
    public IReadOnlyList<double> Weights => WeightsIn(0);

    /// <summary>The band limit of the maps that it gives, or null if there is none.</summary>
    public int? Lmax { get; }

    internal override double ApplyBytes => Lmax is null ? JobMemory.ForPixels(Record.Sky) : base.ApplyBytes;

    /// <summary>
    /// The weight of each channel in one of the <see cref="SeparationModel.Bands"/>; zero if it is not used there.
    /// </summary>
    public IReadOnlyList<double> WeightsIn(int band) =>
        Bands[Guard.InRange(band, 0, Bands.Count - 1)].ToAllChannels(_weights[band], ChannelCount);

    /// <inheritdoc/>
    public override HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) =>
        AddsPixels ? AddPixels(Conform(sky)) : base.Apply(sky, cancellation);

    internal override bool AddsPixels => Lmax is null;

    internal static IlcModel Decode(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        bool canAddPixels = record.Sky.Resolution.IsUniform && bands[0].Channels.Count == record.Sky.Maps.Count
            && record.Stages.Copies == 0;
        bool isLimited = file["ILC"].Integer("LIMITED", canAddPixels ? 0 : 1, 1) == 1;
        return new(record, bands, [.. bands.Select((band, i) => WeightTables.Weights(file[$"WEIGHTS{i + 1}"], band))], isLimited);
    }

    internal override IEnumerable<StoredTable> Encode() => _weights
        .Select((weights, i) => new StoredTable($"WEIGHTS{i + 1}", 1, ("WEIGHT", weights)))
        .Prepend(StoredTable.Row("ILC", ("LIMITED", Lmax is null ? 0 : 1)));

    private protected override IEnumerable<FitsCard> OutcomeCards() =>
    [
        .. Lmax is null ? [] : base.OutcomeCards(),
        .. Weights.Select((weight, i) => new FitsCard(FitsCard.Numbered("WEIGHT", i + 1), weight, "")),
    ];

    private protected override string OutcomeSummary() =>
        $"weights {string.Join(' ', Weights.Select(weight => FormattableString.Invariant($"{weight:G6}")))}";

    private HealpixMap AddPixels(MultiFrequencySky sky)
    {
        HealpixMap map = Sum(sky, _weights[0]);
        if (Record.LowMultipoles?.Weights is { } low)
        {
            map = map.Add(Sum(sky, [.. low.Zip(_weights[0], (weight, rest) => weight - rest)]).FitLeastDipole(mask: null));
        }

        return Record.LowMultipoles?.Finish(map) ?? map;
    }

    // A pixel that any map lacks stays NaN in the sum.
    private HealpixMap Sum(MultiFrequencySky sky, double[] weights)
    {
        double[] sum = new double[sky.Maps[0].Values.Length];
        ParallelLoop.ForRanges(sum.Length, (start, end) =>
        {
            foreach ((HealpixMap map, double weight) in sky.Maps.Zip(weights))
            {
                TensorPrimitives.MultiplyAdd(map.Values[start..end], weight, sum.AsSpan(start..end), sum.AsSpan(start..end));
            }
        });
        return sky.Maps[0].WithStorage(sum).WithUnit(Record.ResultUnit(sky.Unit));
    }
}
