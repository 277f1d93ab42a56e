using System.Text.Json.Serialization;

namespace Hgmca.Plotting;

/// <summary>The symbol at a marked point.</summary>
public enum MarkerShape
{
    /// <summary>A small ring, which leaves the point itself in view.</summary>
    Circle,

    /// <summary>A plus sign.</summary>
    Cross,

    /// <summary>A dot.</summary>
    Dot,

    /// <summary>No symbol. The text is centred on the point.</summary>
    None,
}

/// <summary>A symbol, some text or both on a map (healpy's projscatter and projtext).</summary>
/// <param name="Position">The point, in the map's own frame. One that is out of view is left out.</param>
/// <param name="Text">One line beside the symbol; null for none.</param>
/// <param name="Shape">The symbol.</param>
[JsonConverter(typeof(RecordJson<MapMarker>)), JsonRecord(typeof(MapMarker))]
public sealed record MapMarker(SkyDirection Position, string? Text = null, MarkerShape Shape = MarkerShape.Circle);
