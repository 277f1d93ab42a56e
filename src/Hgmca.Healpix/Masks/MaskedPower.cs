namespace Hgmca.Healpix;

/// <summary>A field of a masked sky.</summary>
/// <param name="Letter">T, E or B; or P or G for the pure modes of B or of E.</param>
/// <param name="Map">The number of its map.</param>
internal readonly record struct MaskedField(char Letter, int Map)
{
    public bool IsB => Letter is 'B' or 'P';

    public bool IsPure => Letter is 'P' or 'G';

    /// <summary>The same field without purifying.</summary>
    public MaskedField Plain => this with { Letter = !IsPure ? Letter : IsB ? 'B' : 'E' };
}

/// <summary>The mean spectrum of two masked fields, as a sum of parts that lie differently on the sky.</summary>
internal sealed record MaskedPower(params (PowerShape Shape, double[] Spectrum)[] Parts);

/// <summary>What a part of the covariance of two masked fields is made of.</summary>
internal enum ShapeKind
{
    /// <summary>Power that lies all over the mask.</summary>
    Bulk,

    /// <summary>|∇W|², for what leaks from E into B, and for the power that purifying adds.</summary>
    Edges,

    /// <summary>
    /// W·∇W, by which a field correlates with the B that leaks from it. It is counted only in EB and TB, since between EE and BB
    /// it makes the errors of BB smaller than their scatter.
    /// </summary>
    Slope,
}

/// <summary>How a part of a masked field's variance lies on the sky, at any scale. Its map is made only when needed.</summary>
/// <param name="toMap">Makes that map. For a <see cref="ShapeKind.Slope"/> it is W².</param>
internal sealed class PowerShape(Func<HealpixMap> toMap)
{
    public ShapeKind Kind { get; private init; }

    /// <summary>The W of <see cref="ShapeKind.Edges"/>.</summary>
    public HealpixMap? Mask { get; private init; }

    /// <summary>W², for an isotropic sky.</summary>
    public static PowerShape Even(HealpixMap mask) => new(mask.Squared);

    /// <summary>W²·v, for noise whose variance on the mask's grid is v.</summary>
    public static PowerShape Uneven(HealpixMap mask, HealpixMap variance) =>
        new(() => Tabulate(mask, pixel => Math.Pow(mask.Storage[pixel], 2) * variance.Storage[pixel]));

    public static PowerShape Edges(HealpixMap mask) => new(() => Tabulate(mask, pixel => SquaredSteps(mask, pixel)))
    {
        Kind = ShapeKind.Edges,
        Mask = mask,
    };

    /// <summary>The shape of what two fields with shapes of one kind share: the geometric mean.</summary>
    public PowerShape With(PowerShape other) => other == this ? this : new(() =>
    {
        HealpixMap ours = ToMap();
        double[] theirs = other.ToMap().OnGrid(ours.Grid).Storage;
        return Tabulate(ours, pixel => Math.Sqrt(ours.Storage[pixel] * theirs[pixel]));
    })
    {
        Kind = Kind,
        Mask = Mask,
    };

    /// <summary>The slope that goes with an even shape.</summary>
    public PowerShape ToSlope() => new(toMap) { Kind = ShapeKind.Slope };

    public HealpixMap ToMap() => toMap();

    private static double SquaredSteps(HealpixMap mask, int pixel)
    {
        (double[] values, double sum) = (mask.Storage, 0);
        foreach (long neighbor in mask.Grid.NeighborsOf(pixel))
        {
            double step = neighbor < 0 ? 0 : values[neighbor] - values[pixel];
            sum += step * step;
        }

        return sum;
    }

    private static HealpixMap Tabulate(HealpixMap mask, Func<int, double> valueOf) =>
        HealpixMap.Tabulate(mask.Grid, null, mask.Frame, valueOf);
}
