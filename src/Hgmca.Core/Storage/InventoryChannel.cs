using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>One channel of a <see cref="ChannelInventory"/>. Its files are given by their paths.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class InventoryChannel
{
    internal InventoryChannel()
    {
    }

    /// <summary>Its map; null if it has only splits.</summary>
    public string? Map { get; internal init; }

    /// <summary>Its splits, if every channel has the same.</summary>
    public IReadOnlyList<string> Splits { get; internal init; } = [];

    /// <summary>Its hits, weights, variance or inverse variance.</summary>
    public string? Hits { get; internal init; }

    /// <summary>The rms of its noise, if every channel has that and none has splits.</summary>
    public string? NoiseRms { get; internal init; }

    /// <summary>The transfer function that its header names.</summary>
    public string? Transfer { get; internal init; }

    /// <summary>Its frequency, by its header or by a name such as sky_143GHz.fits.</summary>
    public double? Gigahertz { get; internal init; }

    /// <summary>Its Gaussian beam, by a header of ours.</summary>
    public double? FwhmArcminutes { get; internal init; }

    /// <summary>The different units that its map and its splits state, with null for none.</summary>
    public IReadOnlyList<string?> Units { get; internal init; } = [];

    /// <summary>The frame that it states.</summary>
    public CoordinateFrame Frame { get; internal init; }

    /// <summary>Whether it has columns that are named as Q and U.</summary>
    public bool HasStokes { get; internal init; }

    /// <summary>Other software's cards that may tell a reader its frequency or its beam.</summary>
    public IReadOnlyList<FitsCard> Cards { get; internal init; } = [];
}
