namespace Hgmca.Core;

/// <summary>
/// The constants of the <see cref="AdaptiveWeights"/>, which hgmca and hierarchical-ilc share. They were chosen on the paper's
/// sky and on our own simulations, with and without noise.
/// </summary>
internal static class AdaptiveTuning
{
    // κ in equation 2. Uneven or roughly known noise would make a plain inverse of C overshoot.
    public const double NoiseLoading = 4;

    // Enough modes to measure C in a window, with its neighbours, and few enough to follow the Galaxy.
    public const int ModesPerWindow = 100;

    // Fewer modes than this for each difference do not measure a covariance.
    public const int MinModesPerDifference = 5;

    // The floor is a lower bound, so noise alone can reach a few times it.
    public const double SourceOverFloor = 10;

    // James and Stein's allowance for chance, in χ² for each channel. Chance alone gains 1 on average.
    public const double ChanceAllowance = 2;

    // A patch may exceed its expected χ² by this many standard deviations before it counts for less.
    public const double OutlierDeviations = 3;

    // Patches that the data only seem to ask for cost far more than they could gain, so the odds for any must be high.
    public const double MinLogGain = 10;

    // A shallower tree is taken if its log marginal likelihood is within this of the best.
    public const double LogSlack = 3;
}
