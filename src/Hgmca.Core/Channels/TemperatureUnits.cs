using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>Conversions to thermodynamic temperature, in which the CMB is equally bright at every frequency.</summary>
public static partial class TemperatureUnits
{
    /// <summary>The unit to which maps are converted: microkelvin of CMB temperature.</summary>
    public const string Microkelvin = "uK_CMB";

    /// <summary>
    /// Whether a unit is K, mK, µK or nK of thermodynamic temperature, in a spelling such as "K_CMB", "Kcmb",
    /// "mK, thermodynamic" or a bare "uK".
    /// </summary>
    public static bool IsThermodynamic(string? unit) => MicrokelvinPer(unit, frequency: null) is not null;

    /// <summary>Converts a map to <see cref="Microkelvin"/>.</summary>
    /// <param name="map">A map in a thermodynamic or Rayleigh-Jeans ("uK_RJ") temperature, or in Jy/sr, kJy/sr or MJy/sr.</param>
    /// <param name="frequency">The map's frequency. Only a thermodynamic unit needs none.</param>
    /// <exception cref="ArgumentException">The map's unit is unknown, or it needs a frequency.</exception>
    public static HealpixMap ToMicrokelvin(this HealpixMap map, Frequency? frequency = null) =>
        MicrokelvinPer(Guard.NotNull(map).Unit, frequency) is double factor
            ? map.Scale(factor).WithUnit(Microkelvin)
            : throw new ArgumentException($"The unit '{map.Unit}' is unknown, or needs a frequency.", nameof(map));

    /// <summary>The cause and the remedy, for a map that must have a thermodynamic unit.</summary>
    internal static string NotThermodynamic(string unit) =>
        $"its unit '{unit}' is not a thermodynamic temperature. Convert the map to K_CMB, mK_CMB or uK_CMB.";

    /// <summary>The µK_CMB in one of a unit; null if the unit is unknown, or needs a frequency and has none.</summary>
    internal static double? MicrokelvinPer(string? unit, Frequency? frequency)
    {
        Match match = Spelling().Match(string.Concat((unit ?? "").Where(char.IsLetterOrDigit)).ToLowerInvariant());
        bool isIntensity = match.Groups["intensity"].Success, isThermodynamic = !isIntensity && !match.Groups["rj"].Success;
        if (!match.Success || (frequency is null && !isThermodynamic))
        {
            return null;
        }

        // Headers are often all in one case. No map is in MK or in mJy/sr, so the quantity settles what an m means.
        double micro = match.Groups["prefix"].Value switch
        {
            "" => 1e6,
            "m" when isIntensity => 1e12,
            "k" => 1e9,
            "m" or "milli" => 1e3,
            "n" or "nano" => 1e-3,
            _ => 1,
        };
        double perKelvin = isIntensity ? BlackBody.JanskysPerKelvin(frequency!) : 1;
        return isThermodynamic ? micro : micro / perKelvin / BlackBody.RayleighJeansPerThermodynamic(frequency!);
    }

    [GeneratedRegex(
        "^((?<prefix>|m|milli|u|\u00B5|\u03BC|mu|micro|n|nano)k(elvin)?"
        + "(cmb|thermo|thermodynamic|(?<rj>rj|antenna|rayleighjeans))?"
        + "|(?<prefix>|k|m)(?<intensity>jysr1?))$")]
    private static partial Regex Spelling();
}
