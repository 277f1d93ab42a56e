namespace Hgmca.Core;

/// <summary>A tree of mixing matrices from HGMCA, with the priors that tied them together.</summary>
public sealed class HgmcaModel : MixingModel
{
    internal HgmcaModel(FitRecord record, IReadOnlyList<MixingBand> parts)
        : base(record, parts)
    {
    }

    /// <summary>The penalties that the fit used in its first band, given or chosen.</summary>
    public HgmcaPenalties Penalties => Parts[0].Penalties;

    /// <summary>The <see cref="HgmcaOptions.RefitStep"/> of the first band, or null if there was no such refit.</summary>
    public double? RefitStep => Parts[0].Final.RefitStep;

    private protected override MixingModel With(IReadOnlyList<MixingBand> parts) => new HgmcaModel(Record, parts);
}
