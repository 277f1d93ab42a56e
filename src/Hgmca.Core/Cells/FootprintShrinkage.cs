using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// Draws each scale's weights towards those of all scales together, by as much as a footprint leaves them to chance.
/// </summary>
/// <remarks>
/// Most of a small footprint's foregrounds lie in its mean and its few largest modes. These have next to no say in the weights of
/// the coarsest scale, yet multiply their chance errors. So a scale keeps the fraction of its departure that James and Stein's
/// factor allows, with the allowance for chance in proportion to the sky that is missing. On a whole sky it keeps all.
/// </remarks>
internal static class FootprintShrinkage
{
    // On less of the sky a plain covariance rests on a few large modes, whose chance correlations can leave tens of µK.
    private const double SmallSkyFraction = 1.0 / 3;

    // The allowance for chance, in units of the χ² that chance gains on average.
    private const double ChanceAllowance = 3;

    // Above this the effect is too slight to report.
    private const double NotableSkyFraction = 0.9;

    /// <summary>Why a covariance that is usually plain must be whitened; null unless the footprint is small.</summary>
    public static Note? WhiteningChoice(FitMask mask) => mask.SkyFraction >= SmallSkyFraction ? null : Note.Choice(
        "whitened-covariances",
        Invariant($"whitened covariances: {100 * mask.SkyFraction:0.#} % of the sky has too few large modes"),
        ("sky_fraction", mask.SkyFraction));

    /// <summary>From the whitened moments of each of a band's scales.</summary>
    /// <returns>What to add to the weights of each scale.</returns>
    public static Vector<double>[] Shifts(BandData band, (PatchedScale Scale, Matrix<double> Moments)[] scales)
    {
        Vector<double> shared = band.Constraints.LeastVariance(scales.Select(scale => scale.Moments).Aggregate((a, b) => a + b));
        double skyFraction = band.Mask.SkyFraction;
        double chance = ChanceAllowance * band.Constraints.DegreesOfFreedom * (1 - skyFraction);
        if (skyFraction < NotableSkyFraction)
        {
            band.Report(Note.Choice(
                "footprint-shrinkage",
                Invariant($"weights near those of all scales together, wherever {100 * skyFraction:0.#} % of the sky leaves ")
                    + "them to chance",
                ("sky_fraction", skyFraction)));
        }

        return [.. scales.Select(entry =>
        {
            (PatchedScale scale, Matrix<double> moments) = entry;
            Vector<double> best = band.Constraints.LeastVariance(moments), step = shared - best;
            double gain = scale.Modes * skyFraction * (step * moments * step) / (best * moments * best);
            return chance > 0 && gain > 0 ? Math.Min(1, chance / gain) * step : 0 * step;
        })];
    }
}
