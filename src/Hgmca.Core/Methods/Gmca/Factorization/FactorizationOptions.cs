using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings that both ways of factorising a plain matrix share.</summary>
public abstract record FactorizationOptions
{
    private protected FactorizationOptions()
    {
    }

    /// <summary>What is known of columns 0, 1 and so on; null for nothing.</summary>
    public IReadOnlyList<ColumnPrior?> Priors { get; init => field = value.ToValueList(); } = [];

    /// <summary>
    /// The first mixing matrix, indexed [channel, source], with columns of any norm. Known spectra replace their columns.
    /// By default the others are the bright samples that differ most.
    /// </summary>
    public double[,]? Start { get => (double[,]?)field?.Clone(); init => field = (double[,]?)value?.Clone(); }

    /// <summary>The seed of the order of updates, and of columns for which the data offer no start.</summary>
    public int Seed { get; init; }
}

/// <summary>The settings of <see cref="GmcaSolver.Factorize"/>. Columns are non-negative unless a prior lifts that.</summary>
[JsonConverter(typeof(RecordJson<LassoFactorizationOptions>)), JsonRecord(typeof(LassoFactorizationOptions))]
public sealed record LassoFactorizationOptions : FactorizationOptions
{
    /// <summary>λ_S, in the data's unit. Sources are soft-thresholded at λ_S/2. By default the rms of the data.</summary>
    public double? SparsityPenalty { get; init => field = Guard.AtLeast(value, 0, nameof(SparsityPenalty)); }

    /// <inheritdoc cref="LassoOptions.ResetInterval"/>
    public int ResetInterval { get; init => field = Guard.AtLeast(value, 1, nameof(ResetInterval)); } = 2;

    /// <inheritdoc cref="LassoOptions.MaxSweeps"/>
    public int MaxSweeps { get; init => field = Guard.AtLeast(value, 1, nameof(MaxSweeps)); } = 1000;

    /// <summary>
    /// The fit stops when 20 sweeps have moved no unit-norm column by this distance. The default is 1e-3; zero makes all
    /// of <see cref="MaxSweeps"/>.
    /// </summary>
    public double Tolerance { get; init => field = Guard.AtLeast(value, 0, nameof(Tolerance)); } = 1e-3;
}

/// <summary>The settings of <see cref="FastGmcaSolver.Factorize"/>. Columns may have any sign.</summary>
[JsonConverter(typeof(RecordJson<FastFactorizationOptions>)), JsonRecord(typeof(FastFactorizationOptions))]
public sealed record FastFactorizationOptions : FactorizationOptions
{
    /// <inheritdoc cref="FastGmcaOptions.Thresholds"/>
    public ThresholdSchedule Thresholds { get; init => field = Guard.NotNull(value, nameof(Thresholds)); } = new();
}
