using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>What is known of a spectral parameter before a fit: a Gaussian that holds in every pixel.</summary>
[JsonConverter(typeof(RecordJson<ParameterPrior>)), JsonRecord(typeof(ParameterPrior))]
public sealed record ParameterPrior
{
    /// <summary>A prior in the parameter's own unit.</summary>
    /// <param name="mean">The mean.</param>
    /// <param name="spread">The standard deviation. Zero fixes the parameter.</param>
    /// <exception cref="ArgumentOutOfRangeException">A number is not finite, or the spread is negative.</exception>
    public ParameterPrior(double mean, double spread) => (Mean, Spread) = (Guard.Finite(mean), Guard.AtLeast(spread, 0));

    /// <summary>The mean.</summary>
    public double Mean { get; }

    /// <summary>The standard deviation; zero if the parameter is fixed.</summary>
    public double Spread { get; }

    /// <summary>The prior that fixes a parameter at a value.</summary>
    public static ParameterPrior Fixed(double value) => new(value, 0);
}
