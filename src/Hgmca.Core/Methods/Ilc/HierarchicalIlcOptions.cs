using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of a hierarchical ILC. What is left null is chosen from the data.</summary>
[JsonConverter(typeof(OptionsJson<HierarchicalIlcOptions>)), JsonRecord(typeof(HierarchicalIlcOptions))]
public sealed record HierarchicalIlcOptions : ScaleIlcOptions
{
    /// <inheritdoc cref="SparseOptions.Kernels"/>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } = new ScaleDiscretizedKernels();

    /// <summary>
    /// The deepest level of patches; level l has 12·4^(l−1), and with 0 the weights vary only with scale. By default the
    /// depth of highest marginal likelihood, up to 6.
    /// </summary>
    public int? Depth { get; init => field = Guard.AtLeast(value, 0, nameof(Depth)); }

    /// <summary>
    /// How far the weights of a patch of level 1 are expected to differ from the whole sky's, in the standard errors of those:
    /// up to 1000. It grows by √2 with each level. By default the value of highest marginal likelihood.
    /// </summary>
    public double? Step { get; init => field = value is double step ? Guard.InRange(step, 0, 1000, nameof(Step)) : null; }

    private protected override IWeightEstimator Estimator => new HierarchicalIlc(this);

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), Card(Kernels), Card("DEPTH", Depth, ""), Card("STEP", Step, "between patches, in standard errors")];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        .. base.Settings(),
        SharedSettings.Depth<HierarchicalIlcOptions>((o, depth) => o with { Depth = depth }),
        SharedSettings.Kernels<HierarchicalIlcOptions>((o, kernels) => o with { Kernels = kernels }),
    ];

    internal override PatchLayout[] LayoutsFor(SkyDescription sky) =>
        PatchLayout.Checked(Depth, Kernels, sky.Nside, BandsFor(sky), PatchLayout.DeepestTrial(Depth, sky.Maps.Count));

    private protected override double BytesIn(PatchLayout layout, SkyDescription sky) => AdaptiveWeights.Bytes(layout);
}
