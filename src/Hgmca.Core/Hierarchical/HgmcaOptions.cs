namespace Hgmca.Core;

/// <summary>The settings of an HGMCA fit. What is left null is chosen from the data, whatever their unit.</summary>
public sealed record HgmcaOptions
{
    /// <summary>
    /// The deepest level of patches. Level 0 is the whole sky, and level l has 12·4^(l−1) patches. By default 3, or as
    /// much as the resolution bears.
    /// </summary>
    public int? Depth { get; init => field = AtLeast(value, 0, nameof(Depth)); }

    /// <summary>The number of sources with the CMB, from 2 to the number of channels. By default 5 at most.</summary>
    public int? Sources { get; init => field = AtLeast(value, 2, nameof(Sources)); }

    /// <summary>The band limit of the fit and of its maps, from 2 to 3·nside − 1. By default 2.5·nside.</summary>
    public int? Lmax { get; init => field = AtLeast(value, PilotCmb.FirstMultipole, nameof(Lmax)); }

    /// <summary>The wavelets. By default the paper's: scale-discretised, with λ = 3 and J0 = 1.</summary>
    public IKernelFamily Kernels { get; init => field = value ?? throw new ArgumentNullException(nameof(Kernels)); } =
        new ScaleDiscretizedKernels();

    /// <summary>
    /// A map of any nside, with 1 where the sky is trusted and 0 where it counts for less in the fit. The maps that the
    /// model gives are not masked.
    /// </summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>What messages call the mask, such as the path of its file.</summary>
    public string? MaskName { get; init; }

    /// <summary>The factor on wavelet coefficients where <see cref="Mask"/> is 0, from 0 to 1. The default is 0.5.</summary>
    public double MaskedWeight { get; init => field = Guard.InRange(value, 0, 1, nameof(MaskedWeight)); } = 0.5;

    /// <summary>The seed of the order in which levels and sources are updated.</summary>
    public int Seed { get; init; }

    /// <summary>λ_S, in the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? SparsityPenalty { get; init => field = AtLeast(value, 0, nameof(SparsityPenalty)); }

    /// <summary>λ_A, in the square of the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? HierarchyPenalty { get; init => field = AtLeast(value, 0, nameof(HierarchyPenalty)); }

    /// <summary>λ_CMB, above zero, in the square of the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? CmbPenalty { get; init => field = AtLeast(value, double.Epsilon, nameof(CmbPenalty)); }

    /// <summary>The sweeps from one least-squares reset of the sources to the next. The default is 2.</summary>
    public int ResetInterval { get; init => field = Guard.AtLeast(value, 1, nameof(ResetInterval)); } = 2;

    /// <summary>The most sweeps. The default is 1000.</summary>
    public int MaxSweeps { get; init => field = Guard.AtLeast(value, 1, nameof(MaxSweeps)); } = 1000;

    /// <summary>
    /// The fit stops when 20 sweeps have moved the CMB's channel weights by less than this many of their standard
    /// errors. The default is 0.5; zero makes all of <see cref="MaxSweeps"/>.
    /// </summary>
    public double Tolerance { get; init => field = Guard.AtLeast(value, 0, nameof(Tolerance)); } = 0.5;

    /// <summary>Whether to set the CMB's share in each foreground column by maximum likelihood. The default is true.</summary>
    public bool Refit { get; init; } = true;

    /// <summary>
    /// How far the refit expects a patch's channel weights to differ from its parent's: a standard deviation, with no
    /// unit. By default the value of highest marginal likelihood.
    /// </summary>
    public double? RefitStep { get; init => field = AtLeast(value, 0, nameof(RefitStep)); }

    /// <summary>
    /// Whether to keep the paper's order of work: one sweep of a single global matrix first, and then one sweep of each
    /// patch in turn. By default a patch makes two in a row.
    /// </summary>
    internal bool FollowsPaperOrder { get; init; }

    /// <summary>
    /// The paper's schedule and constants, for maps in µK: five sources, λ_S = 50, λ_A = 5e10, λ_CMB = 1e11, a reset
    /// every 100 sweeps, masked regions halved, no refit and no stopping rule.
    /// </summary>
    /// <param name="sweeps">The number of sweeps. The paper makes 800,000.</param>
    public static HgmcaOptions Paper(int sweeps) => new()
    {
        Sources = 5,
        SparsityPenalty = 50,
        HierarchyPenalty = 5e10,
        CmbPenalty = 1e11,
        ResetInterval = 100,
        MaskedWeight = 0.5,
        MaxSweeps = sweeps,
        Tolerance = 0,
        Refit = false,
        FollowsPaperOrder = true,
    };

    private static T? AtLeast<T>(T? value, T minimum, string name)
        where T : struct, System.Numerics.INumber<T> => value is T given ? Guard.AtLeast(given, minimum, name) : null;
}
