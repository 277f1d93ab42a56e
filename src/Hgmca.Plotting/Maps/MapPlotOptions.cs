using System.Text.Json.Serialization;

namespace Hgmca.Plotting;

/// <summary>How values are spread over the colours.</summary>
public enum ColorScale
{
    /// <summary>Evenly.</summary>
    Linear,

    /// <summary>Evenly for values below the median magnitude, and by decades above. It suits a map with the Galaxy.</summary>
    Asinh,

    /// <summary>By decades. Values that are not positive take the lowest colour.</summary>
    Logarithmic,

    /// <summary>
    /// So that each colour covers the same area (healpy's norm="hist"). It shows structure at every brightness.
    /// </summary>
    Histogram,
}

/// <summary>The colours of a map.</summary>
public enum ColorScheme
{
    /// <summary><see cref="Diverging"/> if the range is even about zero, and otherwise <see cref="Sequential"/>.</summary>
    Automatic,

    /// <summary>From blue through white to red.</summary>
    Diverging,

    /// <summary>From violet through green to yellow.</summary>
    Sequential,
}

/// <summary>How a map is drawn.</summary>
[JsonConverter(typeof(RecordJson<MapPlotOptions>)), JsonRecord(typeof(MapPlotOptions))]
public sealed record MapPlotOptions
{
    /// <summary>The line above the map. By default the name of its file, if it has one.</summary>
    public string? Title { get; init; }

    /// <summary>The point in the middle of the picture, in the map's own frame. By default longitude 0 on the equator.</summary>
    public SkyDirection Center { get; init; } = SkyDirection.FromDegrees(0, 0);

    /// <summary>A map of any nside. Where it is one half or less the picture is grey, as it is for missing pixels.</summary>
    public HealpixMap? Mask { get; init; }

    /// <summary>
    /// The value of the lowest colour, in the map's unit. By default the range leaves out the outermost thousandth of what is
    /// shown at each end, and is even about zero if the values are roughly so.
    /// </summary>
    public double? Minimum { get; init => field = value is double limit ? Guard.Finite(limit, nameof(Minimum)) : null; }

    /// <summary>The value of the highest colour; see <see cref="Minimum"/>.</summary>
    public double? Maximum { get; init => field = value is double limit ? Guard.Finite(limit, nameof(Maximum)) : null; }

    /// <summary>How values are spread between the two. The default is linear.</summary>
    public ColorScale Scale { get; init => field = Guard.Defined(value, nameof(Scale)); }

    /// <summary>The colours.</summary>
    public ColorScheme Colors { get; init => field = Guard.Defined(value, nameof(Colors)); }

    /// <summary>Whether to draw and label meridians and parallels. The default is true.</summary>
    public bool Graticule { get; init; } = true;

    /// <summary>Symbols and text to draw on the map.</summary>
    public IReadOnlyList<MapMarker> Markers
    {
        get;
        init => field =
            Guard.NotNull(value, nameof(Markers)).Select(marker => Guard.NotNull(marker, nameof(Markers))).ToValueList();
    } = [];

    /// <summary>Sources to circle. They are brought to the map's frame, which it must state if they do.</summary>
    public SourceCatalog? Sources { get; init; }
}
