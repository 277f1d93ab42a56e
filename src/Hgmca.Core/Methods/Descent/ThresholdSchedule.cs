using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// The thresholds of Fast GMCA. Each falls geometrically, from the level of the brightest hundredth of its source's samples
/// to a multiple of the deviation that the source's median absolute deviation (MAD) implies.
/// </summary>
[JsonConverter(typeof(RecordJson<ThresholdSchedule>)), JsonRecord(typeof(ThresholdSchedule))]
public sealed record ThresholdSchedule
{
    /// <summary>Hard, the default, or soft.</summary>
    public Thresholding Kind { get; init => field = Guard.Defined(value, nameof(Kind)); }

    /// <summary>The number of sweeps, over which the thresholds fall. The default is 100.</summary>
    public int Sweeps { get; init => field = Guard.AtLeast(value, 1, nameof(Sweeps)); } = 100;

    /// <summary>The last threshold, above zero, in units of 1.4826·MAD. The default is 3.</summary>
    public double FinalDeviations { get; init => field = Guard.AtLeast(value, double.Epsilon, nameof(FinalDeviations)); } = 3;
}
