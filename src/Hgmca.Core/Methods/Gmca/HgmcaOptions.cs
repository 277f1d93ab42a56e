using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of an HGMCA fit. What is left null is chosen from the data, whatever their unit.</summary>
/// <remarks>
/// By default the CMB's weights use every channel, follow the class of each wavelet coefficient, and are blended between
/// patches. The sweeps then shape only the foreground SEDs, and there are 40 unless <see cref="LassoOptions.Tolerance"/> is
/// zero. The weights are instead a row of the mixing matrices' pseudo-inverses, as in the paper, if fewer
/// <see cref="SparseOptions.Sources"/> than channels are asked for, if <see cref="RefitStep"/> is given, or with no refit.
/// </remarks>
[JsonConverter(typeof(OptionsJson<HgmcaOptions>)), JsonRecord(typeof(HgmcaOptions))]
public sealed record HgmcaOptions : LassoOptions
{
    /// <summary>
    /// The deepest level of patches. Level 0 is the whole sky, and level l has 12·4^(l−1) patches. By default the depth of
    /// highest marginal likelihood, up to 6; where the CMB comes from pseudo-inverses, 3 or as much as the resolution allows.
    /// </summary>
    public int? Depth { get; init => field = Guard.AtLeast(value, 0, nameof(Depth)); }

    /// <summary>λ_A, in the square of the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? HierarchyPenalty { get; init => field = Guard.AtLeast(value, 0, nameof(HierarchyPenalty)); }

    /// <summary>
    /// How far the refit of the matrices expects a patch's channel weights to differ from its parent's: a standard deviation,
    /// with no unit. By default the value of highest marginal likelihood.
    /// </summary>
    public double? RefitStep { get; init => field = Guard.AtLeast(value, 0, nameof(RefitStep)); }

    /// <summary>
    /// Whether the CMB's weights follow the class of each wavelet coefficient, as far as the data favour that. The default is
    /// true. Without this and <see cref="RemoveCompactSources"/>, the CMB map is that of <see cref="HierarchicalIlcSolver"/>.
    /// </summary>
    public bool SparseWeights { get; init; } = true;

    /// <summary>
    /// Whether to find <see cref="SeparationModel.CompactSources"/> in a temperature sky with frequencies, and to remove them if
    /// the data favour that. The default is true.
    /// </summary>
    public bool RemoveCompactSources { get; init; } = true;

    /// <summary>
    /// Whether the physical SEDs and their moments inform the CMB's weights, as far as the data favour that: as a prior on the
    /// faint sky, and on a whole sky of Q and U through a fit of the spectral indices. The default is true. It needs the
    /// frequencies and <see cref="SparseWeights"/>.
    /// </summary>
    public bool SedPrior { get; init; } = true;

    /// <summary>
    /// The paper's schedule and constants, for maps in µK: five sources, λ_S = 50, λ_A = 5e10, λ_CMB = 1e11, a reset
    /// every 100 sweeps, masked regions halved, no refit and no stopping rule.
    /// </summary>
    /// <param name="sweeps">The number of sweeps. The paper makes 800,000.</param>
    public static HgmcaOptions Paper(int sweeps) => WithPaperSchedule(new HgmcaOptions { HierarchyPenalty = 5e10 }, sweeps);

    internal override string Method => "hgmca";

    internal override MixingBand FitBand(SparseProblem problem) => HgmcaSolver.FitBand(problem, this);

    internal override SeparationOptions WithoutSeds => this with { SedPrior = false };

    internal override int? TreeDepth => Depth;

    internal int AdaptiveSweeps => Tolerance > 0 ? Math.Min(MaxSweeps, GmcaTuning.SweepsWithAdaptiveWeights) : MaxSweeps;

    internal override bool AdaptsWeights(int channels) => Refit && RefitStep is null && !(Sources < channels);

    internal override bool UsesSeds(int channels) => SedPrior && SparseWeights && AdaptsWeights(channels);

    internal override bool SeeksSources(int channels) => AdaptsWeights(channels);

    private protected override IStage[] FurtherStages =>
        RemoveCompactSources ? [new SourceRemoval { Catalog = KnownSources }] : base.FurtherStages;

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        Card("LAMBDA-A", HierarchyPenalty, "hierarchy penalty"),
        Card("REFITSTP", RefitStep, "refit's step"),
        new("CLASSES", SparseWeights, "whether weights may follow classes"),
        new("SEDPRIOR", SedPrior, "whether physical SEDs may inform the weights"),
        new("COMPACT", RemoveCompactSources, "whether compact sources may be removed"),
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        SharedSettings.Preset(() => Paper(PresetSweeps)),
        SharedSettings.Depth<HgmcaOptions>((o, depth) => o with { Depth = depth }),
        .. base.Settings(),
        MethodSetting.Flag<HgmcaOptions>(
            "no-classes", "Give bright and faint wavelet coefficients the same weights.", o => o with { SparseWeights = false }),
        MethodSetting.Flag<HgmcaOptions>(
            "keep-sources", "Do not look for compact sources.", o => o with { RemoveCompactSources = false }),
        MethodSetting.Flag<HgmcaOptions>(
            "no-sed-prior", "Fit the CMB's weights with no knowledge of the SEDs.", o => o with { SedPrior = false }),
    ];

    internal override MixingModel CreateModel(FitRecord record, IReadOnlyList<MixingBand> parts) => new HgmcaModel(record, parts);
}
