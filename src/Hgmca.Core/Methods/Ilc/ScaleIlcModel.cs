namespace Hgmca.Core;

/// <summary>
/// What an ILC that works scale by scale learns: the <see cref="SeparationModel.EffectiveWeights"/> themselves.
/// </summary>
public sealed class ScaleIlcModel : SeparationModel
{
    internal ScaleIlcModel(FitRecord record, IReadOnlyList<BandWeights> weights)
        : base(record, weights.Select(band => band.Layout.Band)) => WeightsByBand = weights;

    /// <inheritdoc cref="MixingModel.Lmax"/>
    public int Lmax => Bands[^1].Lmax;

    internal override IReadOnlyList<BandWeights> WeightsByBand { get; }

    internal override IEnumerable<StoredTable> Encode() => WeightTables.EncodeAll(WeightsByBand);

    private protected override string OutcomeSummary() => $"{EffectiveWeights.Scales.Count} scales, lmax {Lmax}";
}
