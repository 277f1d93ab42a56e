using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Finds I, Q and U among a table's columns.</summary>
internal static partial class StokesColumns
{
    private const string Remedy =
        "Choose the columns (`FitsReadOptions.Column`), as in 1+2+3 for I, Q and U, or 2+3 for Q and U.";

    /// <summary>'I', 'Q' or 'U' if a name is that of a Stokes parameter, as in I_STOKES, Stokes Q or U-POLARISATION.</summary>
    public static char? ParameterOf(string name)
    {
        string[] words = NotLetters().Split(Qualifier().Replace(name.ToUpperInvariant(), " "));
        return words.Any(Statistic().IsMatch) ? null
            : words.Where(word => word is "I" or "Q" or "U").ToArray() is [_, ..] letters
                ? letters is [[char only]] ? only : null
            : words.Any(word => word is "T" or "TEMP" or "TEMPERATURE" or "INTENSITY" or "SIGNAL") ? 'I'
            : null;
    }

    /// <summary>The two Stokes parameters of whose noise a column tells: QU for QU_COV, QQ for Q_RMS; or null.</summary>
    public static string? PairOf(string name) => NoiseName().Match(name.ToUpperInvariant()) is { Success: true } match
        ? $"{match.Groups["pair"].Value[0]}{match.Groups["pair"].Value[^1]}".Replace('T', 'I')
        : null;

    /// <summary>Whether a column only goes with a map: its Q or U, its hits or its variance.</summary>
    public static bool Accompanies(string name) => ParameterOf(name) is 'Q' or 'U'
        || NotLetters().Split(name.ToUpperInvariant()).Any(word => Statistic().IsMatch(word) && word is not ("MASK" or "WEIGHT"));

    public static bool AreNamed(FitsColumn[] columns) => "QU".All(
        wanted => columns.Any(column => ParameterOf(column.Name) == wanted || PairOf(column.Name) == $"{wanted}{wanted}"));

    /// <summary>The columns of I, Q and U, or of Q and U.</summary>
    /// <param name="input">The file, for messages.</param>
    /// <param name="candidates">Its numeric columns.</param>
    /// <param name="choice">Names, numbers or Stokes parameters joined by '+'; null to go by the names.</param>
    /// <exception cref="InvalidInputException">They are not there, or cannot be told from the others.</exception>
    public static FitsColumn[] Find(FitsInput input, FitsColumn[] candidates, string? choice)
    {
        string names = FitsMapReader.List(candidates);
        if (choice is not null)
        {
            FitsColumn?[] chosen = [.. choice.Split('+', StringSplitOptions.TrimEntries).Select(Chosen)];
            return chosen.Length is 2 or 3 && chosen.OfType<FitsColumn>().Distinct().Count() == chosen.Length
                ? [.. chosen.OfType<FitsColumn>()]
                : throw input.Error($"'{choice}' is not two or three of its columns ({names}). {Remedy}");
        }

        return (First("I"), First("Q"), First("U")) switch
        {
            ({ } i, { } q, { } u) => [i, q, u],
            (null, { } q, { } u) => [q, u],
            _ when (NoiseOf("QQ"), NoiseOf("UU")) is ({ } q, { } u) => NoiseOf("II") is { } i ? [i, q, u] : [q, u],
            _ when candidates.Length is 2 or 3 && candidates.All(column => Placeholder().IsMatch(column.Name)) => candidates,
            _ => throw input.Error($"none of its columns ({names}) are named as Stokes Q and U. {Remedy}"),
        };

        FitsColumn? Chosen(string wanted) =>
            Array.Find(candidates, column => FitsTable.IsChosen(wanted, column.Name, column.Number))
            ?? First(wanted.ToUpperInvariant());

        FitsColumn? NoiseOf(string pair) => Array.Find(candidates, column => PairOf(column.Name) == pair);

        FitsColumn? First(string parameter) =>
            Array.Find(candidates, column => ParameterOf(column.Name)?.ToString() == parameter);
    }

    [GeneratedRegex("STOKES|POLARI[SZ]ATION|POL(?![A-Z])|MAP(?![A-Z])")]
    private static partial Regex Qualifier();

    [GeneratedRegex("[^A-Z]+")]
    private static partial Regex NotLetters();

    [GeneratedRegex("^(COV|VAR|IVAR|INV|RMS|STD|SIGMA|ERR|UNC|HIT|OBS|NOBS|MASK|WEIGHT)")]
    private static partial Regex Statistic();

    [GeneratedRegex("(?<![A-Z])(?<pair>[IQUT]{2})(COV|VAR)?(?![A-Z])"
        + "|(?<![A-Z])(?<pair>[IQUT])[-_ ](COV|I?VAR|RMS|STD|SIGMA)|(COV|VAR|VARIANCE|RMS|STD|SIGMA)[-_ ](?<pair>[IQUT])$")]
    private static partial Regex NoiseName();

    // What writers call a column that was given no name.
    [GeneratedRegex("^(COL|COLUMN|FIELD|UNKNOWN|SIGNAL|F)?[ _]?[0-9]*$", RegexOptions.IgnoreCase)]
    private static partial Regex Placeholder();
}
