namespace Hgmca.Core;

/// <summary>
/// The constants of the <see cref="DefaultWeights"/>. They were chosen on simulations alone: the paper's sky with and without
/// noise, and our models through Planck, WMAP and LiteBIRD.
/// </summary>
internal static class BlendTuning
{
    // Tiers of brightness that share a fraction. The prior gives windows a half in the faintest group, and halves that for each
    // brighter one, where the foregrounds are too sparse for them.
    public const int TiersPerGroup = 2;

    // That prior's inverse variance. Coarse scales have too few modes to move it; 4 and 64 changed masked errors by 1 to 4 %.
    public const double WindowPriorPrecision = 16;

    // The level of the patches (1.8°) on which the pull towards the SEDs' weights varies. Finer ones would only grow the model.
    public const int SedLevel = 6;

    // A weaker pull changes no error, and would make uniform weights vary, which costs transforms.
    public const double MinSedFraction = 0.1;
}
