using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>What is subtracted from each channel, by least squares over the pixels that all channels have.</summary>
public enum LowMultipoleRemoval
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>The mean.</summary>
    Monopole,

    /// <summary>The mean and the dipole.</summary>
    Dipole,
}

/// <summary>How maps become the channels of a <see cref="MultiFrequencySky"/>.</summary>
[JsonConverter(typeof(RecordJson<SkyOptions>)), JsonRecord(typeof(SkyOptions))]
public sealed record SkyOptions
{
    /// <summary>One description for each map, in the same order; or none.</summary>
    public IReadOnlyList<Channel> Channels
    {
        get;
        init => field = value.Select(channel => Guard.NotNull(channel, nameof(Channels))).ToValueList();
    } = [];

    /// <summary>The beam to which the channels are brought, and so that of the result. By default the widest of theirs.</summary>
    public Beam? OutputBeam { get; init; }

    /// <summary>
    /// Whether each map is also smoothed by its pixels, as observed maps are. The result then has the window of its own.
    /// </summary>
    public bool PixelWindow { get; init; }

    /// <summary>
    /// A channel is dropped where its beam falls below this fraction of the output beam, or of the second sharpest
    /// channel's. It runs from 1e-6 to 0.9. The default of 0.1 lets noise grow tenfold.
    /// </summary>
    public double BeamFloor { get; init => field = Guard.InRange(value, 1e-6, 0.9, nameof(BeamFloor)); } = 0.1;

    /// <summary>What to subtract from each channel's temperature. By default nothing.</summary>
    public LowMultipoleRemoval Remove { get; init => field = Guard.Defined(value, nameof(Remove)); }

    /// <summary>
    /// The frame into which maps that state another are rotated, up to ℓ = 2.5·nside. By default nothing is rotated, and maps in
    /// different frames are refused. A mask must be in this frame already.
    /// </summary>
    public CoordinateFrame Frame { get; init => field = Guard.Defined(value, nameof(Frame)); }

    /// <summary>The options as E and B see them.</summary>
    internal SkyOptions ForPolarization() => this with
    {
        Channels = [.. Channels.Select(channel => channel.ForPolarization())],
        OutputBeam = OutputBeam?.ForPolarization(),
        Remove = LowMultipoleRemoval.None,
    };
}
