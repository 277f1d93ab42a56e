namespace Hgmca.Core;

/// <summary>The constants of SMICA.</summary>
internal static class SmicaTuning
{
    // Foregrounds and noise change slowly with ℓ, so bins widen in proportion to it.
    public const double RelativeWidth = 0.08;

    // With fewer modes a bin's weights follow chance correlations with the CMB.
    public const double ModesPerChannel = 100;

    // Weak priors, which settle only what the data leave open: on a gain about 1, and on ln N and ln C about their first
    // estimates. Without that on ln C, a faint CMB runs off towards zero and stalls the fit.
    public const double GainSpread = 0.05, LogPowerSpread = 3;

    // A fit has converged when a step lowers χ² by less than this, or by less than this fraction of it.
    public const double Tolerance = 0.05, RelativeTolerance = 1e-5;

    public const int MaxSteps = 200;

    // A search among more would take minutes, and no sky has shown so many.
    public const int MaxChosenRank = 12;

    // The search starts with as many foregrounds as stand this far above the noise.
    public const double ClearlyAboveNoise = 3;

    // Above this χ² for each degree of freedom, the spectrum's errors no longer hold.
    public const double PoorFit = 3;
}
