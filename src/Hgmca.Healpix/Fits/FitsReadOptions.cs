namespace Hgmca.Healpix;

/// <summary>Which map to take from a FITS file.</summary>
public sealed record FitsReadOptions
{
    /// <summary>
    /// The extension, by its EXTNAME or by its number counted from 1. By default, the first HEALPix table.
    /// </summary>
    public string? Extension { get; init; }

    /// <summary>
    /// The column, by its TTYPE or by its number counted from 1. By default, the first that is not a pixel index.
    /// </summary>
    public string? Column { get; init; }
}
