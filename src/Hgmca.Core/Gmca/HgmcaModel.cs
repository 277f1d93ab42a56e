namespace Hgmca.Core;

/// <summary>A tree of mixing matrices from HGMCA, with the priors that tied them together.</summary>
public sealed class HgmcaModel : MixingModel
{
    internal HgmcaModel(
        MultiFrequencySky sky,
        PatchLayout layout,
        Matrix<double>[] mixing,
        Convergence convergence,
        IReadOnlyList<MixingModel> snapshots,
        HgmcaPenalties penalties,
        double? refitStep)
        : base(HgmcaSolver.Method, sky, layout, mixing, convergence, snapshots) =>
        (Penalties, RefitStep) = (penalties, refitStep);

    /// <summary>The penalties that the fit used, given or chosen.</summary>
    public HgmcaPenalties Penalties { get; }

    /// <summary>The <see cref="HgmcaOptions.RefitStep"/> that the fit used, or null if there was no refit.</summary>
    public double? RefitStep { get; }
}
