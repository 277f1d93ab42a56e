using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>What a unit of brightness measures.</summary>
internal enum Brightness
{
    Thermodynamic,
    RayleighJeans,
    Intensity,
}

/// <summary>Reads the many spellings that headers have for a unit of brightness.</summary>
internal static partial class UnitSpelling
{
    /// <summary>Whether two units are both stated and differ. "uK" and "µK_CMB" are spellings of one.</summary>
    public static bool Conflict(string? first, string? second) =>
        first is not null && second is not null && first != second && (Parse(first) is not { } unit || unit != Parse(second));

    /// <summary>Whether a unit is that of the thermal SZ effect's Compton y, which is no brightness.</summary>
    public static bool IsComptonY(string? unit) =>
        Punctuation().Replace((unit ?? "").Trim(), "").ToLowerInvariant() is "y" or "comptony" or "ycompton" or "ysz";

    /// <summary>What a unit measures, and its size in µK or µJy/sr; null if it is unknown.</summary>
    public static (Brightness Kind, double Micro)? Parse(string? unit)
    {
        Match match = Spelling().Match(Punctuation().Replace((unit ?? "").Trim(), "").ToLowerInvariant());
        Brightness kind = match.Groups["intensity"].Success ? Brightness.Intensity
            : match.Groups["rj"].Success ? Brightness.RayleighJeans
            : Brightness.Thermodynamic;
        double micro = match.Groups["prefix"].Value switch
        {
            "" => 1e6,

            // Headers are often all in one case, where MK means mK and mjy means MJy. Only this spelling says milli.
            "m" when kind == Brightness.Intensity && !unit!.Contains("mJy", StringComparison.Ordinal) => 1e12,
            "mega" => 1e12,
            "k" => 1e9,
            "m" or "milli" => 1e3,
            "n" or "nano" => 1e-3,
            _ => 1,
        };
        return match.Success ? (kind, micro) : null;
    }

    // Brackets, quotes and TeX's marks may stand anywhere. What joins words cannot begin a unit, where it stands for a lost
    // letter.
    [GeneratedRegex(@"[()\[\]{}$\\'""]|(?<=[\p{L}\p{N}].*)[-\s_,;:.*^\u00B7\u2212\u207B]|(?<=^[(\[{$'""]*)\s|\u00B0(?=K)")]
    private static partial Regex Punctuation();

    [GeneratedRegex(
        "^((?<prefix>|m|milli|u|\u00B5|\u03BC|mu|micro|n|nano)k(elvin)?"
        + "/?(cmb|thermo|thermodynamic|(?<rj>rj|ant|antenna|rayleighjeans))?"
        + "|(?<prefix>|k|m|mega)(?<intensity>jy/?(sr|steradian)[1\u00B9]?))$")]
    private static partial Regex Spelling();
}
