namespace Hgmca.Plotting;

/// <summary>
/// The sky as seen from inside, on a plane whose x runs from −1 at the left to 1 and whose y from −1 at the bottom to 1.
/// North is up at the centre, and longitude grows leftwards.
/// </summary>
internal abstract class SkyProjection
{
    private readonly SkyVector _ahead;
    private readonly SkyVector _east;
    private readonly SkyVector _north;

    protected SkyProjection(SkyDirection center)
    {
        (double sinTheta, double cosTheta) = Math.SinCos(center.Theta);
        (double sinPhi, double cosPhi) = Math.SinCos(center.Phi);
        (Center, _ahead, _east) = (center, center.ToVector(), new(-sinPhi, cosPhi, 0));
        _north = new(-cosTheta * cosPhi, -cosTheta * sinPhi, sinTheta);
    }

    public SkyDirection Center { get; }

    /// <summary>The angle from the centre to the farthest point shown.</summary>
    public abstract Angle Reach { get; }

    /// <summary>Whether the sky fills an ellipse twice as wide as it is high, or else a square.</summary>
    public abstract bool IsWholeSky { get; }

    /// <summary>The point of the sky at a point of the plane, which is in the outline or just beyond.</summary>
    public SkyVector VectorAt(double x, double y)
    {
        (double ahead, double east, double north) = Unproject(x, y);
        return new(
            ahead * _ahead.X + east * _east.X + north * _north.X,
            ahead * _ahead.Y + east * _east.Y + north * _north.Y,
            ahead * _ahead.Z + east * _east.Z + north * _north.Z);
    }

    /// <returns>NaN for a point that has no place on the plane.</returns>
    public (double X, double Y) PlaceOf(SkyDirection direction)
    {
        SkyVector vector = direction.ToVector();
        return Project(new(vector.Dot(_ahead), vector.Dot(_east), vector.Dot(_north)));
    }

    public bool Shows(double x, double y) => IsWholeSky ? x * x + y * y <= 1 : Math.Abs(x) <= 1 && Math.Abs(y) <= 1;

    /// <returns>The components ahead, to the east and to the north.</returns>
    protected abstract SkyVector Unproject(double x, double y);

    protected abstract (double X, double Y) Project(SkyVector local);
}

/// <summary>Equal areas: y = sin ψ and x = −λ·cos ψ/π, where 2ψ + sin 2ψ = π·sin(latitude).</summary>
internal sealed class Mollweide(SkyDirection center) : SkyProjection(center)
{
    public override Angle Reach => Angle.FromDegrees(180);

    public override bool IsWholeSky => true;

    protected override SkyVector Unproject(double x, double y)
    {
        double z = Height(Math.Asin(Math.Clamp(y, -1, 1))), radius = Math.Sqrt(Math.Max(0, 1 - z * z));
        (double sin, double cos) = double.SinCosPi(Math.Clamp(-x / Math.Sqrt(Math.Max(1e-30, 1 - y * y)), -1, 1));
        return new(radius * cos, radius * sin, z);
    }

    protected override (double X, double Y) Project(SkyVector local)
    {
        // Newton's method stalls at the poles, where the slope vanishes.
        double psi = MathNet.Numerics.RootFinding.Bisection.FindRoot(
            angle => Height(angle) - Math.Clamp(local.Z, -1, 1), -Math.PI / 2, Math.PI / 2, accuracy: 1e-9);
        return (-Math.Atan2(local.Y, local.X) / Math.PI * Math.Cos(psi), Math.Sin(psi));
    }

    private static double Height(double psi) => (2 * psi + Math.Sin(2 * psi)) / Math.PI;
}

/// <summary>The plane that touches the sphere at the centre, on which great circles are straight.</summary>
internal sealed class Gnomonic(SkyDirection center, Angle width) : SkyProjection(center)
{
    private readonly double _half = Math.Tan(width.Radians / 2);

    public override Angle Reach => Angle.FromRadians(Math.Atan(Math.Sqrt(2) * _half));

    public override bool IsWholeSky => false;

    protected override SkyVector Unproject(double x, double y) => new(1, -x * _half, y * _half);

    protected override (double X, double Y) Project(SkyVector local) =>
        local.X > 1e-3 ? (-local.Y / local.X / _half, local.Z / local.X / _half) : (double.NaN, double.NaN);
}
