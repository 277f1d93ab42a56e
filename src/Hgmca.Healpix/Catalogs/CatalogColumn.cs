namespace Hgmca.Healpix;

/// <summary>A column of a catalogue, with what its file says of it. One of arrays has neither numbers nor text.</summary>
internal sealed record CatalogColumn(string Name, string? Unit)
{
    public string? Unit { get; init; } = Unit?.Trim() is { } unit && unit.Trim('-') is not ("" or "None" or "null") ? unit : null;

    /// <summary>The Virtual Observatory's word for its meaning, such as pos.eq.ra;meta.main.</summary>
    public string? Ucd { get; init; }

    public string? Description { get; init; }

    /// <summary>The system that the file ties to this very column.</summary>
    public StatedSystem? System { get; init; }

    /// <summary>Its values, with NaN for none, if the file stores numbers.</summary>
    public double[]? Numbers { get; init; }

    /// <summary>The trimmed text in a row, which is empty for no value, if the file stores text.</summary>
    public Func<int, string>? TextAt { get; init; }

    /// <summary>The same with its text, where a marker stands for no value. So -999 does for -999.0.</summary>
    public CatalogColumn WithText(Func<int, string> textAt, string? nullMarker = null) => this with
    {
        TextAt = nullMarker is null ? textAt : row => textAt(row) is var text && IsSame(text, nullMarker) ? "" : text,
    };

    private static bool IsSame(string text, string marker) => text == marker
        || (FitsHeader.TryParseNumber(marker, out double none) && FitsHeader.TryParseNumber(text, out double value)
            && value == none);
}
