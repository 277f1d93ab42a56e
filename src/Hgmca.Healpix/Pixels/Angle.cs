using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>A finite angle, made and read in a named unit.</summary>
[JsonConverter(typeof(AngleJson))]
public readonly record struct Angle : IComparable<Angle>, IComparable, IFormattable, IParsable<Angle>
{
    private static readonly QuantityText<Angle> s_text = new(
        "G6",
        [
            .. Spelled(angle => angle.Degrees, FromDegrees, "°", "deg", "degree", "degrees"),
            .. Spelled(angle => 60 * angle.Arcminutes, seconds => FromArcminutes(seconds / 60), "arcsec", "″", "\"", "''"),
            .. Spelled(angle => angle.Arcminutes, FromArcminutes, "arcmin", "arcminutes", "′", "'"),
            .. Spelled(angle => angle.Radians, FromRadians, "rad", "radians"),
        ]);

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

    /// <summary>The sum, which is not wrapped.</summary>
    public static Angle operator +(Angle left, Angle right) => FromRadians(left.Radians + right.Radians);

    /// <summary>The difference.</summary>
    public static Angle operator -(Angle left, Angle right) => left + -right;

    /// <summary>The angle with the other sign.</summary>
    public static Angle operator -(Angle value) => new(0 - value.Radians);

    /// <summary>The angle times a factor.</summary>
    public static Angle operator *(Angle left, double right) => FromRadians(left.Radians * right);

    /// <summary>The angle times a factor.</summary>
    public static Angle operator *(double left, Angle right) => right * left;

    /// <summary>The angle over a number other than zero.</summary>
    public static Angle operator /(Angle left, double right) => FromRadians(left.Radians / right);

    /// <summary>The ratio of two angles.</summary>
    public static double operator /(Angle left, Angle right) => left.Radians / right.Radians;

    /// <summary>Whether the first is less.</summary>
    public static bool operator <(Angle left, Angle right) => left.CompareTo(right) < 0;

    /// <summary>Whether the first is greater.</summary>
    public static bool operator >(Angle left, Angle right) => left.CompareTo(right) > 0;

    /// <summary>Whether the first is no greater.</summary>
    public static bool operator <=(Angle left, Angle right) => left.CompareTo(right) <= 0;

    /// <summary>Whether the first is no less.</summary>
    public static bool operator >=(Angle left, Angle right) => left.CompareTo(right) >= 0;

    /// <summary>Reads a number and its unit, such as "30 arcmin". With no provider the culture is the invariant one.</summary>
    /// <remarks>The units are deg or °, arcmin or ′, arcsec or ″, and rad.</remarks>
    /// <exception cref="FormatException">The text is something else, or has no unit.</exception>
    public static Angle Parse(string s, IFormatProvider? provider) => s_text.Parse(s, provider);

    /// <inheritdoc cref="Parse(string, IFormatProvider)"/>
    public static Angle Parse(string s) => s_text.Parse(s, provider: null);

    /// <summary>Whether <see cref="Parse(string)"/> can read a text, and what it gives.</summary>
    public static bool TryParse(string? s, IFormatProvider? provider, out Angle result) =>
        s_text.TryParse(s, provider, out result);

    /// <summary>The same in the invariant culture.</summary>
    public static bool TryParse(string? s, out Angle result) => s_text.TryParse(s, null, out result);

    /// <inheritdoc/>
    public int CompareTo(Angle other) => Radians.CompareTo(other.Radians);

    /// <inheritdoc/>
    public int CompareTo(object? obj) =>
        obj is null ? 1 : CompareTo(obj as Angle? ?? throw new ArgumentException("It is no Angle.", nameof(obj)));

    /// <summary>
    /// Writes it in the format of a number, which may end in a unit of <see cref="Parse(string)"/>: "F1 arcmin".
    /// </summary>
    public string ToString(string? format, IFormatProvider? formatProvider = null) => s_text.Format(this, format, formatProvider);

    /// <summary>The angle in degrees, with the degree sign.</summary>
    public override string ToString() => s_text.Format(this, format: null, provider: null);

    private static IEnumerable<(string, Func<Angle, double>, Func<double, Angle>)> Spelled(
        Func<Angle, double> to, Func<double, Angle> from, params string[] names) => names.Select(name => (name, to, from));
}
