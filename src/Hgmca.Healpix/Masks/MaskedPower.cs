namespace Hgmca.Healpix;

/// <summary>A field of a masked sky.</summary>
/// <param name="Letter">T, E or B; or P for the pure B modes.</param>
/// <param name="Map">The number of its map.</param>
internal readonly record struct MaskedField(char Letter, int Map)
{
    public bool IsB => Letter is 'B' or 'P';
}

/// <summary>The mean spectrum of two masked fields, as a sum of parts that lie differently on the sky.</summary>
internal sealed record MaskedPower(params (PowerShape Shape, double[] Spectrum)[] Parts);

/// <summary>How a part of a masked field's variance lies on the sky, at any scale. Its map is made only when needed.</summary>
internal sealed class PowerShape(Func<HealpixMap> toMap, bool isEdge = false)
{
    public bool IsEdge => isEdge;

    /// <summary>W², for an isotropic sky.</summary>
    public static PowerShape Even(HealpixMap mask) => new(() => Tabulate(mask, pixel => Math.Pow(mask.Storage[pixel], 2)));

    /// <summary>W²·v, for noise whose variance on the mask's grid is v.</summary>
    public static PowerShape Uneven(HealpixMap mask, HealpixMap variance) =>
        new(() => Tabulate(mask, pixel => Math.Pow(mask.Storage[pixel], 2) * variance.Storage[pixel]));

    /// <summary>|∇W|², for what leaks from E into B, and for the power that purifying adds.</summary>
    public static PowerShape Edges(HealpixMap mask) => new(
        () => Tabulate(mask, pixel => mask.Grid.NeighborsOf(pixel)
            .Sum(neighbor => neighbor < 0 ? 0 : Math.Pow(mask.Storage[neighbor] - mask.Storage[pixel], 2))),
        isEdge: true);

    public HealpixMap ToMap() => toMap();

    private static HealpixMap Tabulate(HealpixMap mask, Func<int, double> valueOf) =>
        HealpixMap.Tabulate(mask.Grid, null, mask.Frame, valueOf);
}
