using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of a GMCA fit. What is left null is chosen from the data, whatever their unit.</summary>
[JsonConverter(typeof(OptionsJson<GmcaOptions>)), JsonRecord(typeof(GmcaOptions))]
public sealed record GmcaOptions : LassoOptions
{
    /// <summary>
    /// The paper's schedule and constants, for maps in µK: five sources, λ_S = 50, λ_CMB = 1e11, a reset every 100 sweeps,
    /// no refit and no stopping rule. The paper's GMCA has no mask.
    /// </summary>
    /// <param name="sweeps">The number of sweeps. The paper makes 400,000.</param>
    public static GmcaOptions Paper(int sweeps) => WithPaperSchedule(new GmcaOptions(), sweeps);

    internal override string Method => "gmca";

    internal override MixingBand FitBand(SparseProblem problem) => GmcaSolver.FitBand(problem, this);

    internal override IEnumerable<MethodSetting> Settings() =>
        [SharedSettings.Preset(() => Paper(PresetSweeps)), .. base.Settings()];
}
