using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>A frequency, made and read in a named unit.</summary>
[JsonConverter(typeof(FrequencyJson))]
public sealed record Frequency : IComparable<Frequency>, IComparable, IFormattable, IParsable<Frequency>
{
    private static readonly QuantityText<Frequency> s_text =
        new("G", Unit("GHz", 1e9), Unit("THz", 1e12), Unit("MHz", 1e6), Unit("kHz", 1e3), Unit("Hz", 1));

    /// <summary>The lowest frequency, in GHz.</summary>
    public static double MinGigahertz => 0.001;

    /// <summary>The highest frequency, in GHz.</summary>
    public static double MaxGigahertz => 10_000;

    private Frequency(double gigahertz) => Gigahertz = gigahertz;

    /// <summary>The frequency in GHz.</summary>
    public double Gigahertz { get; }

    /// <summary>A frequency given in GHz, from 0.001 to 10,000.</summary>
    public static Frequency FromGigahertz(double gigahertz) => new(Guard.InRange(gigahertz, MinGigahertz, MaxGigahertz));

    /// <summary>Whether the first is less.</summary>
    public static bool operator <(Frequency left, Frequency right) => Guard.NotNull(left).CompareTo(Guard.NotNull(right)) < 0;

    /// <summary>Whether the first is greater.</summary>
    public static bool operator >(Frequency left, Frequency right) => Guard.NotNull(left).CompareTo(Guard.NotNull(right)) > 0;

    /// <summary>Whether the first is no greater.</summary>
    public static bool operator <=(Frequency left, Frequency right) => Guard.NotNull(left).CompareTo(Guard.NotNull(right)) <= 0;

    /// <summary>Whether the first is no less.</summary>
    public static bool operator >=(Frequency left, Frequency right) => Guard.NotNull(left).CompareTo(Guard.NotNull(right)) >= 0;

    /// <summary>Reads a number and its unit, such as "408 MHz". With no provider the culture is the invariant one.</summary>
    /// <remarks>The units are Hz, kHz, MHz, GHz and THz.</remarks>
    /// <exception cref="FormatException">The text is something else, or has no unit.</exception>
    public static Frequency Parse(string s, IFormatProvider? provider) => s_text.Parse(s, provider);

    /// <inheritdoc cref="Parse(string, IFormatProvider)"/>
    public static Frequency Parse(string s) => s_text.Parse(s, provider: null);

    /// <summary>Whether <see cref="Parse(string)"/> can read a text, and what it gives.</summary>
    public static bool TryParse(string? s, IFormatProvider? provider, [MaybeNullWhen(false)] out Frequency result) =>
        s_text.TryParse(s, provider, out result);

    /// <summary>The same in the invariant culture.</summary>
    public static bool TryParse(string? s, [MaybeNullWhen(false)] out Frequency result) => s_text.TryParse(s, null, out result);

    /// <inheritdoc/>
    public int CompareTo(Frequency? other) => other is null ? 1 : Gigahertz.CompareTo(other.Gigahertz);

    /// <inheritdoc/>
    public int CompareTo(object? obj) =>
        obj is null ? 1 : CompareTo(obj as Frequency ?? throw new ArgumentException("It is no Frequency.", nameof(obj)));

    /// <summary>Writes it in the format of a number, which may end in a unit of <see cref="Parse(string)"/>: "F1 MHz".</summary>
    public string ToString(string? format, IFormatProvider? formatProvider = null) => s_text.Format(this, format, formatProvider);

    internal static bool IsAllowed(double gigahertz) => gigahertz >= MinGigahertz && gigahertz <= MaxGigahertz;

    /// <summary>The allowed frequency that is nearest to a sample of a bandpass, whose wings may reach any distance.</summary>
    internal static Frequency Nearest(double gigahertz) => new(Math.Clamp(gigahertz, MinGigahertz, MaxGigahertz));

    /// <summary>The frequency with its unit.</summary>
    public override string ToString() => s_text.Format(this, format: null, provider: null);

    private static (string, Func<Frequency, double>, Func<double, Frequency>) Unit(string name, double hertz) =>
        (name, frequency => frequency.Gigahertz * (1e9 / hertz), number => FromGigahertz(number / (1e9 / hertz)));
}
