namespace Hgmca.Core;

/// <summary>The defaults of the GMCA family, and its constants that were chosen on skies.</summary>
internal static class GmcaTuning
{
    // The paper's values, for fits whose CMB map comes from the matrices.
    public const int Depth = 3, Sources = 5;

    // λ_S over the CMB's rms σ; λ_A and λ_CMB over N·σ², for N coefficients. On the paper's sky the scores change little over a
    // decade of λ_S or λ_A.
    public const double Sparsity = 0.5, Hierarchy = 0.1, CmbPrior = 5;

    // The pull of a named column to its SED, in the same unit. It yields only where its source outshines the CMB.
    public const double SedErrorPrior = 1;

    // With adaptive weights the sweeps shape only the foreground columns, which never settle.
    public const int SweepsWithAdaptiveWeights = 40;

    // From this nside, those sweeps take the scales at a quarter of their nside. They shape only the SEDs, and not the CMB map.
    public const int ThinnedNside = 256;

    // In polarisation all the brightest samples are mostly dust. Those that stand out in this many further components are not.
    public const int FurtherComponents = 2;

    // An unpredicted part may be this many times the median. Channels at the ends of the range have a large one by nature.
    public const double MaxAllowance = 10;

    // Where one channel outshines another by this factor, its detail would take every source, and there is no allowance.
    public const double ExtremeContrast = 300;

    // A band that begins where the output beam is below this adds about a thousandth to the map's variance, yet weights that vary
    // over the sky would take as long there as in any other.
    public const double MinBeamForLocalWeights = 0.04;
}
