namespace Hgmca.Core;

/// <summary>The settings of an HGMCA fit. What is left null is chosen from the data, whatever their unit.</summary>
public sealed record HgmcaOptions : LassoOptions
{
    /// <summary>
    /// The deepest level of patches. Level 0 is the whole sky, and level l has 12·4^(l−1) patches. By default 3, or as
    /// much as the resolution bears.
    /// </summary>
    public int? Depth { get; init => field = Guard.AtLeast(value, 0, nameof(Depth)); }

    /// <summary>λ_A, in the square of the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? HierarchyPenalty { get; init => field = Guard.AtLeast(value, 0, nameof(HierarchyPenalty)); }

    /// <summary>
    /// How far the refit expects a patch's channel weights to differ from its parent's: a standard deviation, with no
    /// unit. By default the value of highest marginal likelihood.
    /// </summary>
    public double? RefitStep { get; init => field = Guard.AtLeast(value, 0, nameof(RefitStep)); }

    /// <summary>
    /// The paper's schedule and constants, for maps in µK: five sources, λ_S = 50, λ_A = 5e10, λ_CMB = 1e11, a reset
    /// every 100 sweeps, masked regions halved, no refit and no stopping rule.
    /// </summary>
    /// <param name="sweeps">The number of sweeps. The paper makes 800,000.</param>
    public static HgmcaOptions Paper(int sweeps) => WithPaperSchedule(new HgmcaOptions { HierarchyPenalty = 5e10 }, sweeps);

    /// <inheritdoc/>
    public override ISeparationSolver CreateSolver() =>
        new ConfiguredSolver<HgmcaOptions>(HgmcaSolver.Method, this, HgmcaSolver.Fit);

    internal override int? TreeDepth => Depth;

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), Card("LAMBDA-A", HierarchyPenalty, "hierarchy penalty"), Card("REFITSTP", RefitStep, "refit's step")];
}
