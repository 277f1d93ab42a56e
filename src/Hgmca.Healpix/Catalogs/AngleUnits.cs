using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>The units of angles, as catalogues spell them.</summary>
internal static partial class AngleUnits
{
    /// <summary>The degrees in a unit of a longitude or a latitude, or null if it is none.</summary>
    public static double? OfPosition(string unit) => unit.Trim('[', ']', '(', ')', '"', '\'', ' ').ToUpperInvariant() switch
    {
        "DEG" or "DEGS" or "DEGREE" or "DEGREES" or "D" or "°" or "DMS" or "D:M:S" or "D:M" or "DD:MM:SS" => 1,
        "RAD" or "RADIAN" or "RADIANS" => 180 / Math.PI,
        "H" or "HR" or "HRS" or "HOUR" or "HOURS" or "HOURANGLE" or "HMS" or "H:M:S" or "H:M" or "HH:MM:SS" => 15,
        _ => null,
    };

    /// <summary>The arcminutes in the unit of a column of sizes, which its name may give; null if that is no angle.</summary>
    public static double? OfSize(CatalogColumn column)
    {
        Match scaled = Scaled().Match(column.Unit ?? UnitInName().Match(column.Name).Value);
        double factor = !scaled.Groups["factor"].Success ? 1
            : FitsHeader.TryParseNumber(scaled.Groups["factor"].Value, out double number) ? number
            : double.NaN;
        double? arcminutes = factor * scaled.Groups["unit"].Value.ToUpperInvariant() switch
        {
            "" when column.Unit is null => 1,
            "ARCMIN" or "ARCMINS" or "ARCMINUTE" or "ARCMINUTES" or "AMIN" or "'" or "′" => 1,
            "ARCSEC" or "ARCSECS" or "ARCSECOND" or "ARCSECONDS" or "ASEC" or "\"" or "''" or "″" => 1.0 / 60,
            "MAS" => 1e-3 / 60,
            "DEG" or "DEGS" or "DEGREE" or "DEGREES" or "°" => 60,
            "RAD" or "RADIAN" or "RADIANS" => Angle.FromRadians(1).Arcminutes,
            _ => double.NaN,
        };
        return arcminutes is > 0 and < double.PositiveInfinity ? arcminutes : null;
    }

    // VizieR has units such as 0.1arcmin. One in brackets is a logarithm, and stays unknown.
    [GeneratedRegex(@"^(?<factor>[0-9.]+([eE][-+]?[0-9]+)?)?\s*(?<unit>.*)$")]
    private static partial Regex Scaled();

    // Not "rad", which in a name is a radius.
    [GeneratedRegex("(?<=[_ .-])(deg|degrees|arcmin|arcsec|mas)$", RegexOptions.IgnoreCase)]
    private static partial Regex UnitInName();
}
