using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>Thermodynamic temperature units, in which the CMB is equally bright at every frequency.</summary>
public static partial class TemperatureUnits
{
    /// <summary>The unit to which maps are converted: microkelvin of CMB temperature.</summary>
    public const string Microkelvin = "uK_CMB";

    /// <summary>
    /// Whether a unit is K, mK, µK or nK of thermodynamic temperature, in a spelling such as "K_CMB", "Kcmb",
    /// "mK, thermodynamic" or a bare "uK".
    /// </summary>
    public static bool IsThermodynamic(string? unit) => MicrokelvinPer(unit) is not null;

    /// <summary>Converts a map to <see cref="Microkelvin"/>.</summary>
    /// <exception cref="ArgumentException">The map's unit is unknown or not thermodynamic.</exception>
    public static HealpixMap ToMicrokelvin(this HealpixMap map)
    {
        ArgumentNullException.ThrowIfNull(map);
        return MicrokelvinPer(map.Unit) is double factor
            ? map.Scale(factor).WithUnit(Microkelvin)
            : throw new ArgumentException($"The unit '{map.Unit}' is not a thermodynamic temperature.", nameof(map));
    }

    private static double? MicrokelvinPer(string? unit)
    {
        Match match = Spelling().Match(string.Concat((unit ?? "").Where(char.IsLetterOrDigit)).ToLowerInvariant());
        return !match.Success ? null : match.Groups["prefix"].Value switch
        {
            "" => 1e6,
            "m" or "milli" => 1e3,
            "n" or "nano" => 1e-3,
            _ => 1,
        };
    }

    [GeneratedRegex("^(?<prefix>|m|milli|u|\u00B5|\u03BC|mu|micro|n|nano)k(elvin)?(cmb|thermo|thermodynamic)?$")]
    private static partial Regex Spelling();
}
