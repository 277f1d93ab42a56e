namespace Hgmca.Plotting;

/// <summary>
/// The sky as seen from inside, on a plane whose x runs from −1 at the left to 1 and whose y from −1 at the bottom to 1.
/// North is up at the centre, and longitude grows leftwards.
/// </summary>
internal abstract class SkyProjection(SkyDirection center, SkyDirection origin)
{
    private readonly LocalAxes _axes = new(origin);

    protected SkyProjection(SkyDirection center)
        : this(center, center)
    {
    }

    public SkyDirection Center => center;

    /// <summary>In degrees, the latitudes that the picture may hold, and the longitudes on each side of the centre's.</summary>
    public abstract (double South, double North, double Side) Extent { get; }

    /// <summary>Whether the sky fills an ellipse, or else a rectangle.</summary>
    public abstract bool IsRound { get; }

    /// <summary>The outline's width over its height.</summary>
    public virtual double Aspect => 1;

    public static SKPoint OnCanvas(SKRect frame, (double X, double Y) place) =>
        new(frame.MidX + (float)place.X * frame.Width / 2, frame.MidY - (float)place.Y * frame.Height / 2);

    /// <summary>The point of the sky at a point of the plane, which is in the outline or just beyond.</summary>
    public SkyVector VectorAt(double x, double y)
    {
        (double ahead, double east, double north) = Unproject(x, y);
        return _axes.ToSky(ahead, east, north);
    }

    /// <returns>NaN for a point that has no place on the plane.</returns>
    public (double X, double Y) PlaceOf(SkyDirection direction) => Project(_axes.ToLocal(direction.ToVector()));

    public bool Shows(double x, double y) => IsRound ? x * x + y * y <= 1 : Math.Abs(x) <= 1 && Math.Abs(y) <= 1;

    /// <summary>The <see cref="Extent"/> of a disc around the centre, whose radius is in degrees.</summary>
    protected (double South, double North, double Side) ExtentWithin(double reach)
    {
        double latitude = Center.Latitude.Degrees;
        double side = reach + Math.Abs(latitude) >= 90
            ? 180
            : 180 * double.AsinPi(double.SinPi(reach / 180) / double.CosPi(latitude / 180));
        return (Math.Max(-90, latitude - reach), Math.Min(90, latitude + reach), side);
    }

    /// <returns>The components ahead, to the east and to the north.</returns>
    protected abstract SkyVector Unproject(double x, double y);

    protected abstract (double X, double Y) Project(SkyVector local);
}

/// <summary>Equal areas: y = sin ψ and x = −λ·cos ψ/π, where 2ψ + sin 2ψ = π·sin(latitude).</summary>
internal sealed class Mollweide(SkyDirection center) : SkyProjection(center)
{
    public override (double South, double North, double Side) Extent => ExtentWithin(180);

    public override bool IsRound => true;

    public override double Aspect => 2;

    protected override SkyVector Unproject(double x, double y)
    {
        double z = Height(Math.Asin(Math.Clamp(y, -1, 1))), radius = Math.Sqrt(Math.Max(0, 1 - z * z));
        (double sin, double cos) = double.SinCosPi(Math.Clamp(-x / Math.Sqrt(Math.Max(1e-30, 1 - y * y)), -1, 1));
        return new(radius * cos, radius * sin, z);
    }

    protected override (double X, double Y) Project(SkyVector local)
    {
        // The slope vanishes at the poles, so Newton's method starts from the cubic that holds there.
        const int Steps = 4;
        double height = Math.Min(Math.Abs(local.Z), 1), psi = Math.PI / 2 - Math.Cbrt(3 * Math.PI / 4 * (1 - height));
        for (int step = 0; step < Steps && height < 1 - 1e-9; step++)
        {
            psi -= (Height(psi) - height) * Math.PI / (4 * Math.Cos(psi) * Math.Cos(psi));
        }

        psi = Math.CopySign(psi, local.Z);
        return (-Math.Atan2(local.Y, local.X) / Math.PI * Math.Cos(psi), Math.Sin(psi));
    }

    private static double Height(double psi) => (2 * psi + Math.Sin(2 * psi)) / Math.PI;
}

/// <summary>The plane that touches the sphere at the centre, on which great circles are straight.</summary>
internal sealed class Gnomonic(SkyDirection center, Angle width) : SkyProjection(center)
{
    private readonly double _half = Math.Tan(width.Radians / 2);

    public override (double South, double North, double Side) Extent =>
        ExtentWithin(double.RadiansToDegrees(Math.Atan(Math.Sqrt(2) * _half)));

    public override bool IsRound => false;

    protected override SkyVector Unproject(double x, double y) => new(1, -x * _half, y * _half);

    protected override (double X, double Y) Project(SkyVector local) =>
        local.X > 1e-3 ? (-local.Y / local.X / _half, local.Z / local.X / _half) : (double.NaN, double.NaN);
}

/// <summary>A hemisphere, dropped straight onto the plane that touches it at the centre.</summary>
internal sealed class Orthographic(SkyDirection center) : SkyProjection(center)
{
    public override (double South, double North, double Side) Extent => ExtentWithin(90);

    public override bool IsRound => true;

    protected override SkyVector Unproject(double x, double y) => new(Math.Sqrt(Math.Max(0, 1 - x * x - y * y)), -x, y);

    protected override (double X, double Y) Project(SkyVector local) =>
        local.X > -1e-9 ? (-local.Y, local.Z) : (double.NaN, double.NaN);
}

/// <summary>A box of the map's own longitudes and latitudes, both evenly spaced. It slides so as not to pass a pole.</summary>
internal sealed class Cartesian(SkyDirection center, Angle width, Angle height)
    : SkyProjection(ClearOfPoles(center, height), SkyDirection.FromRadians(Math.PI / 2, center.Phi))
{
    public override (double South, double North, double Side) Extent => (
        Math.Max(-90, Center.Latitude.Degrees - height.Degrees / 2),
        Math.Min(90, Center.Latitude.Degrees + height.Degrees / 2),
        width.Degrees / 2);

    public override bool IsRound => false;

    public override double Aspect => width.Radians / height.Radians;

    protected override SkyVector Unproject(double x, double y)
    {
        (double sinLongitude, double cosLongitude) = Math.SinCos(-x * width.Radians / 2);
        (double sinLatitude, double cosLatitude) = Math.SinCos(Center.Latitude.Radians + y * height.Radians / 2);
        return new(cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude);
    }

    protected override (double X, double Y) Project(SkyVector local) => (
        -2 * Math.Atan2(local.Y, local.X) / width.Radians,
        2 * (Math.Atan2(local.Z, double.Hypot(local.X, local.Y)) - Center.Latitude.Radians) / height.Radians);

    private static SkyDirection ClearOfPoles(SkyDirection center, Angle height)
    {
        double half = Math.Min(height.Radians, Math.PI) / 2;
        return SkyDirection.FromRadians(Math.Clamp(center.Theta, half, Math.PI - half), center.Phi);
    }
}
