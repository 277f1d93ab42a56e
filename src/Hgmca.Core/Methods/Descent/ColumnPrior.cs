using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// What is known of one source's SED, which is a column of the mixing matrix. By default, only that it is not negative.
/// </summary>
[JsonConverter(typeof(RecordJson<ColumnPrior>)), JsonRecord(typeof(ColumnPrior))]
public sealed record ColumnPrior
{
    /// <summary>An unknown SED that may have entries of both signs, as that of the thermal SZ effect has.</summary>
    public static ColumnPrior AnySign { get; } = new() { AllowNegative = true };

    /// <summary>The SED's expected shape: one finite entry for each channel, at any overall scale. Null if unknown.</summary>
    public IReadOnlyList<double>? Spectrum
    {
        get;
        init => field = value is null ? null
            : value.All(double.IsFinite) && value.Any(entry => entry != 0) ? value.ToValueList()
            : throw new ArgumentException("A spectrum's entries must be finite, and not all zero.", nameof(Spectrum));
    }

    /// <summary>
    /// λ in the term λ·‖SED − spectrum‖² of the loss, above zero and in the square of the data's unit. Null, the
    /// default, holds the SED at <see cref="Spectrum"/>.
    /// </summary>
    public double? Strength { get; init => field = Guard.AtLeast(value, double.Epsilon, nameof(Strength)); }

    /// <summary>Whether entries may be negative. They always may if <see cref="Spectrum"/> has a negative one.</summary>
    public bool AllowNegative { get; init; }
}
