using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of an LGMCA fit. Those of the descent hold for each patch on its own.</summary>
[JsonConverter(typeof(OptionsJson<LgmcaOptions>)), JsonRecord(typeof(LgmcaOptions))]
public sealed record LgmcaOptions : LassoOptions
{
    /// <summary>
    /// The deepest level of patches; level l has 12·4^(l−1). By default 3, or as much as the resolution allows.
    /// </summary>
    public int? Depth { get; init => field = Guard.AtLeast(value, 0, nameof(Depth)); }

    /// <summary><see cref="GmcaOptions.Paper"/> in every patch. The paper gives no constants for LGMCA itself.</summary>
    /// <param name="sweeps">The number of sweeps.</param>
    public static LgmcaOptions Paper(int sweeps) => WithPaperSchedule(new LgmcaOptions(), sweeps);

    internal override string Method => "lgmca";

    internal override MixingBand FitBand(SparseProblem problem) => LgmcaSolver.FitBand(problem, this);

    internal override int? TreeDepth => Depth;

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        SharedSettings.Preset(() => Paper(PresetSweeps)),
        SharedSettings.Depth<LgmcaOptions>((o, depth) => o with { Depth = depth }),
        .. base.Settings(),
    ];
}
