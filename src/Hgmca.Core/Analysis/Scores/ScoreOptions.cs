using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>Where and how finely a <see cref="Scorer"/> compares maps.</summary>
[JsonConverter(typeof(RecordJson<ScoreOptions>)), JsonRecord(typeof(ScoreOptions))]
public sealed record ScoreOptions
{
    /// <summary>A map of any nside. Masked figures use the pixels where it is above one half.</summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>
    /// The last multipole of spectra, from 2 to 4·nside. By default the paper's 620, or 2.5·nside if that is lower.
    /// </summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 2, nameof(Lmax)); }

    /// <summary>The multipoles in a bin. Bins begin at its multiples, but the first at ℓ = 2. The default is 50.</summary>
    public int BinWidth { get; init => field = Guard.AtLeast(value, 1, nameof(BinWidth)); } = 50;

    /// <summary>The number of equally wide bands of latitude, from 1 to 180. The default is 18.</summary>
    public int LatitudeBands { get; init => field = Guard.InRange(value, 1, 180, nameof(LatitudeBands)); } = 18;
}
