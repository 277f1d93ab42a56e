using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>Which map, or which function of ℓ, to take from a file.</summary>
[JsonConverter(typeof(RecordJson<FitsReadOptions>)), JsonRecord(typeof(FitsReadOptions))]
public sealed record FitsReadOptions
{
    /// <summary>
    /// The extension, by its EXTNAME or by its number counted from 1. By default, the first that suits.
    /// </summary>
    public string? Extension { get; init; }

    /// <summary>
    /// The column, by its TTYPE or by its number counted from 1. By default, the first that is not a pixel index or ℓ.
    /// A <see cref="StokesMap"/> takes two or three, joined by '+'.
    /// </summary>
    public string? Column { get; init; }
}
