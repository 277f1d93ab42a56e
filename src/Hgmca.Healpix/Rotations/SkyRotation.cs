namespace Hgmca.Healpix;

/// <summary>
/// An immutable rotation that moves the sky against fixed axes. A positive angle turns anticlockwise, seen from the tip of its
/// axis, so a turn about the north pole raises longitudes.
/// </summary>
public sealed class SkyRotation
{
    // A unit quaternion, whose Euler angles stay accurate where those of a matrix do not: at θ = 0 and π.
    private readonly double _w, _x, _y, _z;

    private SkyRotation(double w, double x, double y, double z) => (_w, _x, _y, _z) = (w, x, y, z);

    /// <summary>The rotation that undoes this one.</summary>
    public SkyRotation Inverse => new(_w, -_x, -_y, -_z) { From = To, To = From };

    /// <summary>The angles of <see cref="FromEulerAngles"/> that give this rotation, with θ from 0 to 180°.</summary>
    public (Angle Psi, Angle Theta, Angle Phi) EulerAngles
    {
        get
        {
            double mean = Math.Atan2(_z, _w), half = Math.Atan2(-_x, _y);
            return (
                Angle.FromRadians(Math.IEEERemainder(mean - half, Math.Tau)),
                Angle.FromRadians(2 * Math.Atan2(double.Hypot(_x, _y), double.Hypot(_w, _z))),
                Angle.FromRadians(Math.IEEERemainder(mean + half, Math.Tau)));
        }
    }

    private CoordinateFrame From { get; init; }

    private CoordinateFrame To { get; init; }

    /// <summary>Three turns about the fixed axes, as in healpy's rotate_alm.</summary>
    /// <param name="psi">The first, about z.</param>
    /// <param name="theta">The second, about y.</param>
    /// <param name="phi">The third, about z.</param>
    public static SkyRotation FromEulerAngles(Angle psi, Angle theta, Angle phi) =>
        About(new(0, 0, 1), psi).Then(About(new(0, 1, 0), theta)).Then(About(new(0, 0, 1), phi));

    /// <summary>One turn about an axis.</summary>
    /// <param name="axis">A vector of any finite length above zero.</param>
    /// <param name="angle">The angle.</param>
    public static SkyRotation About(SkyVector axis, Angle angle)
    {
        double length = axis.Length is > 0 and < double.PositiveInfinity
            ? axis.Length
            : throw Guard.OutOfRange(nameof(axis), axis, $"of finite length above zero");
        (double sin, double cos) = Math.SinCos(angle.Radians / 2);
        return new(cos, sin * (axis.X / length), sin * (axis.Y / length), sin * (axis.Z / length));
    }

    /// <summary>
    /// The change from one frame to another (healpy's Rotator with coord). Equatorial is FK5 at J2000, and ecliptic is the mean
    /// ecliptic and equinox of J2000. What it turns from the first frame is labelled with the second.
    /// </summary>
    /// <exception cref="ArgumentException">A frame is unknown.</exception>
    public static SkyRotation Between(CoordinateFrame from, CoordinateFrame to)
    {
        (SkyRotation first, SkyRotation second) =
            (CelestialFrames.ToEquatorial(from, nameof(from)), CelestialFrames.ToEquatorial(to, nameof(to)));
        SkyRotation both = from == to ? new(1, 0, 0, 0) : first.Then(second.Inverse);
        return new(both._w, both._x, both._y, both._z) { From = from, To = to };
    }

    /// <summary>This rotation followed by another.</summary>
    public SkyRotation Then(SkyRotation next)
    {
        (double w, double x, double y, double z) = (Guard.NotNull(next)._w, next._x, next._y, next._z);
        bool joinsFrames = To == next.From;
        return new(
            w * _w - x * _x - y * _y - z * _z,
            w * _x + x * _w + y * _z - z * _y,
            w * _y - x * _z + y * _w + z * _x,
            w * _z + x * _y - y * _x + z * _w)
        {
            From = joinsFrames ? From : CoordinateFrame.Unknown,
            To = joinsFrames ? next.To : CoordinateFrame.Unknown,
        };
    }

    /// <summary>Where a vector goes.</summary>
    public SkyVector Apply(SkyVector vector)
    {
        // v + w·t + q × t, with t = 2·q × v.
        (double x, double y, double z) = vector;
        (double tx, double ty, double tz) = (2 * (_y * z - _z * y), 2 * (_z * x - _x * z), 2 * (_x * y - _y * x));
        return new(x + _w * tx + _y * tz - _z * ty, y + _w * ty + _z * tx - _x * tz, z + _w * tz + _x * ty - _y * tx);
    }

    /// <summary>Where a point goes.</summary>
    public SkyDirection Apply(SkyDirection point) => Apply(point.ToVector()).ToDirection();

    /// <summary>The Euler angles.</summary>
    public override string ToString() => $"rotation by psi {EulerAngles.Psi}, theta {EulerAngles.Theta}, phi {EulerAngles.Phi}";

    /// <summary>The frame of data after this rotation. It is unknown unless the rotation leads from theirs to another.</summary>
    internal CoordinateFrame FrameAfter(CoordinateFrame frame) => frame.ConflictsWith(From) ? CoordinateFrame.Unknown : To;
}
