namespace Hgmca.Core;

/// <summary>
/// Draws each scale's weights towards those of all scales together, by as much as a footprint leaves them to chance.
/// </summary>
/// <remarks>
/// Most of a small footprint's foregrounds lie in its mean and its few largest modes. These have next to no say in the weights of
/// the coarsest scale, yet multiply their chance errors. So a scale keeps the share of its departure that James and Stein's
/// factor allows, with the allowance for chance in proportion to the sky that is missing. On a whole sky it keeps all.
/// </remarks>
internal static class FootprintShrinkage
{
    // Above this the effect is too slight to report.
    private const double NotableSkyFraction = 0.9;

    public static bool IsSmall(FitMask mask) => mask.SkyFraction < IlcTuning.SmallSkyFraction;

    /// <summary>Why a covariance that is usually plain must be whitened; null unless the footprint is small.</summary>
    public static string? WhiteningChoice(FitMask mask) => IsSmall(mask)
        ? FormattableString.Invariant($"whitened covariances: {100 * mask.SkyFraction:0.#} % of the sky has too few large modes")
        : null;

    /// <summary>From the whitened moments of each of a band's scales.</summary>
    /// <returns>What to add to the weights of each scale.</returns>
    public static Vector<double>[] Shifts(BandJob job, Matrix<double>[] moments)
    {
        Vector<double> shared = job.Constraints.LeastVariance(moments.Aggregate((a, b) => a + b));
        double skyFraction = job.Mask.SkyFraction;
        double chance = IlcTuning.ChanceAllowance * job.Constraints.DegreesOfFreedom * (1 - skyFraction);
        if (skyFraction < NotableSkyFraction)
        {
            job.Report("weights near those of all scales together, wherever "
                + FormattableString.Invariant($"{100 * skyFraction:0.#} % of the sky leaves them to chance"));
        }

        return [.. moments.Zip(job.Layout.Scales, (own, scale) =>
        {
            Vector<double> best = job.Constraints.LeastVariance(own), step = shared - best;
            double gain = scale.Modes * skyFraction * (step * own * step) / (best * own * best);
            return chance > 0 && gain > 0 ? Math.Min(1, chance / gain) * step : 0 * step;
        })];
    }
}
