namespace Hgmca.Healpix;

/// <summary>A Cartesian vector of any length.</summary>
/// <param name="X">The component towards longitude 0 on the equator.</param>
/// <param name="Y">The component towards longitude 90° on the equator.</param>
/// <param name="Z">The component towards the north pole.</param>
public readonly record struct SkyVector(double X, double Y, double Z)
{
    /// <summary>The Euclidean length.</summary>
    public double Length =>
        Dot(this) is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : double.Hypot(double.Hypot(X, Y), Z);

    /// <summary>The scalar product.</summary>
    public double Dot(SkyVector other) => X * other.X + Y * other.Y + Z * other.Z;

    /// <summary>The angle to another vector, from 0 to 180°, accurate near both ends.</summary>
    public Angle AngleTo(SkyVector other)
    {
        var cross = new SkyVector(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);
        return Angle.FromRadians(Math.Atan2(cross.Length, Dot(other)));
    }

    /// <summary>The direction in which the vector points.</summary>
    /// <exception cref="InvalidOperationException">The vector is zero or not finite.</exception>
    public SkyDirection ToDirection()
    {
        RequireDirection();
        return SkyDirection.FromRadians(Math.Atan2(double.Hypot(X, Y), Z), Math.Atan2(Y, X));
    }

    internal void RequireDirection()
    {
        if (Length is not (> 0 and < double.PositiveInfinity))
        {
            throw new InvalidOperationException($"The vector ({X}, {Y}, {Z}) has no direction.");
        }
    }
}
