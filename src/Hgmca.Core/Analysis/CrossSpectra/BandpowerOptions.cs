namespace Hgmca.Core;

/// <summary>The bins of <see cref="ChannelBandpowers"/>, and what is known of the channels beyond their sky.</summary>
public sealed record BandpowerOptions
{
    /// <inheritdoc cref="MasterOptions.Lmax"/>
    public int? Lmax { get => Master.Lmax; init => Master = Master with { Lmax = value }; }

    /// <inheritdoc cref="MasterOptions.BinWidth"/>
    public int BinWidth { get => Master.BinWidth; init => Master = Master with { BinWidth = value }; }

    /// <inheritdoc cref="MasterOptions.BinEdges"/>
    public IReadOnlyList<int>? BinEdges { get => Master.BinEdges; init => Master = Master with { BinEdges = value }; }

    /// <inheritdoc cref="MasterOptions.PureB"/>
    public bool PureB { get => Master.PureB; init => Master = Master with { PureB = value }; }

    /// <summary>
    /// For each channel, a map that multiplies the mask, such as its hits or a mask of its own; or null. It has any nside and
    /// scale, and its channel's frame. By default all channels have the mask alone.
    /// </summary>
    public IReadOnlyList<HealpixMap?>? Weights { get; init => field = value is null ? null : [.. value]; }

    internal MasterOptions Master { get; private init; } = new();
}
