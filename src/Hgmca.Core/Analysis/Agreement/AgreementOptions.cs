using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>How a <see cref="MethodAgreement"/> compares maps.</summary>
[JsonConverter(typeof(RecordJson<AgreementOptions>)), JsonRecord(typeof(AgreementOptions))]
public sealed record AgreementOptions
{
    /// <summary>The Gaussian by which the maps are smoothed before their spread is taken. The default is Planck's 80′.</summary>
    public Beam Smoothing { get; init => field = Guard.NotNull(value, nameof(Smoothing)); } =
        Beam.Gaussian(Angle.FromArcminutes(80));

    /// <summary>
    /// The spread above which the sky is masked, in the maps' unit. By default three times its median. Planck takes 3 µK.
    /// </summary>
    public double? Threshold { get; init => field = Guard.AtLeast(value, double.Epsilon, nameof(Threshold)); }

    /// <summary>A map of any nside. Where it is not above one half, the sky is masked whatever the methods give.</summary>
    public HealpixMap? Mask { get; init; }
}
