using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>Where a file has its catalogue, if its header does not make that plain.</summary>
[JsonConverter(typeof(RecordJson<CatalogReadOptions>)), JsonRecord(typeof(CatalogReadOptions))]
public sealed record CatalogReadOptions
{
    /// <summary>The table of a FITS file or a VOTable, by name or by number from 1. By default the first with sources.</summary>
    public string? Extension { get; init; }

    /// <summary>
    /// The columns of longitude and latitude, by name or by number from 1, joined by '+' as in "RA_PEAK+DEC_PEAK". By default
    /// they are found by their names.
    /// </summary>
    public string? Columns { get; init; }

    /// <summary>The frame of the positions, for columns whose names do not tell it. Of several pairs it picks one.</summary>
    public CoordinateFrame Frame { get; init => field = Guard.Defined(value, nameof(Frame)); }
}
