using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>What the name of a column says of a function of ℓ, in the spellings of CAMB, CLASS, healpy and Planck.</summary>
internal static partial class ColumnNames
{
    /// <summary>A name in capitals, without what is not a letter and without a unit in brackets.</summary>
    public static string Simplify(string name) =>
        string.Concat(BracketedUnit().Replace(name, "").Where(char.IsLetter)).ToUpperInvariant().Replace('\u2113', 'L');

    public static bool IsMultipole(string name) => Simplify(name) is "L" or "ELL" or "MULTIPOLE";

    /// <summary>Whether a column is named as D_ℓ is: Dl, D_ell, D_EE, or plain EE as in CAMB's tables.</summary>
    public static bool NamesDl(string name) => Simplify(name) is ['D', 'L', ..] || StatesDl(name) || IsBarePair(name);

    /// <summary>Whether a name is only a pair of fields, such as EE, which people give to C_ℓ too.</summary>
    private static bool IsBarePair(string name) => Simplify(name) is ['T' or 'E' or 'B', 'T' or 'E' or 'B'];

    public static bool StatesDl(string name) => Power().Match(Simplify(name)).Groups["form"].Value == "D";

    public static bool StatesCl(string name) =>
        Power().Match(Simplify(name)).Groups["form"].Value == "C" || OfHealpix(name) is not null;

    /// <summary>TT, EE, BB, TE, TB or EB, if a name says so.</summary>
    public static string? FieldsOf(string name) => OfHealpix(name) ?? Power().Match(Simplify(name)).Groups["pair"].Value switch
    {
        "" => null,
        "ET" => "TE",
        "BT" => "TB",
        "BE" => "EB",
        string pair => pair,
    };

    /// <summary>Whether a column is named as a beam's amplitude.</summary>
    public static bool NamesBeam(string name) => !NamesSquaredBeam(name) && Simplify(name) is "B" or "BL" or "BELL" or "BEAM";

    /// <summary>Whether a text is, or holds, a name such as B_ell^2, bl2, B**2, beam_squared or Planck's TT_2_TT.</summary>
    public static bool NamesSquaredBeam(string text) => SquaredBeam().IsMatch(text);

    /// <summary>Whether a name is W_ℓ, which is the usual symbol for a beam's square.</summary>
    public static bool NamesWindow(string name) => Simplify(name) is "WL" or "WELL";

    private static string? OfHealpix(string name) => Simplify(name) switch
    {
        "TEMPERATURE" => "TT",
        "GRADIENT" or "GRAD" => "EE",
        "CURL" => "BB",
        "GT" or "TG" => "TE",
        "CT" => "TB",
        "CG" => "EB",
        _ => null,
    };

    [GeneratedRegex(@"(?<=.)[\[(][^\[(]*K[^\])]*[\])]")]
    private static partial Regex BracketedUnit();

    [GeneratedRegex("^((?<form>[CD])(L|ELL)?)?(?<pair>[TEB]{2})?$|^(?<pair>[TEB]{2})(?<form>[CD])(L|ELL)$")]
    private static partial Regex Power();

    [GeneratedRegex(
        @"(?<![a-z])(b|beam)((([_ ]?[({\[]?\\?(l|ell|\u2113)[)}\]]?)?[|)]?(\^\{?2|\*\*2|\u00B2|[_ ]?sq(uared?|r|d)?(?![a-z])))"
        + @"|_?(l|ell|\u2113)_?2$|_?2_?(l|ell|\u2113)$)|^(TT_2_TT|EE_2_EE|BB_2_BB)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex SquaredBeam();
}
