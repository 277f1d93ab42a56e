namespace Hgmca.Healpix;

/// <summary>The value of a new pixel from equal samples of the old ones in it, as a <see cref="MapKind"/> has it.</summary>
internal struct PixelPool
{
    // Rounding leaves up to this fraction of a mask's peak in its holes.
    private const double MaxHoleValue = 1e-6;

    private readonly MapKind _kind;
    private readonly double _peak;
    private double _sum;
    private int _observed, _zeros;

    /// <summary>An empty pool for a map's values, to be copied for each new pixel.</summary>
    public PixelPool(MapKind kind, double[] values)
    {
        double peak = kind is MapKind.Mask or MapKind.Weight ? MapKinds.RangeOf(values).Max : 0;
        (_kind, _peak) = (kind, peak);
        IsBinary = peak > 0 && Array.TrueForAll(values, value => value == 0 || value == peak || double.IsNaN(value));
    }

    /// <summary>Whether the map is of weights that have one value besides zero.</summary>
    public bool IsBinary { get; }

    // An unobserved pixel is marked as its parts were.
    private readonly double Blank => _zeros > 0 ? 0 : double.NaN;

    /// <summary>Whether a value of a mask cuts its pixel.</summary>
    public readonly bool IsHole(double value) => !(value > MaxHoleValue * _peak);

    /// <param name="value">That of an old pixel.</param>
    /// <param name="growth">The new pixel's area over the old one's.</param>
    public void Add(double value, double growth)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        if (_kind == MapKind.Mask ? IsHole(value) : value == 0 && _kind != MapKind.Signal)
        {
            _zeros++;
            return;
        }

        _observed++;
        _sum += _kind switch
        {
            MapKind.Variance or MapKind.Covariance => value / growth,
            MapKind.Rms => value * value / growth,
            MapKind.InverseVariance or MapKind.Hits => value * growth,
            _ => value,
        };
    }

    /// <param name="samples">How many the pixel has, with those that were not added.</param>
    public readonly double Result(int samples) => _observed == 0 ? Blank : _kind switch
    {
        MapKind.Signal => _sum / _observed,
        MapKind.Variance or MapKind.Covariance => VarianceOfMean(samples),
        MapKind.Rms => Math.Sqrt(VarianceOfMean(samples)),
        MapKind.Mask => _observed < samples ? Blank : IsBinary ? _peak : _sum / samples,
        _ => _sum / samples,
    };

    // The mean is over the observed part of the pixel alone.
    private readonly double VarianceOfMean(int samples) => _sum / _observed * samples / _observed;
}
