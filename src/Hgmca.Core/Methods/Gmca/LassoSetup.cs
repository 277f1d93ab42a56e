namespace Hgmca.Core;

/// <summary>Derives the constants and the stopping rule of a LASSO descent from options and a sky.</summary>
internal static class LassoSetup
{
    /// <summary>The penalties in the sky's unit. Defaults follow the CMB's rms and the number of coefficients.</summary>
    public static HgmcaPenalties Penalties(this SparseProblem problem, LassoOptions options)
    {
        double energy = problem.Energy();
        double sparsity = options.SparsityPenalty ?? GmcaTuning.Sparsity * problem.CmbRms;
        double hierarchy = options is HgmcaOptions hgmca ? hgmca.HierarchyPenalty ?? GmcaTuning.Hierarchy * energy : 0;
        double cmbPrior = options.CmbPenalty ?? GmcaTuning.CmbPrior * energy;
        return new(sparsity, hierarchy, cmbPrior);
    }

    public static LassoSettings Settings(this SparseProblem problem, LassoOptions options)
    {
        (HgmcaPenalties penalties, double rms) = (problem.Penalties(options), problem.CmbRms);
        ColumnRule cmb = penalties.Cmb > 0 ? problem.Columns[0] with { Strength = penalties.Cmb } : new();
        IEnumerable<ColumnRule> foregrounds = problem.Columns.Skip(1)
            .Select(rule => rule.Named is null ? rule : rule with { Strength = GmcaTuning.SedErrorPrior * problem.Energy() });
        IEnumerable<ColumnRule> scaled =
            foregrounds.Prepend(cmb).Select(rule => rule.Scale(Math.Sqrt(problem.SampledFraction) / rms));
        return new(
            [.. scaled.Select(rule => rule with { Strength = FixedRounding.Factor(rule.Strength) })],
            penalties.Sparsity / rms,
            FixedRounding.Factor(problem.SampledFraction * penalties.Hierarchy / (rms * rms)),
            options.Seed,
            options.ResetInterval,
            options.SweepsPerVisit)
        {
            Storage = problem.Storage,
            SampledFraction = problem.SampledFraction,
        };
    }

    /// <summary>
    /// Stops a descent when its CMB estimate moves by less than a tolerance, in standard errors of its weights: √Δχ². The
    /// loss is no guide. It goes on changing while foreground columns drift within one span, which leaves that estimate alone.
    /// </summary>
    public static StoppingRule RuleFor(this SparseProblem problem, LassoOptions options, Matrix<double>[] moments) => new(
        options.MaxSweeps,
        options.Tolerance,
        mixing => problem.Cmb.Weights(mixing, moments),
        changes => Math.Sqrt(Math.Abs(changes.Zip(moments, (change, moment) => change * moment * change).Sum())));

    private static double Energy(this SparseProblem problem) =>
        problem.CmbRms * problem.CmbRms * problem.Layout.PixelCount;
}
