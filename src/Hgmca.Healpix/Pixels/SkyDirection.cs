using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>A point on the sphere. The default value is the north pole.</summary>
[JsonConverter(typeof(SkyDirectionJson))]
public readonly record struct SkyDirection
{
    private SkyDirection(double theta, double phi) => (Theta, Phi) = (theta, phi);

    /// <summary>The colatitude θ in radians, from 0 at the north pole to π.</summary>
    public double Theta { get; }

    /// <summary>The longitude φ in radians, from 0 up to 2π.</summary>
    public double Phi { get; }

    /// <summary>The latitude, from −90° to 90°.</summary>
    public Angle Latitude => Angle.FromRadians(Math.PI / 2 - Theta);

    /// <summary>The longitude, from 0 up to 360°.</summary>
    public Angle Longitude => Angle.FromRadians(Phi);

    /// <summary>The point at a colatitude and a longitude, as healpy gives them by default.</summary>
    /// <param name="theta">The colatitude in radians, from 0 to π.</param>
    /// <param name="phi">The longitude in radians; any value is wrapped.</param>
    public static SkyDirection FromRadians(double theta, double phi)
    {
        double wrapped = Guard.Finite(phi) % Math.Tau;
        wrapped = wrapped < 0 ? wrapped + Math.Tau : wrapped;
        return new(Guard.InRange(theta, 0, Math.PI), wrapped < Math.Tau ? wrapped : 0);
    }

    /// <summary>The point at a longitude and a latitude.</summary>
    /// <param name="longitude">The longitude in degrees; any value is wrapped.</param>
    /// <param name="latitude">The latitude in degrees, from −90 to 90.</param>
    public static SkyDirection FromDegrees(double longitude, double latitude) =>
        FromRadians(
            Math.PI / 2 - Guard.InRange(latitude, -90, 90) * (Math.PI / 180),
            Guard.Finite(longitude) * (Math.PI / 180));

    /// <summary>The unit vector that points here.</summary>
    public SkyVector ToVector()
    {
        (double sinTheta, double cosTheta) = Math.SinCos(Theta);
        (double sinPhi, double cosPhi) = Math.SinCos(Phi);
        return new(sinTheta * cosPhi, sinTheta * sinPhi, cosTheta);
    }

    /// <summary>The great-circle distance to another point.</summary>
    public Angle AngleTo(SkyDirection other) => ToVector().AngleTo(other.ToVector());
}
