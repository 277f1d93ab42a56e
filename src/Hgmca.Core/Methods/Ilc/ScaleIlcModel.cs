namespace Hgmca.Core;

/// <summary>
/// What an ILC that works scale by scale learns: the <see cref="SeparationModel.EffectiveWeights"/> themselves.
/// </summary>
public sealed class ScaleIlcModel : SeparationModel
{
    internal ScaleIlcModel(FitRecord record, IReadOnlyList<BandWeights> weights)
        : base(record, weights)
    {
    }

    /// <inheritdoc cref="MixingModel.Lmax"/>
    public int Lmax => Bands[^1].Lmax;
}
