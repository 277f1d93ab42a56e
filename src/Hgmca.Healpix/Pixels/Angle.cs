namespace Hgmca.Healpix;

/// <summary>A finite angle, made and read in a named unit.</summary>
public readonly record struct Angle
{
    private Angle(double radians) => Radians = radians;

    /// <summary>The angle in radians.</summary>
    public double Radians { get; }

    /// <summary>The angle in degrees.</summary>
    public double Degrees => double.RadiansToDegrees(Radians);

    /// <summary>The angle in arcminutes.</summary>
    public double Arcminutes => 60 * Degrees;

    /// <summary>An angle given in radians.</summary>
    public static Angle FromRadians(double radians) => new(Guard.Finite(radians));

    /// <summary>An angle given in degrees.</summary>
    public static Angle FromDegrees(double degrees) => new(double.DegreesToRadians(Guard.Finite(degrees)));

    /// <summary>An angle given in arcminutes.</summary>
    public static Angle FromArcminutes(double arcminutes) => FromDegrees(Guard.Finite(arcminutes) / 60);

    /// <summary>The angle in degrees, with the degree sign.</summary>
    public override string ToString() => FormattableString.Invariant($"{Degrees:G6}°");
}
