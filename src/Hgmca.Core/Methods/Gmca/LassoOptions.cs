using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of the methods that make the paper's LASSO updates: GMCA, LGMCA and HGMCA.</summary>
[JsonConverter(typeof(OptionsJson<LassoOptions>)), JsonRecord(typeof(LassoOptions))]
public abstract record LassoOptions : SparseOptions
{
    private protected LassoOptions()
    {
    }

    /// <summary>λ_S, in the sky's unit; see <see cref="HgmcaPenalties"/>.</summary>
    public double? SparsityPenalty { get; init => field = Guard.AtLeast(value, 0, nameof(SparsityPenalty)); }

    /// <summary>
    /// λ_CMB, in the square of the sky's unit; see <see cref="HgmcaPenalties"/>. With zero, all SEDs are fitted alike,
    /// and the one that ends nearest the CMB's spectrum becomes source 0.
    /// </summary>
    public double? CmbPenalty { get; init => field = Guard.AtLeast(value, 0, nameof(CmbPenalty)); }

    /// <summary>The sweeps from one least-squares reset of the sources to the next. The default is 2.</summary>
    public int ResetInterval { get; init => field = Guard.AtLeast(value, 1, nameof(ResetInterval)); } = 2;

    /// <summary>The most sweeps. The default is 1000.</summary>
    public int MaxSweeps { get; init => field = Guard.AtLeast(value, 1, nameof(MaxSweeps)); } = 1000;

    /// <summary>
    /// The fit stops when 20 sweeps have moved the CMB's channel weights by less than this many of their standard
    /// errors. The default is 0.5; zero makes all of <see cref="MaxSweeps"/>.
    /// </summary>
    public double Tolerance { get; init => field = Guard.AtLeast(value, 0, nameof(Tolerance)); } = 0.5;

    /// <summary>
    /// Whether to keep the paper's order of work: one sweep of a single global matrix first, and then one sweep of each
    /// patch in turn. By default a patch makes two in a row.
    /// </summary>
    internal bool FollowsPaperOrder { get; init; }

    internal sealed override bool FreesCmbSed => CmbPenalty == 0;

    internal int SweepsPerVisit => FollowsPaperOrder ? 1 : 2;

    internal bool ResetsAtEveryVisit => SweepsPerVisit % ResetInterval == 0;

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        Card("LAMBDA-S", SparsityPenalty, "sparsity penalty"),
        Card("LAMBDA-C", CmbPenalty, "CMB penalty"),
        new("RESET", ResetInterval, "sweeps between resets"),
        new("MAXSWEEP", MaxSweeps, ""),
        new("TOLERANC", Tolerance, "of the stopping rule"),
        new("PAPERORD", FollowsPaperOrder, "whether the paper's order of work was kept"),
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        .. base.Settings(),
        MethodSetting.Flag<LassoOptions>(
            "signed-source",
            "Let one foreground's SED be negative, as SZ needs.",
            o => o with { ForegroundPriors = [ColumnPrior.AnySign] }),
    ];

    private protected override SparseOptions WithExactSweeps(int sweeps) => this with { MaxSweeps = sweeps, Tolerance = 0 };

    private protected sealed override SparseOptions WithFreeCmbSed() => this with { CmbPenalty = 0 };

    private protected static T WithPaperSchedule<T>(T options, int sweeps)
        where T : LassoOptions => options with
        {
            Sources = 5,
            SparsityPenalty = 50,
            CmbPenalty = 1e11,
            ResetInterval = 100,
            MaxSweeps = sweeps,
            Tolerance = 0,
            Refit = false,
            BalanceChannels = false,
            Calibration = CalibrationMode.Warn,
            FollowsPaperOrder = true,
        };
}
