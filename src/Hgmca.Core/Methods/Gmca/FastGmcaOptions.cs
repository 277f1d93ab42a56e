using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// The settings of a Fast GMCA fit. Its SEDs may have any sign, and a known one is held fixed.
/// </summary>
[JsonConverter(typeof(OptionsJson<FastGmcaOptions>)), JsonRecord(typeof(FastGmcaOptions))]
public sealed record FastGmcaOptions : SparseOptions
{
    /// <summary>How the sources are thresholded.</summary>
    public ThresholdSchedule Thresholds { get; init => field = Guard.NotNull(value, nameof(Thresholds)); } = new();

    /// <summary>
    /// Whether the iterations hold the CMB's SED fixed. The default is true. Otherwise all SEDs are fitted alike, and the
    /// one that ends nearest the CMB's becomes source 0.
    /// </summary>
    public bool CmbPrior { get; init; } = true;

    /// <summary>The method as the paper tests it: five sources, hard thresholds, a random start and no refit.</summary>
    /// <param name="sweeps">The number of sweeps, which the paper does not give.</param>
    public static FastGmcaOptions Paper(int sweeps) => new()
    {
        Sources = 5,
        RandomStart = true,
        Refit = false,
        BalanceChannels = false,
        Calibration = CalibrationMode.Warn,
        Thresholds = new() { Sweeps = sweeps },
    };

    internal override string Method => "fast-gmca";

    internal override bool FreesCmbSed => !CmbPrior;

    internal override MixingBand FitBand(SparseProblem problem) => FastGmcaSolver.FitBand(problem, this);

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        new("THRESHLD", Thresholds.Kind.ToString(), ""),
        new("MAXSWEEP", Thresholds.Sweeps, ""),
        new("FINALMAD", Thresholds.FinalDeviations, "last threshold, in deviations"),
        .. CmbPrior ? [] : new FitsCard[] { new("CMBPRIOR", false, "whether the CMB's SED was held fixed") },
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        SharedSettings.Preset(() => Paper(Thresholds.Sweeps)),
        .. base.Settings(),
        MethodSetting.Choice<FastGmcaOptions>(
            "threshold",
            "The thresholds of fast-gmca. Default: hard.",
            "hard|soft",
            (o, kind) => o with { Thresholds = o.Thresholds with { Kind = Enum.Parse<Thresholding>(kind, ignoreCase: true) } }),
    ];

    private protected override SparseOptions WithExactSweeps(int sweeps) =>
        this with { Thresholds = Thresholds with { Sweeps = sweeps } };

    private protected override SparseOptions WithFreeCmbSed() => this with { CmbPrior = false };
}
