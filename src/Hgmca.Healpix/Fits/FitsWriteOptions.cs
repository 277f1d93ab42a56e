using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>How to write a map, coefficients, spectra or a model to a FITS file.</summary>
[JsonConverter(typeof(RecordJson<FitsWriteOptions>)), JsonRecord(typeof(FitsWriteOptions))]
public sealed record FitsWriteOptions
{
    /// <summary>Whether an existing file may be replaced. The default is false.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Whether to round the values to 32-bit floats. By default, and in a model, all 64 bits are kept.</summary>
    public bool SinglePrecision { get; init; }

    /// <summary>The TTYPE of a map's column, or of Stokes I. The default is TEMPERATURE.</summary>
    public string ColumnName
    {
        get;
        init => field = value is { Length: > 0 and <= 64 }
            ? value
            : throw new ArgumentException("A column name has 1 to 64 characters.", nameof(ColumnName));
    } = "TEMPERATURE";

    /// <summary>More cards for the table's header. They may not repeat a keyword or describe the table's layout.</summary>
    public IReadOnlyList<FitsCard> Cards { get; init => field = value.ToValueList(); } = [];

    internal char RealType => SinglePrecision ? 'E' : 'D';
}
