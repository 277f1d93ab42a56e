namespace Hgmca.Core;

/// <summary>What SEVEM learns: how much of each template to take from each cleaned channel, and how to combine those.</summary>
public sealed class SevemModel : SeparationModel
{
    // For each band, each cleaned channel's weights on the band's channels in turn. They are zero once it has left.
    private readonly double[][] _cleaning;

    internal SevemModel(FitRecord record, IReadOnlyList<BandWeights> weights, int[] cleaned, double[][] cleaning)
        : base(record, weights) => (CleanedChannels, _cleaning) = (cleaned.AsReadOnly(), cleaning);

    /// <summary>The channels that it cleans, by their places from 0.</summary>
    public IReadOnlyList<int> CleanedChannels { get; }

    /// <summary>
    /// One of the <see cref="CleanedChannels"/> less its templates: a RING map of the CMB at the output beam, in the sky's unit.
    /// It ends where that channel does.
    /// </summary>
    /// <exception cref="InvalidInputException">The sky does not match the fitted one.</exception>
    public HealpixMap Clean(MultiFrequencySky sky, int channel, CancellationToken cancellation = default) =>
        Combine(sky, WeightsOf(channel), LowMultipoles, cancellation);

    internal static SevemModel Decode(StoredFile file, FitRecord record, ChannelBand[] bands)
    {
        int[] cleaned = file["SEVEM"].Integers("CHANNEL", 0, record.Sky.Maps.Count - 1);
        double[][] cleaning = [.. bands.Select((band, i) => WeightTables.Weights(file[$"CLEANING{i + 1}"], band))];
        return bands.Zip(cleaning).All(band => band.Second.Length == cleaned.Length * band.First.Channels.Count)
            && cleaned.Distinct().Count() == cleaned.Length
            ? new(record, WeightTables.DecodeAll(file, record.Sky.Nside, bands), cleaned, cleaning)
            : throw file["SEVEM"].Invalid("CHANNEL");
    }

    internal override IEnumerable<StoredTable> Encode() =>
    [
        StoredTable.Of("SEVEM", CleanedChannels, ("CHANNEL", channel => channel)),
        .. _cleaning.Select((weights, i) => new StoredTable($"CLEANING{i + 1}", CleanedChannels.Count, ("WEIGHT", weights))),
        .. base.Encode(),
    ];

    internal override IEnumerable<Product> Products(MultiFrequencySky sky, Frequency frequency, CancellationToken cancellation) =>
        from channel in CleanedChannels
        let product = Product.OfChannel("cleaned", Record.Sky, channel)
        select sky.Field == SkyField.T
            ? product with { Maps = [Clean(sky, channel, cancellation)] }
            : product with { Field = Sum(sky, ApplyStages(sky, cancellation), WeightsOf(channel), null, cancellation) };

    private protected override string OutcomeSummary() =>
        $"cleaned channels {string.Join(" ", CleanedChannels.Select(channel => channel + 1))}, lmax {Bands[^1].Lmax}";

    private BandWeights[] WeightsOf(int channel) => CleanedChannels.ToList().IndexOf(channel) is int place and >= 0
        ? [.. Bands.Zip(_cleaning, (band, all) => new BandWeights(
            PatchLayout.Whole(band, Nside), [WeightField.Uniform(all.Chunk(band.Channels.Count).ElementAt(place))]))]
        : throw Guard.OutOfRange(nameof(channel), channel, $"one of {string.Join(", ", CleanedChannels)}");
}
