using System.ComponentModel;
using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>How a map is rotated, or brought to another nside.</summary>
public enum ConversionMethod
{
    /// <summary>Through harmonic space. It is exact up to the band limit, and drops what lies beyond.</summary>
    Harmonic,

    /// <summary>
    /// A rotation interpolates, which smooths by about a pixel, and a downgrade averages. Nothing rings, and no beam can change.
    /// The map is taken to be a signal, unless <see cref="ConversionOptions.Kind"/> is set.
    /// </summary>
    Pixel,

    /// <summary>In pixel space, as for <see cref="MapKind.Mask"/>.</summary>
    Mask,

    /// <summary>In pixel space, as for <see cref="MapKind.Hits"/>.</summary>
    Hits,
}

/// <summary>What <see cref="MapConversion"/> changes of a map. Whatever is not set stays as it is.</summary>
[JsonConverter(typeof(RecordJson<ConversionOptions>)), JsonRecord(typeof(ConversionOptions))]
public sealed record ConversionOptions
{
    /// <summary>The result's frame. The map must state its own.</summary>
    public CoordinateFrame? Frame
    {
        get;
        init => field = value is CoordinateFrame frame ? Guard.Defined(frame, nameof(Frame)) : null;
    }

    /// <summary>A rotation, which follows any change of <see cref="Frame"/>.</summary>
    public SkyRotation? Rotation { get; init; }

    /// <summary>The result's nside, from 1 to <see cref="HealpixMap.MaxNside"/>.</summary>
    public int? Nside
    {
        get;
        init => field = value is int nside ? Guard.InRange(nside, 1, HealpixMap.MaxNside, nameof(Nside)) : null;
    }

    /// <summary>The result's ordering. By default the map's, or RING if the new nside is not a power of two.</summary>
    public PixelOrdering? Ordering
    {
        get;
        init => field = value is PixelOrdering ordering ? Guard.Defined(ordering, nameof(Ordering)) : null;
    }

    /// <summary>The map's own beam, without the pixel window. <see cref="OutputBeam"/> needs it.</summary>
    public Beam? Beam { get; init; }

    /// <summary>The result's beam. One that raises a multipole more than a thousandfold is refused.</summary>
    public Beam? OutputBeam { get; init; }

    /// <summary>
    /// Whether the map is also smoothed by its pixels, as observed maps are. A harmonic change of nside then gives the result the
    /// window of its own.
    /// </summary>
    public bool PixelWindow { get; init; }

    /// <summary>The result's band limit, below three times the smaller nside. By default 2.5 times that nside.</summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, 0, nameof(Lmax)); }

    /// <summary>The method. The default is harmonic.</summary>
    public ConversionMethod Method { get; init => field = Guard.Defined(value, nameof(Method)); }

    /// <summary>
    /// What the map's values are. By default its <see cref="HealpixMap.Kind"/>, or what the unit of a CAR map shows. Any kind
    /// but a signal is converted in pixel space, unless its beam or band limit changes.
    /// </summary>
    public MapKind? Kind
    {
        get;
        init => field = value is MapKind kind ? Guard.Defined(kind, nameof(Kind)) : null;
    }

    internal bool ChangesBand => Lmax is not null || OutputBeam?.Equals(Beam) == false;

    /// <summary>The grid to which these options bring a map.</summary>
    /// <exception cref="InvalidInputException">They ask for NESTED, and its nside is not a power of two.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public HealpixGrid GridFor(HealpixGrid grid)
    {
        int nside = Nside ?? Guard.NotNull(grid).Nside;
        return int.IsPow2(nside) ? new(nside, Ordering ?? grid.Ordering)
            : Ordering != PixelOrdering.Nested ? new(nside)
            : throw new InvalidInputException($"NESTED needs an nside that is a power of two, not {nside}. Choose one, or RING.");
    }

    /// <summary>The kind as which a map of some kind is converted.</summary>
    internal MapKind KindFor(MapKind ofMap) => Kind ?? Method switch
    {
        ConversionMethod.Mask => MapKind.Mask,
        ConversionMethod.Hits => MapKind.Hits,
        ConversionMethod.Pixel => MapKind.Signal,
        _ => ofMap,
    };
}
