using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>Conversions to thermodynamic temperature, in which the CMB is equally bright at every frequency.</summary>
/// <remarks>
/// Through a bandpass, an intensity is that at the nominal frequency of a source with νI_ν constant, as for Planck and IRAS.
/// A Rayleigh-Jeans temperature is that of a source whose temperature is the same across the band.
/// </remarks>
public static class TemperatureUnits
{
    /// <summary>The unit to which maps are converted: microkelvin of CMB temperature.</summary>
    public const string Microkelvin = "uK_CMB";

    /// <summary>The units that are known, for messages.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static string Examples => "K_CMB, mK_CMB, uK_CMB, K_RJ, mK_RJ, uK_RJ, Jy/sr or MJy/sr";

    /// <summary>
    /// Whether a unit is K, mK, µK or nK of thermodynamic temperature, in a spelling such as "K_CMB", "Kcmb",
    /// "mK, thermodynamic" or a bare "uK".
    /// </summary>
    public static bool IsThermodynamic(string? unit) => MicrokelvinPer(unit) is not null;

    /// <summary>Whether a unit can be converted, given a frequency.</summary>
    public static bool IsKnown(string unit) => UnitSpelling.Parse(unit) is not null;

    /// <summary>Converts a map to <see cref="Microkelvin"/>.</summary>
    /// <param name="map">A map in a unit that <see cref="MicrokelvinPer"/> knows.</param>
    /// <param name="frequency">The map's nominal frequency. Only a thermodynamic unit needs none.</param>
    /// <param name="bandpass">The map's bandpass; null if it sees one frequency.</param>
    /// <exception cref="ArgumentException">The map's unit is unknown, or it needs a frequency.</exception>
    public static HealpixMap ToMicrokelvin(this HealpixMap map, Frequency? frequency = null, Bandpass? bandpass = null) =>
        MicrokelvinPer(Guard.NotNull(map).Unit, frequency, bandpass) is double factor
            ? map.Scale(factor).WithUnit(Microkelvin)
            : throw new ArgumentException($"The unit '{map.Unit}' is unknown, or needs a frequency.", nameof(map));

    /// <summary>The µK_CMB in one of a unit; null if the unit is unknown, or needs a frequency and has none.</summary>
    /// <param name="unit">A thermodynamic or Rayleigh-Jeans ("uK_RJ") temperature, or Jy/sr, kJy/sr or MJy/sr.</param>
    /// <param name="frequency">The nominal frequency. Only a thermodynamic unit needs none.</param>
    /// <param name="bandpass">The bandpass; null for a single frequency.</param>
    public static double? MicrokelvinPer(string? unit, Frequency? frequency = null, Bandpass? bandpass = null)
    {
        if (UnitSpelling.Parse(unit) is not var (kind, micro))
        {
            return null;
        }

        if (kind == Brightness.Thermodynamic || frequency is null)
        {
            return kind == Brightness.Thermodynamic ? micro : null;
        }

        Func<double, double> source =
            kind == Brightness.Intensity ? gigahertz => frequency.Gigahertz / gigahertz : BlackBody.JanskysPerKelvin;
        return micro * KelvinOf(source, frequency, bandpass);
    }

    /// <summary>The thermodynamic temperature in K that a channel sees of an intensity in Jy/sr against GHz.</summary>
    internal static double KelvinOf(Func<double, double> source, Frequency frequency, Bandpass? bandpass)
    {
        return Observe(source) / Observe(BlackBody.JanskysPerCmbKelvin);

        double Observe(Func<double, double> intensity) => bandpass?.Average(intensity) ?? intensity(frequency.Gigahertz);
    }

    /// <summary>A unit's letters and digits, which is all that the first release looked at.</summary>
    internal static string LettersOf(string unit) => string.Concat(unit.Where(c => char.IsLetter(c) || char.IsNumber(c)));

    /// <summary>
    /// The cause and the remedy if a unit would be known but for a stray character, as ?K would; otherwise null.
    /// </summary>
    internal static string? Damage(string? unit) => unit is not null && !IsKnown(unit) && IsKnown(LettersOf(unit))
        ? $"its unit '{PrintableText.Shorten(unit)}' has a character that belongs to no unit; some software writes ? for the "
            + $"micro sign. State the unit (`Channel.Unit`) as {Examples}."
        : null;

    /// <summary>The cause and the remedy, for a map that must have a thermodynamic unit.</summary>
    internal static string NotThermodynamic(string unit) =>
        $"its unit '{unit}' is not a thermodynamic temperature. Convert the map to K_CMB, mK_CMB or uK_CMB.";
}
