using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>A coordinate system as a catalogue states it.</summary>
/// <param name="Name">The file's words for it, for a message.</param>
/// <param name="Frame">Ours that it is, or of which it is an older kind.</param>
/// <param name="IsUsable">Whether it is ours: not FK4, another equinox or a frame such as the supergalactic.</param>
internal sealed partial record StatedSystem(string Name, CoordinateFrame Frame, bool IsUsable)
{
    /// <summary>From RADESYS and EQUINOX, from a COOSYS, or from astropy's frame; null if neither is given.</summary>
    public static StatedSystem? Of(string? system, string? equinox)
    {
        string name = PrintableText.Shorten($"{system} {equinox}".Trim());
        string word = (system ?? "").Trim().ToUpperInvariant();
        bool isJ2000 = string.IsNullOrWhiteSpace(equinox) || J2000().IsMatch(equinox);
        bool isFk4 = word.Contains("FK4", StringComparison.Ordinal);
        return word switch
        {
            _ when name.Length == 0 => null,
            "GALACTIC" => new(name, CoordinateFrame.Galactic, IsUsable: true),

            // The ICRS has no equinox, and writers put the epoch there.
            "ICRS" => new(name, CoordinateFrame.Equatorial, !OldYear().IsMatch(equinox ?? "")),
            _ when word.Contains("ECL", StringComparison.Ordinal) => new(name, CoordinateFrame.Ecliptic, isJ2000 && !isFk4),
            _ when isFk4 || word is "" or "J2000" or "EQUATORIAL" || word.Contains("FK5", StringComparison.Ordinal) =>
                new(name, CoordinateFrame.Equatorial, isJ2000 && !isFk4),
            _ => new(name, CoordinateFrame.Unknown, IsUsable: false),
        };
    }

    /// <summary>From the keywords of a table, each of which gives its value or null.</summary>
    public static StatedSystem? OfKeywords(Func<string, string?> valueOf)
    {
        // EPOCH once meant the equinox, and now means the date of the positions.
        string? epoch = valueOf("EPOCH") is { } year && OldYear().IsMatch(year) ? year : null;
        return Of(valueOf("RADESYS") ?? valueOf("RADECSYS"), valueOf("EQUINOX") ?? epoch);
    }

    /// <summary>From keywords in the comments above a table in text, as in "\EQUINOX = 'B1950'".</summary>
    public static StatedSystem? OfComments(IEnumerable<string> lines)
    {
        ILookup<string, string> values = lines.Select(line => Keyword().Match(line)).Where(match => match.Success)
            .ToLookup(match => match.Groups["key"].Value.ToUpperInvariant(), match => match.Groups["value"].Value);
        return OfKeywords(keyword => values[keyword].FirstOrDefault());
    }

    /// <summary>Of those that are tied to no column, one that cannot be used goes first, since it may be theirs.</summary>
    public static StatedSystem? Worst(IEnumerable<StatedSystem?> systems) =>
        systems.OfType<StatedSystem>().MinBy(system => system.IsUsable);

    /// <summary>The name of a column's system if it cannot be used, or null. The most particular statement counts.</summary>
    /// <param name="column">A longitude or a latitude.</param>
    /// <param name="frame">The frame that it is taken to be in.</param>
    /// <param name="ofTable">What the table states for all its columns.</param>
    public static string? UnusableIn(CatalogColumn column, CoordinateFrame frame, StatedSystem? ofTable)
    {
        string title = $"{column.Name} {column.Unit}", description = column.Description ?? "";
        return column.System is { IsUsable: false } system ? system.Name
            : frame is CoordinateFrame.Galactic or CoordinateFrame.Unknown ? null
            : OldYear().Match(title) is { Success: true } inTitle ? inTitle.Value
            : column.System is not null || Modern().IsMatch($"{title} {description}") ? null
            : OldYear().Match(description) is { Success: true } inDescription ? inDescription.Value
            : ofTable is { IsUsable: false } ? ofTable.Name
            : null;
    }

    [GeneratedRegex(@"^\s*J?2000(\.0*|\.?0*E\+?0+)?\s*$|^\s*2\.0*E\+?0*3\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex J2000();

    [GeneratedRegex("(?<![0-9])2000(?![0-9])|ICRS", RegexOptions.IgnoreCase)]
    private static partial Regex Modern();

    // The usual equinoxes of old catalogues. Another year may be an epoch, or that of a paper.
    [GeneratedRegex("(?<![0-9])(1855|1875|1900|1950|1975)(?![0-9])|B1[89][0-9]{2}|FK4", RegexOptions.IgnoreCase)]
    private static partial Regex OldYear();

    [GeneratedRegex(
        @"^[\s#\\{-]*(?<key>EQUINOX|EPOCH|RADEC?SYS)\s*[=:][\s'""]*(?<value>[BJ]?[0-9][0-9.]+|ICRS|FK[45]|GAPPT)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Keyword();
}
