using System.Text.Json.Serialization;

namespace Hgmca.Plotting;

/// <summary>How spectra are drawn.</summary>
[JsonConverter(typeof(RecordJson<SpectrumPlotOptions>)), JsonRecord(typeof(SpectrumPlotOptions))]
public sealed record SpectrumPlotOptions
{
    /// <summary>The line above them. By default "Power spectrum".</summary>
    public string? Title { get; init; }

    /// <summary>The unit of the maps, whose square labels the axis. A spectrum does not know it.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// Whether D_ℓ runs by decades, which leaves out what is not positive. By default it does if the curves' peaks differ by
    /// more than a factor of 30.
    /// </summary>
    public bool? LogarithmicPower { get; init; }

    /// <summary>Whether ℓ runs by decades. The default is false.</summary>
    public bool LogarithmicMultipoles { get; init; }
}
